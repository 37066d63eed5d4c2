import pytest

from walking import make_config


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"instances": ["data/*.walk", "nothing/*.walk"]}, "instances[1]: no file matches"),
        ({"searches": {"a": "default", "b": {"grid": {"perturbations.jump.reach": [1, "far"]}}}}, "valid integer"),
        ({"searches": ["default", "exact"]}, "No plugin offers an exact model"),
        ({"instances": [{"generate": {"aeras": 3}}]}, "Did you mean 'areas'"),
        ({"instances": [{"generate": {"areas": 10**9}}]}, "beyond the limits"),
        ({"group_by": ["serch"]}, "Did you mean 'search'"),
    ],
)
def test_the_whole_config_is_checked_before_the_first_run(cli, tmp_path, keys, expected):
    assert expected in cli.refusal("run", make_config(tmp_path, **keys), "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_time_is_scaled_and_estimated(cli, tmp_path):
    config = make_config(tmp_path, stop={"time": 100})
    assert "add up to 60 s" in cli("run", config, "--dry-run", "--workers", 2, "--set", "time_scale=0.1").stderr
