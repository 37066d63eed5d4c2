import pytest

import metaloc
import oracles
from metaloc_mcflp import MCFLP, generate


@pytest.mark.parametrize("family", ["tiered", "crowded", "closing"])
@pytest.mark.parametrize("repair", ["greedy_repair", "beam_repair"])
def test_destroying_and_repairing_comes_close_to_the_enumerated_optimum(family, repair):
    instance = generate(family=family, areas=5, sites=3, services=2, periods=2, seed=4)
    search = {"extends": "alns", "initialiser": "status_quo", "repair": repair, "verify": True}
    found = metaloc.solve(MCFLP(instance), search, iterations=40).objective
    assert found == pytest.approx(oracles.optimum(instance), rel=1e-9 if repair == "beam_repair" else 0.1)
