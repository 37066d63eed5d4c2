"""The page for `alternatives`: the best plan, what the others give up, and the steps that all of them take."""

from metaloc import spoken_rows
from metaloc.report import Section
from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.io.sentences import listed, period_name
from metaloc_mcflp.planning.other_plans import DIFFERENCES, GIVEN_UP, SHARED_STEPS
from metaloc_mcflp.planning.stored_answer import StoredAnswer
from metaloc_mcflp.report import comparison, summary
from metaloc_mcflp.report.orders import counted_orders, named_orders, short_name, step_text
from metaloc_mcflp.report.plan_map import map_sections
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.words import capitalised, counted, joined, sentences

#: The stored verdict's sentences that begin like this are said here in other words.
_RESTATED = ("All take", "No step is", "They are all", "These are")
MOST_NAMED = 4


def _shared_steps(answer: StoredAnswer) -> Rows:
    keys = [{(step["period"], step["site"], step["level"]) for step in each.steps} for each in answer.plans]
    shared = set.intersection(*keys)
    return [step for step in answer.plans[0].steps if (step["period"], step["site"], step["level"]) in shared]


def _agreement(answer: StoredAnswer, best: StoredPlan) -> str:
    shared = _shared_steps(answer)
    everyone = "both plans" if len(answer.plans) == 2 else f"all {len(answer.plans)} plans"
    if not shared:
        return f"No step is in {everyone}."
    orders = counted_orders(shared)
    if len(shared) <= MOST_NAMED:
        orders = [
            order + f" in {period_name(period)}" * (len(best.periods) > 1)
            for period in best.periods
            for order in named_orders(best, [step for step in shared if step["period"] == period])
        ]
    return f"{counted(len(shared), 'step')} {'is' if len(shared) == 1 else 'are'} in {everyone}: {joined(orders)}."


def _open_in_all(answer: StoredAnswer) -> str:
    """A site may be safe to buy although the plans open it at different times."""
    opened = [{step["site"] for step in each.steps if step["action"] == "open"} for each in answer.plans]
    sites = set.intersection(*opened) - {step["site"] for step in _shared_steps(answer) if step["action"] == "open"}
    names = list({step["site"]: short_name(step) for step in answer.plans[0].steps if step["site"] in sites}.values())
    when = f"always in the same {answer.plan.period_noun}" + " and with the same services" * (
        len(answer.plan.services) > 1
    )
    when = when if len(answer.plan.periods) > 1 else "always with the same services"
    return f"Every plan opens at {listed(names)}, but not {when}." if names else ""


def _worst_losses(answer: StoredAnswer, plans: list[comparison.Compared]) -> dict[str, float]:
    """By service: the most people that one of these plans serves fewer than the best plan, in any one period."""
    return {
        name: max(0.0, *(float((best - each.served[name]).max()) for each in plans))
        for name, best in answer.plans[0].served.items()
    }


def verdict(answer: StoredAnswer, best: StoredPlan) -> str:
    first, *others = answer.plans
    caveats = sentences(*(each for each in answer.plain_sentences if not each.startswith(_RESTATED)))
    what = summary.verdict(best).replace("\n", " ")
    lines = [f"{capitalised(first.name)} is the best that was found. {what}"]
    if others:
        losses = best.difference({name: -most for name, most in _worst_losses(answer, others).items()})
        when = f" in any {best.period_noun}" * (len(best.periods) > 1)
        subject = "The other plan serves" if len(others) == 1 else f"The other {len(others)} plans serve"
        lines.append(f"{subject} {f'at most {losses}' if losses else f'no fewer {best.units.people}'}{when}.")
        lines.append(sentences(_agreement(answer, best), _open_in_all(answer)))
    return "\n".join(filter(None, [*lines, caveats]))


def _given_up(answer: StoredAnswer) -> Section:
    plan, rows, is_long = answer.plan, [], len(answer.plan.periods) > 1
    for each, stored in zip(answer.plans, answer.rows, strict=True):
        row = {"plan": each.name, plan.in_money("cost of the changes"): float(each.step_cost)}
        row |= comparison.served_cells(plan, {name: people[-1] for name, people in each.served.items()})
        for name, most in _worst_losses(answer, [each]).items():
            row[f"fewer{' at worst' * is_long}{f': {name}' if name else ''}"] = plan.count(most)
        rows.append(row | {key: stored[key] for key in ("largest regret %",) if key in stored})
    text = sentences(
        f"The best plan comes first. The {plan.units.people} served are those of {plan.last}.",
        f"'Fewer at worst' is against {answer.plans[0].name}, in the {plan.period_noun} with the largest loss."
        if is_long
        else f"'Fewer' is against {answer.plans[0].name}.",
        plan.adds_up,
    )
    return Section(GIVEN_UP, text, table=spoken_rows(rows))


def sections(answer: StoredAnswer, best: StoredPlan) -> list[Section]:
    name, building = capitalised(answer.plans[0].name), summary.by_period(best, has_schedule=False)
    building.title = f"{name}: {building.title.lower()}"
    shared = [{best.period_noun: step["period"], "step": step_text(best, step)} for step in _shared_steps(answer)]
    compared = [
        _given_up(answer),
        Section(DIFFERENCES, table=answer.tables.get(DIFFERENCES, [])),
        Section(SHARED_STEPS, table=shared),
    ]
    compared = [each for each in compared if each.table and len(answer.plans) > 1]
    return [building, *compared, *map_sections(best, f"{name}: map")]
