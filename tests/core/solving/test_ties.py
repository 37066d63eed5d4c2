import pytest

import metaloc
from planning_support import finding, villages

BOTH, ONE = [[1], [1]], [[1], [0]]


def with_an_empty_village(folder):
    return villages(folder, people=(100, 0), budget=20)


def preferring(prefer):
    """Options under which the search ends with both sites, and `prefer` breaks the tie."""

    class Plugin:
        @metaloc.hookimpl
        def metaloc_tie_breakers(self):
            return [("mcflp", prefer)]

    options = finding(lambda _: BOTH)
    return options | {"plugins": [*options["plugins"], Plugin()]}


def test_the_search_s_own_solution_is_kept_on_request(tmp_path):
    path, options = with_an_empty_village(tmp_path), finding(lambda _: BOTH)
    assert metaloc.solve(path, **options).solution == ONE
    assert metaloc.solve(path, tie_break=False, **options).solution == BOTH


def test_the_flag_turns_it_off(cli, tmp_path):
    path = with_an_empty_village(tmp_path)
    (tmp_path / "start.csv").write_text("period,site,level\n2030,W,care\n2030,E,care\n")
    arguments = ["solve", path, "--start", tmp_path / "start.csv", "--iterations", 0, "--set", "moves=[]"]
    assert [cli.json(*arguments, *flag)["solution"] for flag in ([], ["--no-tie-break"])] == [ONE, BOTH]


def test_a_preferred_solution_that_is_worse_is_refused(tmp_path):
    result = metaloc.solve(with_an_empty_village(tmp_path), **preferring(lambda problem, plan, may_gain: 0 * plan))
    assert (result.objective, result.solution) == (100, BOTH)


def test_a_tie_breaker_that_fails_loses_nothing(tmp_path, caplog):
    result = metaloc.solve(with_an_empty_village(tmp_path), **preferring(lambda problem, plan, may_gain: 1 / 0))
    assert (result.objective, result.solution) == (100, BOTH) and "tie-breaker failed" in caplog.text


def test_a_search_that_the_user_composed_is_not_credited_with_a_gain(tmp_path):
    services = [{"name": "care", "opening_cost": 10, "service_cost": 0.1}]
    path = villages(tmp_path, people=(100, 0), budget=20, services=services)
    result = metaloc.solve(path, **finding(lambda _: BOTH))
    assert result.objective == 0  # one site less would leave the money to serve everyone
    assert metaloc.solve(path, iterations=2).objective == pytest.approx(100)
