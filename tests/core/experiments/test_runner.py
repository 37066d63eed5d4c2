import pytest

from walking import make_config, results, troubled


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "status"), [("raise", "error"), ("die", "error"), pytest.param("hang", "timeout", marks=pytest.mark.slow)]
)
def test_a_failing_run_is_recorded_and_the_rest_go_on(cli, tmp_path, kind, status):
    config = make_config(tmp_path, searches=troubled(kind=kind, goal=40), seeds=1, timeout=2)
    assert cli.json("run", config, "--out", tmp_path / "out", status=1)["failed"] == 1
    assert results(tmp_path / "out", ["status"]) == [("iterations",), (status,), ("iterations",)]
