"""An experiment's page."""

import csv
import re

import numpy as np
import pytest

import metaloc
import toy
from metaloc.experiments import run_experiment
from metaloc_tuning.reports.experiment import experiment_page


class Benchmark(toy.Walk):
    def known_values(self):
        return metaloc.KnownValues(102, 99)


@pytest.mark.slow
def test_a_report_has_the_papers_table_and_says_when_a_known_value_is_beaten(cli, tmp_path, real_pdfs):
    instances = {f"g{goal}": Benchmark(goal, 100) for goal in (300, 400, 500)}
    searches = {"instance": {"moves": "steps"}, "blind": "default"}
    experiment = run_experiment({"plugins": [toy], "instances": instances, "searches": searches}, tmp_path)
    assert {(row["reference"], row["reference_kind"], row["known_bound"]) for row in experiment.rows} == {
        (102, "best known", 99)
    }
    assert [(each["search"], each["objective"]) for each in experiment.new_records] == [("instance", 100)] * 3
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert all(0 < float(row["primal_integral"]) <= max(float(each["seconds"]) for each in rows) for row in rows)
    cli("report", tmp_path)
    assert "Runs beat the known value on 3 of the instances" in (tmp_path / "report.html").read_text()
    table = tmp_path / "tables" / "mean-objective-by-instance"
    assert re.search(r"\| g300 \| 102 \| 99 \| \*\*100\*\* \| \d+ \|", table.with_suffix(".md").read_text())
    assert table.with_suffix(".tex").read_text().count(r"\textbf{100}") == 3
    for name in (
        "critical-difference",
        "performance-profile-quality",
        "performance-profile-time",
        "time-to-target-within-1",
    ):
        assert (tmp_path / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert "<svg" in (tmp_path / "figures" / f"{name}.svg").read_text()


@metaloc.initialiser(problems="walk")
def miss(context, by: int = 0, spread: int = 1):
    """Stays away from the goal by this much, and by up to the spread more."""
    return [context.problem.goal + by + int(np.random.default_rng([context.problem.goal, by]).integers(spread))]


@metaloc.stopping_rule
def at_once(context, unused: int = 1):
    return 1.0


@pytest.mark.slow
def test_weak_baselines_hide_nothing_and_a_plugins_stopping_rule_is_a_normal_end(cli, tmp_path):
    misses = {"new": (0, 3), "rival": (5, 3), "greedy": (100, 900), "grasp": (101, 900)}
    searches = {
        name: {"initialiser": {"name": "miss", "by": by, "spread": spread}, "moves": [], "stop": {"at_once": 1}}
        for name, (by, spread) in misses.items()
    }
    instances = {f"g{goal}": toy.Walk(goal, 100) for goal in range(300, 312)}
    experiment = run_experiment(
        {"plugins": [toy, miss, at_once], "instances": instances, "searches": searches}, tmp_path
    )
    assert {row["status"] for row in experiment.rows} == {"at_once"}
    page = experiment_page(tmp_path)
    assert page.verdict.startswith("new is best in gap_percent, significantly ahead of rival")
    assert "new beats rival" in next(each.text for each in page.sections if each.title == "Critical difference")
