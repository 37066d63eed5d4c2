"""What a standard costs."""

import metaloc
from metaloc_mcflp import planning
from planning_support import finding, villages
from support import write


def test_the_levels_end_at_what_the_budget_can_reach(cli, tmp_path):
    """All four sites would give 100%. The budget buys two, and the two that reach 70% can serve almost nobody."""
    overrides = write(tmp_path / "overrides.csv", "site,capacity\nW,1\nE,1\n")
    path = villages(tmp_path, (40, 30, 20, 10), budget=20, overrides=overrides.name)
    answer = cli.json("fairness", path, "--service", "care", "--iterations", 10)
    assert [(row["standard %"], row["objective"]) for row in answer["table"]] == [
        (0, 30),
        (38, 21),
        (46, 21),
        (54, 21),
        (62, 2),
        (70, 2),
    ]
    assert "The most that can be guaranteed within the budgets is 70%" in answer["verdict"]


def test_a_plan_for_a_high_level_is_tried_on_every_lower_one(tmp_path):
    search = finding(
        lambda instance: [[1], [0]] if any(each.share > 0.8 for each in instance.standards) else [[0], [1]]
    )
    answer = planning.fairness(metaloc.load(villages(tmp_path)), [5, 50, 85], service="care", **search)
    assert [(row["objective"], row["price %"]) for row in answer.table] == [(100, 0)] * 4


def test_under_regret_every_level_is_measured_from_the_bests_without_the_standard(tmp_path):
    write(tmp_path / "overrides.csv", "site,capacity\nW,5\n")
    futures = [{"name": "one"}, {"name": "two"}]
    path = villages(tmp_path, overrides="overrides.csv", futures=futures, aim="regret", standards=[{"share": 0.9}])
    answer = planning.fairness(metaloc.load(path), [90], iterations=5)
    assert [case.objective for case in answer.cases] == [100, 50]


def test_a_name_may_have_spaces_around_it_and_an_unknown_one_is_refused_with_its_flag(cli, tmp_path):
    command = ["fairness", villages(tmp_path), "--iterations", 1, "--service"]
    assert cli.json(*command, " Care ", "--from", " 2030")["question"].startswith("The price of fairness: care")
    assert "--service: unknown service 'cure'. Did you mean 'care'" in cli.refusal(*command, "cure")
    assert "--from: unknown period '2040'" in cli.refusal(*command, "care", "--from", 2040)
