"""What the exploration's runs say about all settings. One run is mostly noise, but similar settings share runs."""

import statistics
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from metaloc_tuning.stats.ties import Floats
from metaloc_tuning.study.racing.gaussian_process import Data, GaussianProcess, Scales, fit_scales, usual_length
from metaloc_tuning.study.racing.history import History
from metaloc_tuning.study.space.axes import Axis, Setting
from metaloc_tuning.study.space.space import Space

#: The model sees at most this many settings, since its cost grows with the cube of their number.
MOST_SETTINGS = 600
#: A run without a result has at least this score, also where many runs share the last rank with it.
FAILED_SCORE = 2.0
#: The model is fitted once it has this many runs, and again each time that their number has grown by this factor.
FIRST_FIT, GROWTH = 8, 1.4


def normal_scores(costs: Sequence[float]) -> Floats:
    """The ranks as quantiles of a normal distribution. So no instance's unit and no outlier decides the study."""
    scores = ndtri(rankdata(costs) / (len(costs) + 1))
    return np.asarray(np.where(np.isinf(costs) & np.isfinite(costs).any(), np.maximum(scores, FAILED_SCORE), scores))


class Encoding:
    """Settings as points. A number has one column, a choice has one for each value, and what does not apply is 0."""

    def __init__(self, space: Space) -> None:
        self._columns: dict[str, int] = {}
        groups: list[int] = []
        widths = {name: 1 for design in space.designs.values() for name in design.traits(list(design.options))}
        for name, axis in space.axes.items():
            if axis.key not in space.designs:
                widths[name] = 1 if axis.is_ordered else len(axis.values)
        for group, (name, width) in enumerate(widths.items()):
            self._columns[name] = len(groups)
            groups += [group] * width
        self.groups, self._designed = np.array(groups), set(space.designs)

    def fill(self, points: Floats, axis: Axis, positions: Floats) -> None:
        """Set each point's place on the axis."""
        first = self._columns[axis.name]
        if axis.is_ordered:
            points[:, first] = positions - 0.5
        else:
            points[:, first : first + len(axis.values)] = 0
            points[np.arange(len(points)), first + (positions * len(axis.values)).astype(int)] = np.sqrt(0.5)

    def point(self, setting: Setting) -> Floats:
        points = np.zeros((1, len(self.groups)))
        for axis in setting.axes:
            if axis.key not in self._designed:
                self.fill(points, axis, np.array([axis.position(setting.picks[axis.name])]))
        for name, value in setting.traits.items():
            points[0, self._columns[name]] = value
        return np.asarray(points[0])


class Model:
    """Lower scores are better."""

    def __init__(self, trials: list[int], data: Data, scales: Scales, encoding: Encoding) -> None:
        self.process, self.encoding = GaussianProcess(data, scales), encoding
        #: The standard deviation of one run's score.
        self.noise = float(np.sqrt(scales.noise))
        #: By trial, the best first: its expected score.
        self.expected = {trials[index]: float(self.process.fitted[index]) for index in np.argsort(self.process.fitted)}

    def predict(self, settings: Sequence[Setting]) -> Floats:
        return self.process.mean(np.array([self.encoding.point(setting) for setting in settings]))


class Modeller:
    """A model depends only on the runs that it is given, so a resumed study comes to the same one."""

    def __init__(self, space: Space, history: History, has_default: bool) -> None:
        """`has_default` says whether the default is a point of the space."""
        self._history, self._encoding, self._has_default = history, Encoding(space), has_default
        self._points: dict[int, Floats] = {}
        self._scales: dict[int, Scales] = {}
        self._latest: tuple[int, Model | None] = (0, None)

    def _data(self, known: int) -> tuple[list[int], Data]:
        history, scores = self._history, dict[int, dict[int, float]]()
        for block, costs in history.by_block(0, known).items():
            if block < history.blocks:
                for trial, score in zip(costs, normal_scores(list(costs.values())), strict=True):
                    scores.setdefault(trial, {})[block] = score
        means = {trial: statistics.fmean(own.values()) for trial, own in scores.items() if trial or self._has_default}
        trials = sorted(means)
        if len(trials) > MOST_SETTINGS:  # the latest, and the best of the others
            half = MOST_SETTINGS // 2
            trials = sorted(trials[:-half], key=means.__getitem__)[:half] + trials[-half:]
        shares = np.zeros((len(trials), history.blocks))
        for row, trial in zip(shares, trials, strict=True):
            row[list(scores[trial])] = 1 / len(scores[trial])
            if trial not in self._points:
                self._points[trial] = self._encoding.point(history.settings[trial])
        points, counts = np.array([self._points[trial] for trial in trials]), np.count_nonzero(shares, axis=1)
        return trials, Data(points, self._encoding.groups, np.array([means[trial] for trial in trials]), counts, shares)

    def model(self, known: int) -> Model | None:
        """From the exploration's runs among the first `known` runs. None while they are too few."""
        history = self._history
        useful = [index for index, run in enumerate(history.runs[:known]) if run.block < history.blocks and run.trial]
        if len(useful) < FIRST_FIT:
            return None
        if self._latest[0] != len(useful):
            milestone = FIRST_FIT
            while int(milestone * GROWTH) <= len(useful):
                milestone = int(milestone * GROWTH)
            if milestone not in self._scales:
                trials, data = self._data(useful[milestone - 1] + 1)
                dimensions = statistics.fmean(len(history.settings[trial].axes) for trial in trials)
                self._scales[milestone] = fit_scales(data, usual_length(dimensions))
            self._latest = len(useful), Model(*self._data(useful[-1] + 1), self._scales[milestone], self._encoding)
        return self._latest[1]
