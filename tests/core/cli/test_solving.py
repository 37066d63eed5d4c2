import pytest


@pytest.mark.parametrize(
    "flags",
    [
        ["--time-limit", "-1"],
        ["--iterations", "-1"],
        ["--seed", "-1"],
        ["--workers", "0"],
        ["--set", "x"],
        ["--certify", "0"],
    ],
)
def test_wrong_flags_are_refused(cli, instance_file, flags):
    assert flags[0].strip("-").split("-")[0] in cli.refusal("solve", instance_file, *flags)
