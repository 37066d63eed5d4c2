"""The page for an experiment."""

import logging
import statistics
from collections import Counter
from pathlib import Path
from typing import Any

from metaloc import InputError
from metaloc.experiments import FAILED, Experiment, grouped, summary
from metaloc.files import kinds_held
from metaloc.report import Page, Section
from metaloc_tuning.reports import courses
from metaloc_tuning.reports.standings import Standings
from metaloc_tuning.stats.comparison import Comparison, compare
from metaloc_tuning.stats.sections import Rows, comparison_sections, gap_boxes

MOST_INSTANCE_ROWS = 400
#: Beyond this, colours and dashes no longer tell the searches apart.
MOST_LINES = 24


def _by_instance(rows: Rows) -> Rows:
    table = []
    for (instance, search), group in grouped([row for row in rows if row["feasible"]], ["instance", "search"]).items():
        values = [row["objective"] for row in group]
        mean, sd = statistics.fmean(values), statistics.stdev(values) if len(values) > 1 else None
        spread = {"sd": sd, "CV %": 100 * sd / abs(mean) if sd is not None and mean else None}
        gap = {
            "mean gap %": statistics.fmean(row["gap_percent"] for row in group),
            "against": group[0]["reference_kind"],
        }
        table.append({"instance": instance, "search": search, "runs": len(values), "mean": mean} | spread | gap)
    return table


def _against_each_other(folder: Path, experiment: Experiment) -> list[Section]:
    searches = courses.runs_by_search(folder, experiment)
    standings = Standings(searches)
    sections = standings.results()
    if 0 < len(searches) <= MOST_LINES:
        sections += courses.convergence(searches)
        sections += [section for each in experiment.targets for section in courses.times_to_target(searches, each)]
        sections += standings.quality_profile() + standings.time_profile(experiment.targets)
    return sections + standings.critical_difference()


def _compare(experiment: Experiment, asked: dict[str, Any]) -> Comparison:
    rows = [{"sense": experiment.sense} | row for row in experiment.rows if row.items() >= asked["where"].items()]
    # On a single instance the seeds are the evidence, and the verdict holds for that instance alone.
    blocks = asked["block"] if len(grouped(rows, asked["block"])) > 1 else []
    # Any other status is the name of the stopping rule that ended the run, which may be a plugin's.
    finished = {row["status"] for row in rows} - {*FAILED, "interrupted", "infeasible"}
    return compare(rows, asked["factor"], asked["response"], blocks, finished=sorted(finished))


def experiment_page(folder: Path) -> Page | None:
    if "experiment" not in kinds_held(folder):
        return None
    experiment = Experiment.load(folder)
    rows, verdicts, tests = experiment.rows, [], []
    for asked in experiment.compare:
        try:
            comparison = _compare(experiment, asked)
        except InputError as error:
            verdicts.append(str(error))
        else:
            where = ", ".join(f"{key} is {value}" for key, value in asked["where"].items())
            verdicts.append(f"Where {where}: {comparison.verdict}" if where else comparison.verdict)
            title = f"Test of {asked['response']} by {asked['factor']}" + (f" where {where}" if where else "")
            tests += comparison_sections(comparison, title)
    if experiment.to_resume:
        planned = f" of {experiment.planned:,}" if experiment.planned > len(rows) else ""
        verdicts.insert(0, f"Unfinished: only {len(rows):,}{planned} runs are done. {experiment.to_resume}")
        logging.getLogger("metaloc").warning(verdicts[0])
    counts = {
        "Instances": len(grouped(rows, ["instance"])),
        "Searches": len(grouped(rows, ["search"])),
        "Runs": len(rows),
    }
    figures = {name: f"{count:,}" for name, count in (counts | {"Failed runs": len(experiment.failed)}).items()}
    kinds = Counter(group[0]["reference_kind"] for group in grouped(rows, ["instance"]).values())
    against = "Gaps are measured against: " + ", ".join(
        f"{kind or 'nothing'} ({count} instances)" for kind, count in kinds.items()
    )
    sections = [Section("Summary", f"{against}.", gap_boxes(rows, ["search"]), summary(rows, ["search"]))]
    for keys in experiment.group_by:
        keys_and_search = list(dict.fromkeys([*keys, "search"]))
        sections.append(
            Section(f"By {' and '.join(keys)}", "", gap_boxes(rows, keys_and_search), summary(rows, keys_and_search))
        )
    if records := experiment.new_records:
        verdicts.append(f"Runs beat the known value on {len(records)} of the instances.")
        sections.append(Section("Better than known", table=records))
    sections += _against_each_other(folder, experiment) + tests
    if len(by_instance := _by_instance(rows)) <= MOST_INSTANCE_ROWS:
        sections.append(Section("Each instance", table=by_instance))
    if experiment.failed:
        shown = ("instance", "search", "seed", "status", "message")
        sections.append(Section("Failed runs", table=[{key: row[key] for key in shown} for row in experiment.failed]))
    return Page(experiment.name, "\n".join(verdicts), figures, sections)
