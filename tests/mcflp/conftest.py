from types import SimpleNamespace

import pytest
import yaml

import metaloc
from mcflp.cases.scenarios import AREAS, KEYS, SITES, TABLES, TRAVEL
from metaloc.processes import Worker
from metaloc_mcflp import MCFLP
from support import write


@pytest.fixture
def cpu_clock(monkeypatch):
    """Every context's CPU time is this object's `seconds`, which the test sets."""
    clock = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(metaloc.Context, "cpu_seconds", property(lambda _: clock.seconds))
    return clock


@pytest.fixture(scope="module")
def exact():
    with Worker(silent=True) as worker:
        yield lambda instance, **options: metaloc.solve_exact(MCFLP(instance), _worker=worker, **options)


@pytest.fixture(scope="module")
def exact_without_start():
    with Worker(silent=True) as worker:
        yield lambda instance, **options: metaloc.solve_exact(
            MCFLP(instance), warm_start=False, time_limit=60, _worker=worker, **options
        )


@pytest.fixture
def foreign_scenario(tmp_path):
    """Each table is its text, or its text and options, or the scenario's own entry."""

    def make(cutoff=15, **tables):
        keys = {"format": "mcflp-scenario/1", "periods": [2030], "budget": 1, "services": [{"name": "care"}]}
        for name, given_as in ({"areas": AREAS, "sites": SITES, "travel": TRAVEL} | tables).items():
            text, options = given_as if isinstance(given_as, tuple) else (given_as, {})
            keys[name] = (
                {"file": write(tmp_path / f"{name}.csv", text).name, **options} if isinstance(text, str) else text
            )
        return write(tmp_path / "s.yaml", yaml.safe_dump(keys | {"attraction": {"form": "step", "cutoff": cutoff}}))

    return make


@pytest.fixture
def scenario(tmp_path):
    def make(keys=None, **tables):
        files = {name: write(tmp_path / f"{name}.csv", text).name for name, text in (TABLES | tables).items() if text}
        return write(tmp_path / "scenario.yaml", yaml.safe_dump(KEYS | files | (keys or {})))

    return make
