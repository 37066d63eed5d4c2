"""Searches over many instances: Dolan and Moré's performance profiles, and Demšar's critical difference."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from metaloc_tuning.stats.anova import range_quantile
from metaloc_tuning.stats.ranks import holm, rank_test
from metaloc_tuning.stats.ties import Floats, dense_ranks
from metaloc_tuning.stats.verdict import ALPHA

#: Objectives that differ by less than this share are one value, added up in another order.
SAME = 1e-11


def places(costs: Floats) -> Floats:
    """For costs by instance and search: each search's place on each instance, from 0. An infinite cost comes last."""
    found = np.full(costs.shape, float(costs.shape[1]))
    for place, row in zip(found, costs, strict=True):
        if (finite := np.isfinite(row)).any():
            place[finite] = dense_ranks(row[finite], SAME * np.abs(row[finite]).max())
    return found


def performance_ratios(costs: Floats) -> Floats:
    """Each positive cost over the least on its instance. A failure, which is infinite, stays so."""
    least = costs.min(axis=1, keepdims=True)
    return np.asarray(np.divide(costs, least, out=np.full(costs.shape, np.inf), where=np.isfinite(costs)))


def shares_within(values: Floats) -> tuple[Floats, Floats]:
    """The distinct finite values, and for each the share of all values that are no larger."""
    steps, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    return steps, counts.cumsum() / len(values)


class CriticalDifference(NamedTuple):
    #: From 1, the best first.
    mean_ranks: dict[str, float]
    friedman_p: float
    #: By Nemenyi's test, two mean ranks differ if they are at least this far apart.
    distance: float
    #: The longest stretches of searches that do not differ.
    cliques: list[list[str]]
    #: Winner and loser of each pair in a clique that its own sign test tells apart, after Holm's correction.
    hidden: list[tuple[str, str]]


def _sign_test_p(first: Floats, second: Floats) -> float:
    """Friedman's test for two searches, but exact. The approximation would make a claim from four instances."""
    decided = int((first != second).sum())
    return float(stats.binomtest(int((first < second).sum()), decided).pvalue) if decided else 1.0


def _apart_by_signs(place: dict[str, Floats]) -> list[tuple[str, str]]:
    """Nemenyi's distance grows with each search that is added. A pair's own wins and losses stay as they are."""
    pairs = list(itertools.combinations(place, 2))
    p_values = holm([_sign_test_p(place[a], place[b]) for a, b in pairs])
    different = [pair for pair, p in zip(pairs, p_values, strict=True) if p < ALPHA]
    return [(a, b) if np.sign(place[a] - place[b]).sum() < 0 else (b, a) for a, b in different]


def critical_difference(names: list[str], costs: Floats) -> CriticalDifference:
    """`costs` are by instance and search. No two searches differ unless Friedman's test is significant."""
    instances, searches = costs.shape
    test = rank_test(dict(zip(names, places(costs).T, strict=True)), blocked=True, noise=0.0)
    ranks = dict(sorted(test.mean_ranks.items(), key=lambda item: item[1]))
    distance = range_quantile(ALPHA, searches, math.inf) * math.sqrt(searches * (searches + 1) / (12 * instances))
    p = test.p if searches > 2 else _sign_test_p(*places(costs).T)
    reach = distance if p < ALPHA else math.inf
    cliques: list[list[str]] = []
    for rank in ranks.values():
        clique = [name for name, other in ranks.items() if 0 <= other - rank < reach]
        if len(clique) > 1 and not (cliques and set(clique) <= set(cliques[-1])):
            cliques.append(clique)
    apart = _apart_by_signs(dict(zip(names, places(costs).T, strict=True)))
    hidden = [pair for pair in apart if any(set(pair) <= set(clique) for clique in cliques)]
    return CriticalDifference(ranks, p, distance, cliques, hidden)
