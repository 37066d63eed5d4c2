"""Which parameters decide the score: the variation between trials that each explains, the strongest first."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from optuna.distributions import CategoricalDistribution
from optuna.trial import FrozenTrial

from metaloc_tuning.stats.ties import Floats

#: A range is cut into up to this many parts, with about this many trials in each.
MOST_PARTS, TRIALS_IN_A_PART = 5, 4


def _parts(trials: Sequence[FrozenTrial], name: str) -> list[list[int]]:
    """The trials that have the parameter, grouped by its value."""
    values = {index: trial.params[name] for index, trial in enumerate(trials) if name in trial.params}
    labels: list[Any] = list(values.values())
    count = min(MOST_PARTS, max(2, len(values) // TRIALS_IN_A_PART))
    is_choice = isinstance(trials[min(values)].distributions[name], CategoricalDistribution)
    is_numeric = all(isinstance(label, int | float) for label in labels)
    if len(set(labels)) > count and (not is_choice or (is_numeric and len(set(labels)) > len(labels) / 2)):
        labels = np.searchsorted(np.quantile(labels, np.arange(1, count) / count), labels).tolist()
    parts: dict[Any, list[int]] = {}
    for index, label in zip(values, labels, strict=True):
        parts.setdefault(label, []).append(index)
    return list(parts.values())


def _explain(scores: Floats, parts: list[list[int]]) -> tuple[float, Floats]:
    """The sum of squares between the parts, less what chance would give, and the scores without that effect."""
    members = np.concatenate(parts)
    centre, rest = scores[members].mean(), scores.copy()
    for part in parts:
        rest[part] -= scores[part].mean() - centre
    between, within = ((scores - rest) ** 2).sum(), ((rest[members] - centre) ** 2).sum()
    return float(between - (len(parts) - 1) * within / max(1, len(members) - len(parts))), rest


def importance(trials: Sequence[FrozenTrial]) -> dict[str, float]:
    """Shares that add up to 1, or nothing where no parameter explains anything.

    Each parameter is credited only with what the stronger ones leave, since a sampler's choices go together.
    """
    scores = np.array([trial.value for trial in trials], float)
    waiting = {name: _parts(trials, name) for name in sorted({name for trial in trials for name in trial.params})}
    explained = {}
    while waiting:
        options = {name: _explain(scores, parts) for name, parts in waiting.items()}
        name = max(options, key=lambda name: options[name][0])
        explained[name], scores = max(0.0, options[name][0]), options[name][1]
        del waiting[name]
    total = sum(explained.values())
    return {name: amount / total for name, amount in explained.items()} if total else {}
