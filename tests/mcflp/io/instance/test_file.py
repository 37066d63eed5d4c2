import json

import numpy as np
import pytest
from hypothesis import given, settings

import metaloc
from metaloc_mcflp import generate, write_instance
from strategies import awkward_instance, seeds
from support import write


@settings(max_examples=40)
@given(seeds)
def test_an_instance_survives_its_file(tmp_path, seed):
    instance = awkward_instance(seed)
    write_instance(instance, tmp_path / "a.json")
    loaded = metaloc.load(tmp_path / "a.json").instance
    for name in (
        "demand",
        "attractiveness",
        "capacity",
        "budget",
        "service_cost",
        "service_weight",
        "initial_levels",
        "change",
    ):
        assert np.array_equal(getattr(loaded, name), getattr(instance, name))


@pytest.mark.parametrize("sparse", [False, True])
def test_nearest_survives_its_file_under_a_format_that_earlier_releases_refuse(tmp_path, sparse):
    instance, path = generate(family="crowded").with_changes(overlap="nearest"), tmp_path / "a.json"
    write_instance(instance, path, sparse=sparse)
    loaded, data = metaloc.load(path).instance, json.loads(path.read_text())
    assert loaded.overlap == "nearest" and (loaded.attractiveness == instance.attractiveness).all()
    assert data["format"] == "mcflp-nearest/1"
    with pytest.raises(metaloc.InputError, match=r"overlap: .* Make that 'mcflp-nearest/1'"):
        metaloc.load(write(path, json.dumps(data | {"format": "mcflp/1", "overlap": "nearest"})))


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        (["demand", 1, 2], [1, 2], "demand[1][2]: wrong shape"),
        (["budget"], [1, 2], "budget: wrong shape"),
        (["budget", 1], float("nan"), "budget[1]: expected a number from 0 to 1e+15, found NaN"),
        (["budget", 1], float("inf"), "budget[1]"),
        (["budget", 1], True, "budget[1]: expected a number"),
        (["budget", 1], "5", "budget[1]: expected a number"),
        (["service_cost", 0, 1, 2], -1, "service_cost[0][1][2]"),
        (["capacity", 0, 0], -5, "capacity[0][0]"),
        (["attractiveness", 0, 0], 1.5, "from 0 to 1"),
        (["initial_levels", 0], 1.5, "whole number"),
        (["demand"], [], "demand: wrong shape"),
        (["opening_cost"], None, "opening_cost: this key is required"),
        (["runing_cost"], [], "Did you mean 'running_cost'"),
        (["format"], "mcflp/2", "format: unknown format"),
    ],
)
def test_a_wrong_field_is_named(cli, instance_file, path, value, expected):
    data = holder = json.loads(instance_file.read_text())
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    message = cli.refusal("solve", write(instance_file, json.dumps(data)))
    assert "instance.json" in message and expected in message


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.json", '{"format": "mcflp/1",', "broken JSON"),
        ("a.json", '{"form', "broken JSON"),
        ("a.json", '{"format": "other/1"}', "unknown format"),
        ("a.json", '{"demand": ' + "[" * 100_000, "nested too deeply"),
        ("a.yaml", "format: [", "broken YAML"),
        ("a.txt", "hello", "unknown format"),
    ],
    ids=range(6),
)
def test_a_broken_file_is_refused(cli, tmp_path, name, text, expected):
    assert expected in cli.refusal("solve", write(tmp_path / name, text))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"area": [0, 20]}, "attractiveness.area[1]: expected a whole number from 0 to 19"),
        ({"site": [0]}, "attractiveness.site: wrong shape"),
        ({"share": [1, 2]}, "attractiveness.share[1]: expected a number from 0 to 1"),
        ({"site": [3, 3]}, "area 0 and site 3 are listed twice"),
        ({"share": None}, "attractiveness.share: expected a list"),
        ({"shares": []}, "Did you mean 'share'?"),
    ],
)
def test_a_wrong_list_of_pairs_is_named(cli, tmp_path, change, message):
    write_instance(generate(), tmp_path / "a.json", sparse=True)
    data = json.loads((tmp_path / "a.json").read_text())
    data["attractiveness"] = {"area": [0, 0], "site": [1, 2], "share": [1, 0.5]} | change
    assert message in cli.refusal("solve", write(tmp_path / "a.json", json.dumps(data)))
