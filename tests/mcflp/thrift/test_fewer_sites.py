import numpy as np
import pytest

import metaloc
from mcflp.cases.instances import planted_cover
from metaloc_mcflp import MCFLP
from metaloc_mcflp.thrift.trimming import thrifty_plan
from support import shared


def test_a_plan_that_opens_every_site_shrinks_to_the_planted_cover():
    instance = planted_cover(areas=120, sites=80, planted=12).with_changes(budget=np.array([80.0]), standards=())
    problem = MCFLP(instance)
    plan = thrifty_plan(problem, np.ones((80, 1), np.int64))
    assert plan.sum() == 12 and problem.evaluate(plan).objective == instance.demand.sum()


def test_under_nearest_it_keeps_one_near_site_for_each_area():
    planted = planted_cover(areas=120, sites=80, planted=12)
    shares = np.where(planted.attractiveness > 0, 0.7, 0.1)
    problem = MCFLP(
        planted.with_changes(budget=np.array([80.0]), standards=(), attractiveness=shares, overlap="nearest")
    )
    plan = thrifty_plan(problem, np.ones((80, 1), np.int64))
    assert plan.sum() == 12 and problem.evaluate(plan).objective == pytest.approx(0.7 * planted.demand.sum())


def test_san_francisco_gets_the_eight_sites_that_serve_everyone():
    instance = metaloc.load(shared("data", "san-francisco", "scenario.yaml")).instance
    result = metaloc.solve(MCFLP(instance.with_changes(budget=np.array([15.0]))), iterations=5)
    assert (np.sum(result.solution), result.objective) == (8, instance.demand.sum())
