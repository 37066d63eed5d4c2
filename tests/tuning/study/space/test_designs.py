"""Designing a search from the registered components."""

from typing import Annotated

import pytest

import metaloc
from metaloc_tuning import tune
from tuning_support import grid_of, make_config, walk_space

PLAIN = {"parameters": False}


@metaloc.move(problems="walk")
def leap(position, context, length: Annotated[int, metaloc.Range(1, 3)] = 1):
    return None


@metaloc.perturbation(problems="walk")
def hop(position, context):
    return position


def test_only_a_component_with_others_beside_it_has_a_weight():
    space = walk_space({"perturbations": "auto"}, [hop])
    both = space.draw(lambda axis: {"perturbations.1": "hop", "perturbations.2": "jump"}.get(axis.name, axis.default))
    assert "perturbations.hop.weight" in both.overrides and set(both.picks) <= set(space.axes)
    assert not [name for name in space.default()[0].picks if name.endswith("weight")]


def test_moves_are_chosen_in_every_order():
    lists = [each["moves"] for each in grid_of(walk_space({"moves": "auto"}))]
    assert sorted(lists) == [["steps"], ["steps", "stride"], ["stride"], ["stride", "steps"]]


def test_a_newly_registered_move_enters_with_its_parameters():
    found = grid_of(walk_space({"add_moves": {"most": 1, "without": "stride"}}, [leap], search={"moves": "steps"}))
    assert found == [{"add_moves": ["leap"], "moves.leap.length": length} for length in (1, 2, 3)]


def test_the_base_searchs_own_component_keeps_its_settings_and_the_default_is_in_the_space():
    space = walk_space({"acceptance": PLAIN, "perturbations": PLAIN}, search={"acceptance": {"name": "rho", "rho": 7}})
    assert space.default()[1]
    rules = {each["acceptance"] for each in grid_of(space)}
    assert rules == {"always", "annealing", "better", "late_acceptance", "not_worse", "record_to_record"}


@pytest.mark.parametrize(
    ("space", "expected"),
    [
        ({"moves": {"among": ["stepps"]}}, "Did you mean 'steps'"),
        ({"moves": {"least": 3}}, "room for only 2"),
        ({"acceptance": {"most": 2}}, "exactly one"),
        ({"destroy": "auto"}, "room for only 0"),
    ],
)
def test_a_wrong_design_is_refused(space, expected):
    with pytest.raises(metaloc.InputError, match=expected):
        walk_space(space)


@pytest.mark.slow
def test_a_study_designs_a_search_that_solve_can_run(cli, tmp_path):
    space = dict.fromkeys(["moves", "perturbations", "acceptance"], "auto")
    result = tune(make_config(tmp_path, space=space, trials=None, runs=150), tmp_path / "out")
    assert result.best["moves"] and not result.failed
    solved = cli.json("solve", tmp_path / "data" / "g1500.walk", "--search", tmp_path / "out" / "best.yaml")
    assert solved["objective"] == 100
