import json

import numpy as np
import pytest
from hypothesis import given, settings

import metaloc
import oracles
from mcflp.cases.scenarios import council_scenario, rows_of
from metaloc_mcflp import MCFLP, Future, service_cuts
from strategies import awkward_instance, random_plan, seeds
from support import write

SERVICES = [
    {"name": "social", "service_cost": 1, "opening_cost": 500},
    {"name": "day care", "weight": 12, "service_cost": 1, "opening_cost": 600},
]


def one_hall(folder, **keys):
    """The upgrade takes the first year's whole budget, so that nobody is served in that year."""
    keys = {"budget": [100, 400], "services": SERVICES, "demand": "demand.csv"} | keys
    path = council_scenario(folder, "id,x,y\ntown,0,0\n", **keys)
    write(folder / "demand.csv", "area,social,day care\ntown,100,300\n")
    write(folder / "sites.csv", "id,x,y,existing\nHall,0,0,social\n")
    return path


def moving(folder, **keys):
    """The site of the small ward South is open, and the budget runs one site."""
    services = [{"name": "lunch", "opening_cost": 0, "running_cost": 1}]
    path = council_scenario(folder, **{"services": services, "closing_cost": 0, "groups": "Ward"} | keys)
    write(folder / "sites.csv", "id,x,y,existing\nA,0,0,\nC,20,0,lunch\n")
    return metaloc.load(path)


def test_a_cut_is_named_at_the_top_and_in_the_files(cli, tmp_path):
    text = cli("solve", one_hall(tmp_path), "--iterations", 3, "--out", tmp_path / "out").stdout
    cut = "The plan cuts social: in 2030 it serves 100 fewer people than the 100 that doing nothing would."
    assert text.splitlines()[:2] == [
        "In 2031 the plan serves 300 more people with day care than doing nothing would.",
        cut,
    ]
    assert json.loads((tmp_path / "out" / "plan.json").read_text())["cuts"]["sentences"] == [cut]
    cuts = [(row["period"], row["service"], row["fewer"]) for row in rows_of(tmp_path / "out" / "cuts.csv")]
    assert cuts == [("2030", "social", "100.0"), ("2030", "", "100.0")]
    people = rows_of(tmp_path / "out" / "people.csv")
    assert [float(row["more_than_status_quo"]) for row in people] == [-100, 0, 0, 300]


def test_a_group_is_named_although_the_region_gains(tmp_path):
    cuts = service_cuts(moving(tmp_path, units={"people": "residents"}), [[1, 1], [0, 0]], "'mine'")
    assert cuts.sentences == [
        "'mine' cuts lunch for Ward South in 2030 and 2031: at worst, in 2030, it serves 10 fewer residents than "
        "the 10 that doing nothing would."
    ]


def test_several_groups_are_named_with_their_own_periods(tmp_path):
    instance = moving(tmp_path, periods=[1, 2, 3], budget=2).instance.with_changes(initial_levels=np.ones(2, int))
    assert service_cuts(MCFLP(instance), [[1, 1, 0], [0, 0, 0]]).sentences == [
        "The plan cuts lunch in every period: at worst, in period 3, it serves 110 fewer people than the 110 that "
        "doing nothing would.",
        "The plan cuts lunch for Ward North (in period 3) and South (in every period): at worst, in period 3 for "
        "North, it serves 100 fewer people than the 100 that doing nothing would.",
    ]


def test_periods_that_cannot_pay_for_the_status_quo_are_left_out_and_named(tmp_path):
    problem, plan = moving(tmp_path, budget=[1, 0]), np.array([[1, 0], [0, 0]])
    cuts = service_cuts(problem, plan)
    assert [(row["group"], row["period"]) for row in cuts.rows] == [("South", "2030")]
    assert "cannot pay for the status quo in 2031" in cuts.note
    assert problem.describe(plan).startswith(f"In 2031 the plan serves 0 people.\n{cuts.sentences[0]}\n{cuts.note}")


def test_a_cut_in_one_future_is_not_hidden_by_the_mean(tmp_path):
    instance = moving(tmp_path).instance
    emptied = instance.demand * np.array([0, 1, 1, 1])[:, None]
    futures = (Future("as now"), Future("exodus", demand=emptied))
    problem, plan = MCFLP(instance.with_changes(futures=futures, report_by=())), np.array([[0, 1], [1, 0]])
    problem.export(plan, tmp_path / "out")
    by_future = json.loads((tmp_path / "out" / "plan.json").read_text())["people_by_future"]
    assert [row["served"] for row in by_future] == [10, 100, 10, 0]
    cuts = service_cuts(problem, plan)
    assert cuts.sentences == [
        "The plan, if the future is 'exodus', cuts lunch: in 2031 it serves 10 fewer people than the 10 that doing "
        "nothing would."
    ]


def test_a_plan_that_cannot_be_carried_out_is_refused(tmp_path):
    with pytest.raises(metaloc.InputError, match=r"cannot be carried out.*shortfall of 1"):
        service_cuts(moving(tmp_path), [[1, 1], [1, 1]])


@settings(max_examples=12)
@given(seeds)
def test_the_cuts_are_those_of_the_even_allocation_by_lp(seed):
    rng, instance = np.random.default_rng(seed), awkward_instance(seed, areas=4, sites=4, services=2, periods=2)
    plan, wards = random_plan(instance, rng), np.array(["north", "south"] * 2)[: instance.areas]
    instance = instance.with_changes(
        initial_levels=np.maximum(instance.initial_levels, plan[:, 0] > 0),
        min_level=None,
        service_weight=np.maximum(1, instance.service_weight),
        area_columns={"ward": wards.tolist()},
        report_by=("ward",),
    )
    spent = [instance.step_costs(each).sum(axis=0) for each in (plan, instance.status_quo())]
    instance = instance.with_changes(budget=np.maximum(*spent) + rng.choice([0, 10, 100]))
    served = [
        [
            instance.demand[at] * oracles.even_shares(instance, at, each[:, at], instance.budget[at] - own[at])
            for at in range(instance.periods)
        ]
        for each, own in zip((plan, instance.status_quo()), spent, strict=True)
    ]
    fewer, labels = np.subtract(served[1], served[0]), instance.labels
    found = {(row["group"], row["period"], row["service"]): row for row in service_cuts(MCFLP(instance), plan).rows}
    for group, areas in (("", wards != ""), ("north", wards == "north"), ("south", wards == "south")):
        for (period, service), lost in np.ndenumerate(fewer[:, areas].sum(axis=1)):
            row = found.get((group, labels.periods[period], labels.services[service]))
            assert lost < 0.501 if row is None else row["fewer"] == pytest.approx(lost, abs=1e-4)
