import pytest

import metaloc
import toy
from walking import long_walk, walk


def test_observers_see_outcomes_and_progress():
    path, seen = iter([5, 3, 4, -100]), []
    scripted = metaloc.perturbation(name="scripted")(lambda position, context: [next(path)])
    lenient = metaloc.acceptance_rule(name="lenient")(lambda candidate, current, context: candidate < 50)
    note = metaloc.observer(name="note")(lambda outcome, context: seen.append((outcome, context.progress)))
    search = {"perturbations": "scripted", "acceptance": "lenient", "observers": "note"}
    walk(search, plugins=[scripted, lenient, note], iterations=4)
    assert seen == [("best", 0), ("accepted", 0.25), ("better", 0.5), ("rejected", 0.75)]


@pytest.mark.parametrize("start", [1e-4, 1e4])
def test_the_penalty_adapts_to_the_share_of_feasible_candidates(start):
    """Below the floor the objective falls by 1 a step, so a penalty of about 1 holds the search at the edge."""
    search = {"penalty": start, "add_observers": {"name": "adaptive_penalty", "feasible": 0.4}}
    result = long_walk(search, toy.Walk(goal=-30, floor=0), iterations=3000)
    assert 0.01 < result.measures["final_penalty"] < 100
    assert long_walk({"penalty": "adaptive"}).config["observers"][0]["name"] == "adaptive_penalty"
