"""Tuning studies and significance tests for metaloc."""

from typing import TYPE_CHECKING

from metaloc import lazy_names

if TYPE_CHECKING:
    from metaloc_tuning.stats.comparison import Comparison as Comparison
    from metaloc_tuning.stats.comparison import compare as compare
    from metaloc_tuning.study.result import StudyResult as StudyResult
    from metaloc_tuning.study.tuning import tune as tune
else:
    __all__, __getattr__ = lazy_names(
        __name__,
        {"stats.comparison": ["Comparison", "compare"], "study.result": ["StudyResult"], "study.tuning": ["tune"]},
    )
