import dataclasses

import pytest

import metaloc
from walking import walk


def test_a_result_survives_its_file_and_its_config_repeats_it(tmp_path):
    result = walk({"acceptance": "annealing"}, seed=3, out=tmp_path)
    assert metaloc.Result.load(tmp_path / "result.json") == result
    assert walk(result.config, seed=3).trace[-1][1:] == result.trace[-1][1:]
    assert {"metaloc", "python", "numpy"} <= set(result.versions)


@pytest.mark.parametrize(
    ("objective", "bound", "gap"), [(80, 100, 0.2), (100, 80, 0.25), (0, 5, 1), (5, 0, None), (1, -1, None)]
)
def test_the_certified_gap_is_a_share_of_the_optimum(objective, bound, gap):
    assert dataclasses.replace(walk(), objective=objective, bound=bound).gap == gap
