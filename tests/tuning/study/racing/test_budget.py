from types import SimpleNamespace

from metaloc_tuning.study.config import StudyKeys
from metaloc_tuning.study.racing import budget as module
from metaloc_tuning.study.racing.budget import Budget


def test_time_allows_the_runs_that_fit_at_the_measured_pace(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(module, "time", clock)
    budget = Budget(StudyKeys(instances=["unused"], time=100, runs=1000), slots=2, time_limit=0.49)
    assert budget.runs_until(1) == 400
    budget.planned = budget.pending = 24
    for _ in range(20):  # twice as slow as their own seconds suggest
        clock.now += 0.5
        budget.note(0.49)
    assert (budget.runs_until(0.5), budget.runs_until(1)) == (80 - 4, 180 - 4)


def test_a_raised_budget_is_shared_out_anew():
    budget = Budget(StudyKeys(instances=["unused"], runs=300), 1, None)
    budget.planned = 80
    budget.finish(20)
    assert budget.allows_more and (budget.runs_until(0.5), budget.spent) == (100, 100)
