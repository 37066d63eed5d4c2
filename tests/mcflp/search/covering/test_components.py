import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import metaloc
from mcflp.cases.instances import cover
from metaloc_mcflp import MCFLP


def best_cover(instance):
    """By the textbook model."""
    areas, sites = instance.areas, instance.sites
    rows = np.block([[-instance.attractiveness, np.eye(areas)], [instance.opening_cost[0].T, np.zeros((1, areas))]])
    limits = LinearConstraint(rows, ub=np.append(np.zeros(areas), instance.budget))
    value, whole = np.append(np.zeros(sites), -instance.demand), np.arange(sites + areas) < sites
    return -milp(value, integrality=whole, bounds=(0, 1), constraints=limits, options={"mip_rel_gap": 0}).fun


@pytest.mark.parametrize(("seed", "equal_costs"), [(0, True), (0, False), (1, True), (1, False)])
def test_the_default_finds_the_best_cover(seed, equal_costs):
    instance = cover(9000, equal_costs, seed)
    assert metaloc.solve(MCFLP(instance), iterations=8).objective == pytest.approx(best_cover(instance))


@pytest.mark.parametrize(("field", "value"), [("capacity", 10.0), ("service_cost", 0.5)])
def test_one_capacity_or_service_cost_is_no_cliff(field, value):
    instance = cover(9000, equal_costs=True)
    pure = metaloc.solve(MCFLP(instance), iterations=8)
    table = getattr(instance, field).copy()
    table[0, np.argmin(pure.solution)] = value  # at a site that the best plan does without
    result = metaloc.solve(MCFLP(instance.with_changes(**{field: table})), iterations=12)
    assert [each["name"] for each in result.config["perturbations"]] == ["anneal_cover", "anneal"]
    assert result.objective == pytest.approx(pure.objective)
