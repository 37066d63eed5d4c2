"""False alarms and power of `compare`, on simulated tables whose methods have unequal spreads."""

import functools
from typing import NamedTuple
from unittest import mock

import numpy as np
from scipy import interpolate, stats

from common import in_parallel, parser, print_table
from metaloc_tuning import compare
from metaloc_tuning.stats import anova
from metaloc_tuning.stats.verdict import ALPHA


class Design(NamedTuple):
    """Each method's mean and standard deviation, where no real difference is sought."""

    means: list[float]
    spreads: list[float]
    #: Normal errors, or exponential ones, which are skewed as gaps are.
    is_skewed: bool = False
    blocked: bool = True


DESIGNS = {
    "Equal spreads": Design([0, 0, 0, 0], [1, 1, 1, 1]),
    "Spreads 1, 1, 2, 2": Design([0, 0, 0, 0], [1, 1, 2, 2]),
    "One noisy method": Design([0, 0, 0, 0], [1, 1, 1, 10]),
    "Two weak baselines": Design([0, 0, 100, 100], [1, 1, 30, 30]),
    "Two weak baselines, skewed": Design([0, 0, 100, 100], [1, 1, 30, 30], is_skewed=True),
    "One noisy method, skewed": Design([0, 0, 0, 0], [1, 1, 1, 10], is_skewed=True),
    "Equal spreads, no blocks": Design([0, 0, 0, 0], [1, 1, 1, 1], blocked=False),
    "Two weak baselines, no blocks": Design([0, 0, 100, 100], [1, 1, 30, 30], blocked=False),
}
#: For the power, the first method gains this many standard errors of its difference from the second.
GAIN = 4.0


@functools.cache
def range_tails(groups, df):
    """SciPy's tail of the studentized range takes most of a comparison's time, so it is tabulated once."""
    points = np.linspace(0, 12, 61)
    return interpolate.PchipInterpolator(points, stats.studentized_range.sf(points, groups, df))


def simulate(design, count, gain, rng):
    shape = (len(design.means), count)
    errors = rng.exponential(size=shape) - 1 if design.is_skewed else rng.normal(size=shape)
    table = np.array(design.means)[:, None] + np.array(design.spreads)[:, None] * errors
    table[0] -= gain * np.hypot(*design.spreads[:2]) / np.sqrt(count)
    table += 10 * rng.normal(size=count) if design.blocked else 0
    rows = [{"method": method, "instance": at, "cost": cost} for (method, at), cost in np.ndenumerate(table)]
    return compare(rows, "method", "cost", "instance" if design.blocked else None, better="lower")


def rates(name, count, tables):
    design, rng, outcomes = DESIGNS[name], np.random.default_rng([list(DESIGNS).index(name), count]), []
    with mock.patch.object(anova, "range_tail", lambda value, *shape: range_tails(*shape)(min(value, 12))):
        for _ in range(tables):
            same, better = simulate(design, count, 0.0, rng), simulate(design, count, GAIN, rng)
            equal = [pair for pair in same.tukey if design.means[int(pair.a)] == design.means[int(pair.b)]]
            outcomes.append(
                {
                    "false alarms %": any(same.differ(pair.a, pair.b) for pair in equal),
                    "false alarms of Tukey alone %": any(pair.p < ALPHA for pair in equal),
                    "power %": better.is_ahead("0", "1"),
                    "power of Tukey alone %": better.tukey[0].p < ALPHA and better.tukey[0].diff > 0,
                }
            )
    shares = {key: round(100 * float(np.mean([each[key] for each in outcomes])), 1) for key in outcomes[0]}
    return {"design": name, "instances": count} | shares


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--tables", type=int, default=2000, help="simulated tables for each figure")
    arguments = options.parse_args()
    jobs = [(name, count, arguments.tables) for name in DESIGNS for count in (6, 20)]
    print_table("Verdicts", in_parallel(rates, jobs, arguments.workers))
