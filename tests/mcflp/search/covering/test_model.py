import numpy as np
import pytest
from hypothesis import given, settings

from mcflp.cases.instances import contested
from metaloc_mcflp import MCFLP, edit
from metaloc_mcflp.search.covering.basin_hopping import build_hopping, hop
from metaloc_mcflp.search.covering.heat_bath import build_heat_bath, sample
from metaloc_mcflp.search.covering.model import CoverModel
from strategies import random_plan, seeds


@settings(max_examples=200)
@given(seeds)
def test_a_cover_values_its_plans_exactly_where_there_is_nothing_to_share_out(seed):
    """That is without capacities and service costs: in one period and service, or else with whole shares."""
    rng, is_single = np.random.default_rng(seed), seed % 2
    base = contested(seed, **{"services": 1, "periods": 1} if is_single else {}).instance
    shares = base.attractiveness if is_single else np.ceil(base.attractiveness)
    instance = base.with_changes(
        attractiveness=shares, capacity=base.capacity + np.inf, service_cost=0 * base.capacity.clip(max=1)
    )
    problem, unlimited = MCFLP(instance), MCFLP(instance.with_changes(budget=instance.budget + 1e9))
    start = edit.legalise(problem, random_plan(instance, rng) * (rng.random((instance.sites, 1)) < 0.4))
    row = np.sort(rng.integers(1, instance.services + 1, instance.periods))
    model = CoverModel(problem, start, row)
    if not len(free := np.flatnonzero(model.has_choice)):
        return
    covered = model.cover(free, np.ones(instance.periods), rng)
    bath, hopping, status = build_heat_bath(len(free)), build_hopping(covered), covered.status
    for turn in range(6):
        if turn % 2 and status.count:
            hop(covered, hopping, 10.0, 5.0)
        else:
            sample(covered, bath, 10.0, 10.0)
        assert sorted(covered.chosen[: status.count]) == np.flatnonzero(covered.is_open).tolist()
        plan = start.copy()
        plan[free] = covered.is_open[:, None] * row
        gain = unlimited.evaluate(plan).objective - unlimited.evaluate(start).objective
        assert status.value == pytest.approx(gain, abs=1e-7)
        if is_single:
            assert status.money == pytest.approx(instance.budget[0] - instance.step_costs(plan).sum(), abs=1e-7)
