import pytest

import metaloc
from support import write


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("seeed: 3", ["line 2", "Did you mean 'seed'"]),
        ("search:\n  acceptence: rho", ["line 3", "search.acceptence", "Did you mean 'acceptance'"]),
        ("search:\n  moves:\n    - up_sizing\n    - down_sising", ["line 5", "moves[1]", "Did you mean 'down_sizing'"]),
        ("search:\n  acceptance:\n    name: rho\n    roh: 2", ["line 5", "Did you mean 'rho'"]),
        (
            "search:\n  extends: paper\n  acceptance.rho: 0.5",
            ["line 4", "acceptance.rho", "greater than or equal to 1"],
        ),
        ("search:\n  stop: {tme: 3}", ["line 3", "Did you mean 'time'"]),
        ("search:\n  stop: {time: nan}", ["finite"]),
        ("search:\n  stop: {iterations: true}", ["not true or false"]),
        ("search:\n  penalty: -1", ["line 3", "penalty"]),
        ("search:\n  evaluation: {allocation: near}", ["'exact' or 'nearest'"]),
        ("search:\n  moves: [fast_interchange]", ["is for pmedian, not for mcflp"]),
        ("search:\n  perturbations: []", ["no perturbations"]),
        ("search: papr", ["line 2", "Did you mean 'paper'"]),
        ("search: [paper]", ["line 2", "expected the name"]),
        ("search: run.yaml", ["circle"]),
        ("seed: 1\nseed: 2", ["line 3", "twice"]),
        ("seed: [1", ["broken YAML"]),
        ("search:\n\textends: paper", ["line 3", "not tabs"]),
        ("format: metaloc-run/9", ["format", "metaloc-run/1"]),
        ("seed: !!python/object/apply:os.getcwd []", ["not allowed"]),
        ("seed: " + "[" * 5000, ["nesting"]),
        (
            "a0: &a0 [1, 1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(25)),
            ["aliases"],
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_wrong_config_is_refused_with_its_place(cli, instance_file, text, expected):
    message = cli.refusal("run", write(instance_file.parent / "run.yaml", f"instance: instance.json\n{text}\n"))
    assert all(part in message for part in ["run.yaml", *expected]), message


def test_a_limit_replaces_a_named_searchs_time_but_joins_a_files(cli, instance_file):
    def stop(search):
        return cli.json("solve", instance_file, "--search", search, "--iterations", 2)["config"]["stop"]

    assert "time" in metaloc.solve(instance_file, overrides={"stop.target": 0}).config["stop"]
    assert stop("paper") == {"iterations": {"count": 2}}
    assert set(stop(write(instance_file.parent / "s.yaml", "extends: paper\nstop: {time: 50}"))) == {
        "time",
        "iterations",
    }


def test_a_fault_among_one_components_dotted_keys_is_reported_at_its_own_line(cli, tmp_path, instance_file):
    keys = "search:\n  extends: paper\n  acceptance.rho: 0.5\n  acceptance.form: falling\n  acceptance.reset: true"
    assert "line 3, search.acceptance.rho" in cli.refusal(
        "solve", instance_file, "--search", write(tmp_path / "s.yaml", keys)
    )
