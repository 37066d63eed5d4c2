"""A Gaussian process with a Matérn 5/2 kernel (Rasmussen and Williams, 2006, chapters 2 and 5).

A score is a smooth function of the setting, plus an effect of the blocks that it ran on, plus noise. Each group of
columns has a length scale of its own, so the model learns which parameters matter.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve, lapack
from scipy.optimize import minimize

from metaloc_tuning.stats.ties import Floats

#: The variances of the constant and of a block's effect. Scores have a variance near 1.
CONSTANT, BLOCK_EFFECT = 4.0, 0.05
#: This share of a run's noise is the setting's own, and stays however often it runs.
ROUGHNESS = 0.05
#: The spread of the priors on the logarithms of the length scales, and of the two variances.
LENGTH_SPREAD, VARIANCE_SPREAD = 1.0, 1.5
USUAL_SIGNAL, USUAL_NOISE, LEAST_NOISE = 1.0, 0.3, 0.005
FITTING_STEPS = 25
#: A random function is a sum of this many waves.
WAVES = 64

Function = Callable[[Floats], Floats]


class Data(NamedTuple):
    #: [setting, column]
    points: Floats
    #: [column]: the index of its group.
    groups: NDArray[np.intp]
    #: [setting]: the mean score, and the number of runs behind it.
    scores: Floats
    counts: Floats
    #: [setting, block]: the share of the setting's runs that were on the block.
    shares: Floats


class Scales(NamedTuple):
    #: [group]
    lengths: Floats
    signal: float
    noise: float


def usual_length(dimensions: float) -> float:
    """It grows like the distance between random points (Hvarfner, Hellsten and Nardi, 2024)."""
    return float(0.35 * np.sqrt(dimensions))


def _distances(first: Floats, second: Floats) -> Floats:
    """Times the square root of 5, as the kernel needs them."""
    squares = (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * first @ second.T
    return np.asarray(np.sqrt(5 * np.maximum(squares, 0)))


def _matern(distances: Floats) -> Floats:
    return np.asarray((1 + distances + distances**2 / 3) * np.exp(-distances))


def _noise_shares(data: Data) -> Floats:
    return np.asarray(1 / data.counts + ROUGHNESS)


def _shared(data: Data) -> Floats:
    return np.asarray(CONSTANT + BLOCK_EFFECT * data.shares @ data.shares.T)


def fit_scales(data: Data, length: float) -> Scales:
    """The most probable scales, given the data and a prior around this length."""
    count, shared, noise_shares = int(data.groups.max()) + 1, _shared(data), _noise_shares(data)
    usual = np.log([*[length] * count, USUAL_SIGNAL, USUAL_NOISE])
    spreads = np.array([*[LENGTH_SPREAD] * count, VARIANCE_SPREAD, VARIANCE_SPREAD])

    def loss_and_gradient(logs: Floats) -> tuple[float, Floats]:
        signal, noise = np.exp(logs[count:])
        points = data.points / np.exp(logs[data.groups])
        distances = _distances(points, points)
        decay = signal * np.exp(-distances)
        smooth = decay * (1 + distances + distances**2 / 3)
        factor = cho_factor(smooth + shared + np.diag(noise * noise_shares), lower=True, check_finite=False)
        weights, lower = cho_solve(factor, data.scores), np.tril(lapack.dpotri(factor[0], lower=True)[0])
        residual = lower + np.tril(lower, -1).T - np.outer(weights, weights)
        slopes = residual * decay * (1 + distances) * (5 / 3)
        by_column = slopes.sum(axis=1) @ points**2 - (points * (slopes @ points)).sum(axis=0)
        variances = [(residual * smooth).sum() / 2, noise * residual.diagonal() @ noise_shares / 2]
        gradient = np.concatenate([np.bincount(data.groups, by_column, count), variances])
        surprise = (logs - usual) / spreads
        loss = data.scores @ weights / 2 + np.log(factor[0].diagonal()).sum() + surprise @ surprise / 2
        return float(loss), gradient + surprise / spreads

    bounds = [(np.log(0.02), np.log(100))] * count + [(np.log(0.01), np.log(100)), (np.log(LEAST_NOISE), np.log(4))]
    options = {"maxfun": FITTING_STEPS, "ftol": 1e-4}
    found = np.exp(minimize(loss_and_gradient, usual, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x)
    return Scales(found[:count], float(found[count]), float(found[count + 1]))


class GaussianProcess:
    def __init__(self, data: Data, scales: Scales) -> None:
        self._lengths, self._signal = scales.lengths[data.groups], scales.signal
        self._points, self._scores = data.points / self._lengths, data.scores
        self._noise = scales.noise * _noise_shares(data)
        smooth = scales.signal * _matern(_distances(self._points, self._points))
        self._factor = cho_factor(smooth + _shared(data) + np.diag(self._noise), lower=True, check_finite=False)
        self._weights = cho_solve(self._factor, data.scores, check_finite=False)
        #: The expected score of each setting in the data.
        self.fitted: Floats = smooth @ self._weights + CONSTANT * self._weights.sum()

    def _explained(self, scaled: Floats, weights: Floats) -> Floats:
        return np.asarray(self._signal * _matern(_distances(scaled, self._points)) @ weights + CONSTANT * weights.sum())

    def mean(self, points: Floats) -> Floats:
        return self._explained(points / self._lengths, self._weights)

    def sample(self, rng: np.random.Generator, boldness: float) -> Function:
        """A function that might be the true one (Wilson and others, 2020). With a `boldness` of 0 it is the mean."""
        frequencies = rng.normal(size=(len(self._lengths), WAVES)) / np.sqrt(rng.chisquare(5, WAVES) / 5)
        phases, heights = rng.uniform(0, 2 * np.pi, WAVES), rng.normal(size=WAVES) * np.sqrt(2 * self._signal / WAVES)

        def prior(scaled: Floats) -> Floats:
            return np.asarray(boldness * np.cos(scaled @ frequencies + phases) @ heights)

        noise = boldness * rng.normal(size=len(self._noise)) * np.sqrt(self._noise)
        weights = cho_solve(self._factor, self._scores - prior(self._points) - noise, check_finite=False)
        return lambda points: prior(points / self._lengths) + self._explained(points / self._lengths, weights)
