"""The page for the answer to a planner's question. It counts people, and keeps the objective for its closed part."""

import re
from pathlib import Path
from typing import Any

from metaloc import spoken_rows
from metaloc.report import Page, Section
from metaloc_mcflp.planning import alternatives_page
from metaloc_mcflp.planning.answer import MISSED, STANDARDS, without_notes
from metaloc_mcflp.planning.least_money import MONEY
from metaloc_mcflp.planning.price_of_fairness import LEVEL
from metaloc_mcflp.planning.stored_answer import StoredAnswer
from metaloc_mcflp.planning.uncertainty import FIRST_STEPS, REGRETS, VALUES
from metaloc_mcflp.report import comparison
from metaloc_mcflp.report.plan_map import map_sections
from metaloc_mcflp.report.plan_page import OBJECTIVE
from metaloc_mcflp.report.source_sections import assumption_sections, caveats, provenance_sections
from metaloc_mcflp.report.step_sections import schedule_section
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.words import capitalised, sentences

_TEXTS = {
    VALUES: "An empty cell means that the plan does not fit that future's budgets.",
    REGRETS: "Regret is how far a plan falls short of the best plan found for that future.",
    FIRST_STEPS: "What each plan makes of a site in the first period, and what the futures agree on.",
}
_LEAST_MONEY = "The plan seeks the least money that meets the standards, whatever the scenario's budgets."
#: The columns of the stored table that the page shows as they are.
_PLAIN_COLUMNS = (STANDARDS, LEVEL, "lowest access %", "largest regret %")
MOST_WARNINGS = 6


def _verdict(answer: StoredAnswer) -> str:
    plan, featured = answer.plan, answer.plans[answer.featured]
    plain = answer.plain_sentences
    compared = [comparison.against(plan, featured, answer.plans[at]) for at in answer.others]
    if compared:
        compared[0] = f"{capitalised(comparison.span(plan))}, {compared[0]}"
    return "\n".join(filter(None, [sentences(*plain), sentences(*compared, plan.adds_up * bool(compared))]))


def _warnings(answer: StoredAnswer) -> list[str]:
    """The featured plan comes first with all its cuts, and any other with its main one. Equal cuts are named once."""
    featured = answer.plans[answer.featured]
    # The other row of `least-budget` is the same plan without the money for serving people.
    others = [] if MONEY in answer.tables else [each for each in answer.plans if each is not featured]
    names: dict[str, list[str]] = {}
    for each in [featured, *others]:
        is_whole = each.cuts == featured.cuts or len(each.cuts) < 2
        if text := sentences(*each.cuts) if is_whole else f"{each.cuts[0]} Its file cuts.csv has further cuts.":
            names.setdefault(text, []).append(f"'{each.name}'")
    cuts = [f"With {' or '.join(own)}: {text}" for text, own in names.items()]
    if len(cuts) > MOST_WARNINGS:
        rest = [name for own in list(names.values())[MOST_WARNINGS:] for name in own]
        cuts[MOST_WARNINGS:] = [f"Some are also served less than by doing nothing with {' or '.join(rest)}."]
    missed = [f"'{row['plan']}' misses a standard of access." for row in answer.rows if row.get(STANDARDS) == MISSED]
    lacking = [f"No plan was found for '{each['name']}'." for each in answer.data["plans"] if each["solution"] is None]
    return [*cuts, *filter(None, [sentences(*missed, *lacking)]), *caveats(answer.plan)]


def _label(row: dict[str, Any]) -> str:
    return str(row["plan"][:28]) + ("\n(misses a standard)" if row.get(STANDARDS) == MISSED else "")


