"""The Metropolis rule, with a temperature that finds itself.

A change that worsens the cost by d is taken with the probability exp(-d / T). Temperatures depend on a problem's
units, but the share of worsening changes that are taken does not. So a search names that *rate*, and the thermostat
steers T towards it, as in Lam and Delosme's schedule (1988). After each *window* of changes it takes a damped Newton
step on log(rate) as a function of log(T), whose slope the window has measured too.
"""

import math
from dataclasses import dataclass

from metaloc.compiling import record
from metaloc.compiling.random import Random

#: A change that is this many temperatures worse is never taken.
HOPELESS = 14.0
#: A window is long enough to take about this many worsening changes at the rate that is aimed at.
TAKEN_A_WINDOW = 20
#: A window corrects this share of its error, but changes log(T) by no more than LARGEST_STEP.
DAMPING, LARGEST_STEP = 0.3, 0.5
#: The slope is not trusted below this.
LEAST_SLOPE = 0.5


@record
class ThermostatState:
    #: 1 / T. It is 0 until the first worsening has given a scale, and infinite when nothing worse is taken.
    coldness: float
    rate: float
    slope: float
    #: The window: how many worsenings it is to see and has seen, their probabilities, and these times d / T.
    length: float
    seen: int
    probabilities: float
    moments: float


@dataclass
class Thermostat:
    state: ThermostatState

    def aim_at(self, rate: float) -> None:
        """From Python. The temperature moves at once by what the latest slope predicts."""
        state = self.state
        if rate == 0 or state.rate == 0:
            self.fix(0.0)
            state.coldness = 0.0 if rate else math.inf
        else:
            state.coldness *= (state.rate / rate) ** (1 / max(1.0, state.slope))
        state.rate, state.length = rate, TAKEN_A_WINDOW / rate if rate else math.inf

    def fix(self, temperature: float) -> None:
        """From Python. Hold this temperature."""
        self.state.coldness, self.state.length = 1 / temperature if temperature else math.inf, math.inf

    def takes(self, worsening: float, rng: Random) -> bool:
        """Whether to take a change that worsens the cost by this much, which is more than 0."""
        state = self.state
        if not worsening < math.inf:
            return False
        if state.coldness == 0:
            state.coldness = -math.log(state.rate) / worsening
        if state.seen >= state.length:
            self._end_window()
        state.seen += 1
        exponent = worsening * state.coldness
        if exponent > HOPELESS:
            return False
        probability = math.exp(-exponent)
        state.probabilities += probability
        state.moments += probability * exponent
        return rng.random() < probability

    def _end_window(self) -> None:
        state, step = self.state, -LARGEST_STEP
        if state.probabilities > 0:
            state.slope = max(LEAST_SLOPE, state.moments / state.probabilities)
            step = DAMPING * math.log(state.probabilities / (state.seen * state.rate)) / state.slope
        state.coldness *= math.exp(max(-LARGEST_STEP, min(LARGEST_STEP, step)))
        state.seen, state.probabilities, state.moments = 0, 0.0, 0.0


def between(start: float, end: float, progress: float) -> float:
    """Geometrically from `start` to `end`, or in a straight line if one of them is 0."""
    return start * math.pow(end / start, progress) if start and end else start + (end - start) * progress
