import json

import numpy as np
import pytest

import metaloc
from mcflp.cases.scenarios import council_scenario, rows_of
from metaloc_mcflp import MCFLP, cost_of_choosing, plan_reasons
from metaloc_mcflp.io.plan import files
from support import write

#: For the villages of 100, 60, 10 and 5 people.
PLAN = np.array([[1, 1], [0, 1], [0, 0], [0, 0]])


def villages(folder, **keys):
    return metaloc.load(council_scenario(folder, **keys))


def test_each_step_has_its_people_its_load_and_its_substitute(tmp_path):
    problem = villages(tmp_path, services=[{"name": "lunch", "opening_cost": 1, "capacity": 80}])
    first, second = plan_reasons(problem, PLAN).steps
    assert first["without"]["people_lost_by_period"] == [80, 80]
    assert second["without"]["people_lost_by_period"] == [0, 60]
    assert [(step["load"], step["capacity"], step["load_period"]) for step in (first, second)] == [
        (80, 80, "2031"),
        (60, 80, "2031"),
    ]
    assert [(step["substitute"]["site"], step["substitute"]["people_lost"]) for step in (first, second)] == [
        ("C", 70),
        ("C", 50),
    ]


def test_a_candidate_takes_the_place_of_the_step_that_matters_least(tmp_path):
    problem = villages(tmp_path)
    candidates = plan_reasons(problem, PLAN).passed_over
    assert [(each["site"], each["instead_of"], each["people_lost"], each["better"]) for each in candidates] == [
        ("C", ["B"], 50, False),
        ("D", ["B"], 55, False),
    ]
    assert candidates[1]["note"] == "Open it in 2031, instead of opening B."
    assert cost_of_choosing(problem, PLAN, "d") == candidates[1]


def test_a_poor_plan_is_told_what_would_be_better(tmp_path):
    reasons = plan_reasons(villages(tmp_path), [[0, 0], [0, 0], [1, 1], [0, 0]])
    assert (reasons.steps[0]["substitute"]["site"], reasons.steps[0]["substitute"]["better"]) == ("A", True)
    assert [each["note"] for each in reasons.passed_over[::2]] == [
        "Open it in 2030, instead of opening C.",
        "Open it in 2031, on top of the plan.",
    ]


def test_a_dear_candidate_takes_the_place_of_several_steps_or_says_why_it_cannot(tmp_path):
    instance, plan = villages(tmp_path, periods=[2030], budget=3).instance, [[1], [1], [1], [0]]

    def choosing(cost, **changes):
        costs = np.array([1.0, 1, 1, cost]).reshape(1, 4, 1)
        return cost_of_choosing(MCFLP(instance.with_changes(opening_cost=costs, **changes)), plan, "D")

    assert (choosing(2)["note"], choosing(2)["people_lost"]) == ("Open it, instead of opening C and opening B.", 65)
    assert choosing(4)["people_lost"] is None and "overspend the budget by 4 in 2030" in choosing(4)["note"]
    assert choosing(1, max_level=np.array(plan))["note"] == "The site is ruled out."


def test_steps_that_a_rule_a_standard_or_a_budget_needs_say_so(tmp_path):
    problem = villages(tmp_path, standards=[{"share": 0.8, "by": "Ward", "from": 2031}], budget=2)
    forced = MCFLP(problem.instance.with_changes(min_level=np.array([[1, 1], [0, 0], [0, 0], [0, 0]])))
    first, second, _ = plan_reasons(forced, [[1, 1], [1, 1], [0, 1], [0, 0]]).steps
    assert (first["without"], first["note"]) == (None, "The site's rules force this step.")
    assert second["note"] == "Without it, a standard of access would be missed. No other site can take its place."

    services = [{"name": "lunch", "opening_cost": 0, "running_cost": 1}]
    path = council_scenario(tmp_path, services=services, closing_cost=0, budget=[2, 1])
    write(tmp_path / "sites.csv", "id,x,y,existing\nA,0,0,lunch\nB,10,0,lunch\n")
    (closing,) = plan_reasons(metaloc.load(path), [[1, 1], [1, 0]]).steps
    assert closing["without"]["people_lost_by_period"] == [0, None] and closing["load"] is None
    assert closing["note"] == "Without it, the budget would be overspent by 1 in 2031."
    assert [closing["substitute"][key] for key in ("site", "action", "people_lost")] == ["A", "close", 40]


