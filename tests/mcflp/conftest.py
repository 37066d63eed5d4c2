from types import SimpleNamespace

import pytest

import metaloc


@pytest.fixture
def cpu_clock(monkeypatch):
    """Every context's CPU time is this object's `seconds`, which the test sets."""
    clock = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(metaloc.Context, "cpu_seconds", property(lambda _: clock.seconds))
    return clock
