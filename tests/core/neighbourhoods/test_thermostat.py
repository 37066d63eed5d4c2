import numpy as np
import pytest

from metaloc.compiling.random import Random, seeded
from metaloc.neighbourhoods.thermostat import Thermostat, ThermostatState


def share_taken(thermostat, worsenings):
    rng = Random(seeded(np.random.default_rng(0)))
    return np.mean([thermostat.takes(each, rng) for each in worsenings.tolist()][len(worsenings) // 2 :])


@pytest.mark.parametrize("unit", [1e-9, 1e9])
@pytest.mark.parametrize("rate", [0.3, 0.03])
def test_it_finds_the_temperature_for_a_rate_in_any_unit(unit, rate):
    thermostat = Thermostat(ThermostatState())
    thermostat.aim_at(rate)
    assert share_taken(thermostat, np.random.default_rng(1).exponential(unit, 40_000)) == pytest.approx(rate, rel=0.15)
    # For exponential worsenings, the rate is T / (T + unit).
    assert 1 / thermostat.state.coldness == pytest.approx(unit * rate / (1 - rate), rel=0.3)


def test_a_fixed_temperature_is_the_metropolis_rule_and_a_rate_of_0_takes_nothing():
    thermostat = Thermostat(ThermostatState())
    thermostat.fix(2.0)
    assert share_taken(thermostat, np.full(20_000, 3.0)) == pytest.approx(np.exp(-1.5), rel=0.05)
    thermostat.aim_at(0.0)
    assert share_taken(thermostat, np.full(100, 1e-9)) == 0
