import pytest

from metaloc_tuning.stats.anova import Anova


@pytest.fixture
def quick_pairs(monkeypatch):
    monkeypatch.setattr(Anova, "tukey", Anova.scheffe)  # the range distribution is slow, and tested in test_anova.py