def _chart(answer: StoredAnswer) -> str:
    plan, rows = answer.plan, answer.rows
    if LEVEL in rows[0]:  # the plan without the standard stands at the access that it gives by itself
        levels = [max(row[LEVEL], rows[0]["lowest access %"]) for row in rows]
        return comparison.curves(plan, answer.plans, levels, "access that the standard guarantees (%)")
    if money := answer.tables.get(MONEY):
        series = {key: [row[key] for row in money] for key in ("needed", "the scenario's budget")}
        return comparison.bars([row["period"][:28] for row in money], series, plan.in_money("money"))
    if REGRETS in answer.tables:
        both = zip(answer.data["table"], answer.tables[REGRETS], strict=True)
        fitting = [row | regrets for row, regrets in both if regrets["largest %"] is not None]
        largest = [row["largest %"] for row in fitting]
        return comparison.bars(list(map(_label, fitting)), {"": largest}, "largest shortfall in any future (%)")
    if answer.is_by_budget:
        return comparison.curves(plan, answer.plans, [row["budget"] for row in rows], plan.in_money("whole budget"))
    served = {name: [each.average[name] for each in answer.plans] for name in answer.plans[0].served}
    return comparison.bars(list(map(_label, rows)), served, f"{plan.units.people} served {comparison.span(plan)}")


def _side_by_side(answer: StoredAnswer) -> Section:
    plan, table, built = answer.plan, [], iter(answer.plans)
    steps = [key for key in ("openings", "upgrades", "closings") if any(row[key] for row in answer.rows)]
    for row, stored in zip(answer.data["table"], answer.data["plans"], strict=True):
        line = {key: row.get(key) for key in ("plan", *_PLAIN_COLUMNS) if key in answer.rows[0]}
        if answer.is_by_budget or MONEY in answer.tables:
            line[plan.in_money("whole budget")] = row["budget"]
        if stored["folder"]:
            own = next(built)
            line |= {key: row[key] for key in steps} | {plan.in_money("cost of the changes"): float(own.step_cost)}
            line |= comparison.served_cells(plan, own.average)
        table.append(line)
    unbuilt = [f"{row['plan']}: {row['note']}" for row in answer.data["table"] if row not in answer.rows]
    reasons = [
        each for note in unbuilt for each in re.split(r"(?<=\.) (?=[A-Z'`])", note) if not re.search(r"--\w|`", each)
    ]
    text = sentences(f"The {plan.units.people} served are those {comparison.span(plan)}.", plan.adds_up, *reasons)
    return Section("Side by side", text, table=spoken_rows(table))


def _further_table(answer: StoredAnswer, title: str) -> Section:
    unit = answer.plan.units.money
    text = f"In {unit}." if title == MONEY and unit else _TEXTS.get(title, "")
    return Section(title, text, table=spoken_rows(answer.tables[title]))


def _sections(answer: StoredAnswer) -> list[Section]:
    sections = [_side_by_side(answer), *(_further_table(answer, title) for title in answer.tables if title != VALUES)]
    sections[0].charts.append(_chart(answer))
    if len(answer.plan.periods) > 1:
        sections.append(comparison.by_period(answer.plan, answer.plans))
    for at in answer.mapped:
        plan, name = StoredPlan(answer.folders[at]), answer.plans[at].name
        sections += [schedule_section(plan, f"{name}: Schedule"), *map_sections(plan, f"{name}: Map")]
    return sections


def answer_page(folder: Path) -> Page | None:
    """The page for `folder`, or None if it holds no answer."""
    if not (folder / "answer.json").exists():
        return None
    answer = StoredAnswer(folder)
    page = Page(answer.data["question"], warnings=_warnings(answer))
    if answer.has_alternatives:
        best = StoredPlan(answer.folders[0])
        page.verdict, page.sections = alternatives_page.verdict(answer, best), alternatives_page.sections(answer, best)
    else:
        page.verdict, page.sections = _verdict(answer), _sections(answer)
    if title := answer.plan.data["title"]:
        page.title = f"{title}: {page.title[0].lower()}{page.title[1:]}"
    aim = _LEAST_MONEY if MONEY in answer.tables else ""
    page.sections += [*assumption_sections(answer.plan, answer.varied_topics, aim), *provenance_sections(answer.plan)]
    table, notes = without_notes(answer.data)
    page.technical.append(
        Section("Objectives", f"{answer.data['verdict']}\n\n{sentences(*notes)}\n\n{OBJECTIVE}", table=table)
    )
    page.technical += [_further_table(answer, VALUES)] if VALUES in answer.tables else []
    return page