def test_a_substitute_that_serves_more_people_but_is_worse_says_who_loses(tmp_path):
    services = [{"name": "lunch", "opening_cost": 1}, {"name": "care", "weight": 50, "opening_cost": 1}]
    path = council_scenario(tmp_path, "id,x,y\na,0,0\nb,10,0\n", periods=[2030], services=services, demand="d.csv")
    write(tmp_path / "d.csv", "area,lunch,care\na,10,5\nb,100,0\n")
    (step,) = plan_reasons(metaloc.load(path), [[2], [0], [0], [0]]).steps
    assert (step["substitute"]["people_lost"], step["substitute"]["better"]) == (-85, False)
    assert step["note"] == "With the substitute, 5 fewer people would get care in 2030."


def test_the_page_of_a_plan_with_too_many_steps_says_how_to_get_its_reasons(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_STEPS", 0)
    cli("solve", council_scenario(tmp_path), "--iterations", 2, "--out", tmp_path / "out")
    cli("report", tmp_path / "out")
    assert "plan_reasons" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_run_that_is_saved_twice_seeks_its_reasons_once(tmp_path, monkeypatch):
    problem, calls, original = villages(tmp_path), [], files.find_reasons
    monkeypatch.setattr(files, "find_reasons", lambda *given, **keys: calls.append(1) or original(*given, **keys))
    for name in ("searched", "certified"):
        problem.export(PLAN, tmp_path / name)
    assert len(calls) == 1


def test_files_for_which_the_time_ran_out_say_so(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_SECONDS", 0)
    villages(tmp_path).export(PLAN, tmp_path / "out")
    reasons = json.loads((tmp_path / "out" / "plan.json").read_text())["reasons"]
    assert [(step["without"]["people_lost"], step["note"]) for step in reasons["steps"]] == [
        (lost, "No substitute was sought.") for lost in (100, 60)
    ]
    assert [each["people_lost"] for each in reasons["passed_over"]] == [50, 55]
    assert reasons["notes"][-1].startswith("For lack of time, no other site was tried in the place of the 2 steps")


@pytest.mark.parametrize(
    ("plan", "site", "message"),
    [
        (PLAN, "A", "opens in this plan"),
        (PLAN, "Z", "unknown site 'Z'"),
        (PLAN[:2], "C", "sites"),
        (np.ones((4, 2), int), "C", "cannot be carried out"),
    ],
)
def test_a_question_without_an_answer_is_refused(tmp_path, plan, site, message):
    with pytest.raises(metaloc.InputError, match=message):
        cost_of_choosing(villages(tmp_path), plan, site)


def test_the_files_and_the_page_hold_the_same_reasons(cli, tmp_path):
    out = tmp_path / "out"
    cli("solve", council_scenario(tmp_path), "--iterations", 2, "--out", out)
    assert json.loads((out / "plan.json").read_text())["reasons"] == plan_reasons(villages(tmp_path), PLAN)._asdict()
    steps = [(row["site"], row["people_lost in 2030"], row["substitute_site"]) for row in rows_of(out / "reasons.csv")]
    assert steps == [("A", "100.0", "C"), ("B", "0.0", "C")]
    assert [row["people_lost"] for row in rows_of(out / "passed-over.csv")] == ["50.0", "55.0"]
    cli("report", out)
    assert "Open it in 2031, instead of opening B." in (out / "report.html").read_text(encoding="utf-8")
