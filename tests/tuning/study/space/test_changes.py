"""Undoing a setting's changes one at a time."""

from metaloc_tuning.study.space.changes import undone_changes
from tuning_support import REACH, program_space, walk_space


def test_a_choice_is_undone_with_the_parameters_that_it_switched_on():
    space = {"method": ["a", "b"], "x": {"low": 0, "high": 9, "when": {"method": "b"}}, "y": [1, 2], "z": [1, 2]}
    space = program_space(space, {"method": "a", "x": 1, "y": 1, "z": 1}, forbidden={"method": "b", "y": 1})
    assert undone_changes(space, {"method": "b", "x": 5, "y": 2, "z": 1}) == {
        "method=b": {"y": 2, "z": 1},
        "x=5": {"method": "b", "y": 2, "z": 1},
        "y=2": None,
    }


def test_a_components_parameter_is_not_left_to_another_that_has_the_same_name():
    space = {"acceptance": ["annealing", "record_to_record"], "acceptance.start": [1, 3]}
    space = walk_space(space, search={"acceptance": "annealing"})
    changes = undone_changes(space, {"acceptance": "record_to_record", "acceptance.start": 3})
    assert changes["acceptance=record_to_record"] == {}


def test_a_designed_component_that_the_default_has_too_is_no_change():
    space = walk_space({"perturbations": "auto"})
    assert undone_changes(space, {"perturbations": ["jump"], REACH: 9}) == {f"{REACH}=9": {}}


def test_a_designed_list_is_undone_component_by_component():
    space = walk_space({"moves": "auto"}, search={"moves": ["steps", "stride"]})
    assert undone_changes(space, {"moves": ["stride", "steps"]}) == {"the order of the moves": {}}
    assert undone_changes(space, {"moves": []}) == {
        "moves without steps": {"moves": ["steps"]},
        "moves without stride": {"moves": ["stride"]},
    }
