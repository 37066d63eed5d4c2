import itertools

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import metaloc
import oracles
from mcflp.cases.instances import about, planted_cover
from mcflp.cases.scenarios import council_scenario, rows_of
from metaloc_mcflp import MCFLP, planning
from planning_support import villages
from strategies import awkward_instance, with_aims
from support import shared


def cost_of_steps(instance, period, before, levels):
    steps = enumerate(zip(before, levels, strict=True))
    return sum(oracles.site_cost(instance, period, site, *step) for site, step in steps)


def least_by_enumeration(instance):
    futures, cheapest = oracles.futures_of(instance), {tuple(instance.initial_levels): 0.0}
    for period in range(instance.periods):
        earlier, cheapest = cheapest, {}
        for levels in itertools.product(range(instance.services + 1), repeat=instance.sites):
            if oracles.meets_standards(instance, futures, period, levels):
                costs = [cost + cost_of_steps(instance, period, before, levels) for before, cost in earlier.items()]
                cheapest[levels] = min(costs, default=np.inf)
    return min(cheapest.values(), default=np.inf)


def tiny(seed):
    return with_aims(
        awkward_instance(seed, areas=5, sites=3, services=2, periods=2), seed, True, [None, "regret"][seed % 2]
    )


@pytest.mark.slow
@settings(max_examples=25)
@given(st.integers(0, 1000))
@example(74)  # no group has demand, and closing costs less than staying open
@example(672)  # a site is cheaper if it is built in two steps
@example(302)  # a site is needed only because two steps make it cheap
@example(118)  # a site is cheaper if it closes a period later
def test_the_search_finds_the_enumerated_least_and_the_rough_bound_is_not_above_it(seed):
    instance = tiny(seed)
    if (least := least_by_enumeration(instance)) == np.inf:
        with pytest.raises(metaloc.InputError, match="standard"):
            planning.least_budget(MCFLP(instance), certify=0, iterations=4)
        return
    row = planning.least_budget(MCFLP(instance), certify=0, iterations=12).table[0]
    assert row["budget"] == about(least) and row["budget lower bound"] <= least * (1 + 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [seed for seed in range(16) if least_by_enumeration(tiny(seed)) < np.inf])
def test_the_exact_model_proves_the_enumerated_least_from_a_poor_plan(seed):
    row = planning.least_budget(MCFLP(tiny(seed)), iterations=0).table[0]
    assert row["budget"] == about(least_by_enumeration(tiny(seed))) == row["budget lower bound"]


def test_a_planted_cover_is_found_whatever_the_budget_says():
    instance = planted_cover(areas=200, sites=150, planted=20).with_changes(budget=np.array([3.0]))
    answer = planning.least_budget(MCFLP(instance), certify=0, iterations=40)
    assert answer.table[0]["budget"] == answer.table[0]["openings"] == 20
    assert "needs more than the scenario's budget" in answer.verdict


def test_without_a_standard_it_reaches_everyone_and_saves_a_page(cli, tmp_path):
    path = council_scenario(tmp_path, services=[{"name": "lunch", "opening_cost": 1, "service_cost": 2}])
    answer = cli.json("least-budget", path, "--iterations", 3, "--out", tmp_path / "out")
    assert [(row["budget"], row["served"]) for row in answer["table"]] == [(4, 0), (4 + 2 * 175, 175)]
    assert "No plan meets it with less." in answer["verdict"]
    assert [row["needed"] for row in rows_of(tmp_path / "out" / "money-by-period.csv")] in (["0", "4"], ["0.0", "4.0"])
    cli("report", tmp_path / "out")
    assert "Money by period" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "sites"), [(["--level", 90], 2), (["--level", 60, "--by", "ward"], 2), (["--level", 50], 1)]
)
def test_options_set_the_standard(cli, tmp_path, options, sites):
    """The villages have 100, 60, 10 and 5 people. The first two are one ward, and the third is the other."""
    answer = cli.json("least-budget", council_scenario(tmp_path), *options, "--iterations", 5, "--certify", 0)
    assert answer["table"][0]["budget"] == sites


@pytest.mark.parametrize(("options", "words"), [(["--level", 0], "--level"), (["--certify", -1], "--certify")])
def test_bad_options_are_refused(cli, tmp_path, options, words):
    assert words in cli.refusal("least-budget", council_scenario(tmp_path), *options)


def test_an_area_that_no_site_reaches_is_named(cli, tmp_path):
    path = council_scenario(tmp_path, areas="id,x,y,demand\na,0,0,100\nfar,99,0,5\n")
    assert "area 'far'" in cli.refusal("least-budget", path)


@pytest.mark.slow
def test_san_francisco_needs_eight_sites(cli):
    row = cli.json("least-budget", shared("data", "san-francisco", "scenario.yaml"))["table"][0]
    assert row["budget"] == row["budget lower bound"] == 8


def test_the_verdict_gives_money_its_unit(cli, tmp_path):
    path = council_scenario(tmp_path, services=[{"name": "lunch", "opening_cost": 1}], units={"money": "£m"})
    assert "a budget of £4m," in cli.json("least-budget", path, "--iterations", 3)["verdict"]


def test_the_row_without_money_to_serve_is_not_called_a_cut(cli, tmp_path):
    path = villages(tmp_path, existing="W", services=[{"name": "care", "opening_cost": 10, "service_cost": 1}])
    answer = planning.least_budget(metaloc.load(path), certify=0, iterations=3)
    assert answer.cases[0].cuts and "cuts" not in answer.verdict
    answer.save(tmp_path / "out")
    cli("report", tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "plan cuts" not in page and "seeks the least money" in page
