import pytest

import metaloc
from mcflp.cases.instances import small_city
from mcflp.cases.proposals import Scatter
from metaloc.testing import check_plugins
from metaloc_mcflp import MCFLP
from support import ROOT

SHORT = {"extends": "city", "initialiser.effort": 20, "perturbations": {"name": "anneal", "effort": 10}}


def counts(result):
    return {row["name"]: row for row in result.components if row["kind"] == "neighbourhood"}


@pytest.mark.slow
@pytest.mark.parametrize("scenario", [None, "robust.yaml"])
def test_a_researchers_proposal_joins_the_annealer_compiled_or_not(scenario):
    problem = metaloc.load(ROOT / "examples" / "town" / scenario) if scenario else MCFLP(small_city())
    search = SHORT | {"add_neighbourhoods": [{"name": Scatter, "weight": 5}]}
    compiled, plain = (metaloc.solve(problem, search | {"compiled": each}, iterations=2) for each in (True, False))
    assert list(counts(compiled)) == [*MCFLP.implied_neighbourhoods, "scatter"]
    own = counts(compiled)["scatter"]
    assert own["tries"] > own["acceptances"] >= own["gains"] > 0
    assert (compiled.solution, counts(compiled), compiled.message) == (plain.solution, counts(plain), plain.message)


def test_the_released_odds_and_the_weights_both_switch_a_neighbourhood():
    result = metaloc.solve(
        MCFLP(small_city()),
        SHORT,
        iterations=1,
        overrides={
            "initialiser.pairing": 0,
            "perturbations.anneal.pairing": 0,
            "neighbourhoods.retiming.weight": 1e-12,
        },
    )
    assert [name for name, row in counts(result).items() if not row["tries"]] == ["retiming", "pairing"]


def test_a_search_that_takes_no_neighbourhoods_says_so(problem):
    result = metaloc.solve(problem, {"add_neighbourhoods": Scatter}, iterations=1)
    assert "they were not used. Add the perturbation `anneal`." in result.message


@metaloc.neighbourhood(problems="mcflp")
class Drawn:
    def draw(self, data, plan, rng):
        return 0


@metaloc.neighbourhood(problems="mcflp")
class Meddling:
    def propose(self, draft, site, period, rng):
        draft.plan[site, period] = 1


@metaloc.neighbourhood(problems="mcflp")
class Overrunning:
    def propose(self, draft, site, period, rng):
        draft.edit(site)[period + 1] = 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("neighbourhood", "expected"),
    [(Drawn, "needs the method propose"), (Meddling, "read-only"), (Overrunning, "draft.edit(site)[period + 1] = 1")],
)
def test_check_finds_a_faulty_proposal(neighbourhood, expected):
    (fault,) = check_plugins([neighbourhood]).faults
    assert expected in fault
