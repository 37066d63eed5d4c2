"""A scenario's standards, futures, groups and boundaries, from its files to the planner's answers."""

import csv
import json
import re

import numpy as np
import pytest
import shapely
import yaml

import metaloc
import oracles
from metaloc_mcflp import MCFLP, Future, Standard, generate, planning
from support import ROOT, TOWN, write

AREAS = "id,x,y,demand,Ward,decile\na,0,0,100,North,10\nb,10,0,60,north ,2\nc,20,0,10,South,2\nd,30,0,5,,10\n"


def scenario(folder, areas=AREAS, **keys):
    """Four villages in a row, each with a site that reaches only itself. One can open in each period."""
    write(folder / "areas.csv", areas)
    write(folder / "sites.csv", "id,x,y\nA,0,0\nB,10,0\nC,20,0\nD,30,0\n")
    base = {
        "format": "mcflp-scenario/1",
        "periods": [2030, 2031],
        "budget": 1,
        "areas": "areas.csv",
        "sites": "sites.csv",
    }
    base |= {"services": [{"name": "lunch", "opening_cost": 1}], "attraction": {"form": "step", "cutoff": 1}}
    return write(folder / "scenario.yaml", yaml.safe_dump(base | keys))


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def outlines(folder, ids="abcd", shift=0, name="code"):
    boxes = [shapely.box(10 * at - 5 + shift, -5, 10 * at + 5 + shift, 5, ccw=False) for at in range(len(ids))]
    features = [
        {"type": "Feature", "properties": {name: area, "coast": str(at < 2)}, "geometry": box.__geo_interface__}
        for at, (area, box) in enumerate(zip(ids, boxes, strict=True))
    ]
    write(folder / "areas.geojson", json.dumps({"type": "FeatureCollection", "features": features[::-1]}))
    return {"file": "areas.geojson", "crs": "planar"}


def test_a_standard_changes_the_plan_and_the_groups_show_it(cli, tmp_path):
    path = scenario(tmp_path, standards=[{"share": "60%", "by": "ward", "from": 2031, "service": "Lunch"}])
    assert metaloc.load(path).instance.standards == (Standard(0.6, 0, "Ward", 1),)
    solved = cli("solve", path, "--iterations", 10, "--out", tmp_path / "out")
    assert "'Ward' is empty for 1 of the areas" in solved.stderr and "Objective: 210\n" in solved.stdout
    last = [row for row in rows_of(tmp_path / "out" / "groups.csv") if row["period"] == "2031"]
    assert [(row["group"], float(row["access"])) for row in last] == [
        *(("North", 0.625), ("South", 1), ("(none)", 0)),
        *(("2", pytest.approx(1 / 7, abs=1e-6)), ("10", pytest.approx(100 / 105, abs=1e-6))),
    ]
    assert [row["access"] for row in rows_of(tmp_path / "out" / "coverage.csv")][4:] == ["1.0", "0.0", "1.0", "0.0"]


def test_a_named_column_of_many_numbers_is_shown_in_fifths(cli, tmp_path):
    areas = "id,x,y,demand,score\n" + "".join(f"v{at},{at},0,1,{at / 10}\n" for at in range(50))
    cli("solve", scenario(tmp_path, areas, groups="score"), "--iterations", 1, "--out", tmp_path / "out")
    first = [row for row in rows_of(tmp_path / "out" / "groups.csv") if row["period"] == "2030"]
    assert [(row["group"], row["demand"]) for row in first] == [(f"{low} to {low}.9", "10.0") for low in range(5)]


def test_a_future_replaces_what_it_names_and_inherits_the_rest(tmp_path):
    write(tmp_path / "base.csv", "area,demand\na,10\n")
    write(tmp_path / "years.csv", "id,2030,2031\nb,1,7\n")
    futures = [
        {"name": "same", "budget": [2, 3]},
        {"name": "fast", "growth": 1},
        {"name": "other", "demand": "base.csv"},
        {"name": "yearly", "demand": "years.csv"},
    ]
    problem = metaloc.load(scenario(tmp_path, growth=0.5, futures=futures))
    assert [each.demand.sum(axis=(1, 2)).tolist() for each in problem.instance.each_future] == [
        [175, 262.5],
        [175, 350],
        [10, 15],
        [1, 7],
    ]
    assert [each.budget.tolist() for each in problem.instance.each_future] == [[2, 3], [1, 1], [1, 1], [1, 1]]
    assert problem.instance.probabilities.tolist() == [0.25] * 4 and tmp_path / "years.csv" in problem.input_files()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"standards": {"share": 60}}, r"line \d+, standards.share: should be less than or equal to 1"),
        (
            {"standards": [{"share": 0.5, "by": "wards"}]},
            r"standards\[0\].by: .*no column 'wards'. Did you mean 'Ward'",
        ),
        ({"standards": [{"share": 0.5, "from": 2040}]}, r"standards\[0\].from: unknown period '2040'"),
        ({"standards": [{"share": 0.5, "service": "tea"}]}, "unknown service 'tea'"),
        (
            {"standards": [{"share": 0.5, "by": "id"}], "areas": AREAS + "e,50,0,1,,\n"},
            "area 'e' needs 50% access to lunch in period 2030, but the most that could be reached is 0%",
        ),
        ({"aim": "regret"}, "aim: regret is measured over `futures`"),
        ({"futures": [{"name": "a", "probability": 0.5}, {"name": "b"}]}, "Give one to each"),
        ({"futures": [{"name": "a", "probability": 0.5}, {"name": "b", "probability": 0.3}]}, "add up to 0.8"),
        ({"futures": [{"name": "a"}, {"name": "A"}]}, "'A' is listed twice"),
        ({"futures": [{"name": "a", "budget": [1, 2, 3]}]}, r"futures\[0\].budget: 3 budgets for 2 periods"),
        ({"futures": [{"name": "a", "demand": "none.csv"}]}, r"futures\[0\].demand: no such file"),
        (
            {"futures": [{"name": "a", "growth": 0}], "areas": "id,x,y,2030,2031\na,0,0,1,2\n"},
            "Give this future a `demand` table",
        ),
        ({"groups": ["county"]}, "no column 'county'"),
        ({"boundaries": "sites.csv"}, "no column 'geometry'"),
    ],
)
def test_a_mistake_in_the_new_keys_names_its_place(cli, tmp_path, keys, words):
    assert re.search(words, cli.refusal("solve", scenario(tmp_path, **keys)))


def test_a_table_without_rows_is_named(cli, tmp_path):
    write(tmp_path / "empty.csv", "area,demand,WKT\n")
    assert "period 2030 is missing" in cli.refusal(
        "solve", scenario(tmp_path, futures={"name": "a", "demand": "empty.csv"})
    )
    assert "gives the map no outlines" in cli("inspect", scenario(tmp_path, boundaries="empty.csv")).stdout


def test_boundaries_join_by_id_and_reach_the_geojson_wound_rightly(cli, tmp_path):
    path = scenario(tmp_path, boundaries=outlines(tmp_path, "abbz"))
    said = cli("solve", path, "--iterations", 1, "--out", tmp_path / "out").stderr
    assert "no polygon for 2 of the areas (c, d)" in said and "'code' is taken for the areas' ids" in said
    features = json.loads((tmp_path / "out" / "plan.geojson").read_text())["features"][4:]
    shapes = [shapely.geometry.shape(each["geometry"]) for each in features]
    assert [shape.area for shape in shapes] == [100, 200, 0, 0] and shapes[0].exterior.is_ccw
    assert features[1]["properties"]["centre"] == [10, 0]


def test_boundaries_give_the_positions_that_the_areas_lack_and_their_columns_make_groups(tmp_path):
    areas, keys = "id,demand\na,1\nb,1\nc,1\nd,1\n", {"standards": [{"share": 0.5, "by": "coast"}]}
    instance = metaloc.load(scenario(tmp_path, areas, boundaries=outlines(tmp_path), **keys)).instance
    assert (instance.attractiveness == np.eye(4)).all() and instance.area_columns["coast"] == ["True"] * 2 + [
        "False"
    ] * 2
    with pytest.raises(metaloc.InputError, match="no outline for d"):
        metaloc.load(scenario(tmp_path, areas, boundaries=outlines(tmp_path, "abc")))


def test_the_areas_own_polygons_are_their_boundaries_and_misplaced_ones_are_left_out(tmp_path, caplog):
    own = 'id,demand,WKT\na,1,"POLYGON((-1 -1,1 -1,1 1,-1 1,-1 -1))"\nb,1,POINT(10 0)\n'
    assert [shape and shape.area for shape in metaloc.load(scenario(tmp_path, own)).instance.boundaries] == [4, None]
    assert metaloc.load(scenario(tmp_path, boundaries=outlines(tmp_path, shift=900))).instance.boundaries is None
    assert "do not lie where the areas do" in caplog.text


def test_the_price_of_fairness_is_the_loss_against_no_standard(cli, tmp_path):
    path = scenario(tmp_path, AREAS.replace("d,30,0,5,,10\n", ""))
    answer = cli.json(
        "fairness", path, "--by", "ward", "--levels", "50,100", "--iterations", 10, "--out", tmp_path / "out"
    )
    assert [(row["standard %"], row["objective"]) for row in answer["table"]] == [(0, 260), (50, 210), (100, None)]
    assert (
        answer["table"][1]["price %"] == pytest.approx(100 * 50 / 260) and "found no feasible plan" in answer["verdict"]
    )
    cli("report", tmp_path / "out")
    assert "access that the standard guarantees" in (tmp_path / "out" / "figures" / "side-by-side.svg").read_text()
    assert "no standard to vary" in cli.refusal("fairness", path)


@pytest.mark.parametrize("aim", ["expected", "regret"])
def test_plans_against_the_futures_agree_with_enumeration(aim):
    base, rng = (
        generate(family="tiered", areas=4, sites=3, services=1, periods=2, zeta=3, seed=5),
        np.random.default_rng(1),
    )
    futures = tuple(
        Future(name, odds, base.demand * rng.choice([0.01, 1], base.demand.shape))
        for name, odds in (("a", 1), ("b", 3))
    )
    instance = base.with_changes(futures=futures, aim=aim)
    values = oracles.values_of_every_plan(instance, oracles.futures_of(instance))
    bests, idle = np.max(list(values.values()), axis=0), instance.status_quo()
    answer = planning.futures(MCFLP(instance), [idle], iterations=30)
    assert answer.cases[0].objective == pytest.approx(max(oracles.objectives_of_every_plan(instance).values()))
    assert oracles.plan_value(instance.mean_future(), answer.cases[1].plan) == pytest.approx(
        oracles.optimum(instance.mean_future())
    )
    for case, row in zip(answer.cases, answer.tables["Regret by future"], strict=True):
        regrets = 100 * (1 - values[tuple(map(tuple, case.plan.tolist()))] / bests)
        assert list(row.values())[1:] == pytest.approx([*regrets, max(regrets)], abs=1e-6)


def test_the_first_steps_that_all_futures_agree_on_are_named(cli, tmp_path):
    write(tmp_path / "south.csv", "area,demand\na,100\nc,90\n")
    path = scenario(tmp_path, budget=[2, 0], futures=[{"name": "north"}, {"name": "south", "demand": "south.csv"}])
    answer = cli.json("futures", path, "--iterations", 10, "--out", tmp_path / "out")
    assert [(row["site"], row["all agree on"]) for row in rows_of(tmp_path / "out" / "first-steps.csv")] == [
        ("A", "lunch"),
        ("B", ""),
        ("C", ""),
    ]
    assert answer["verdict"].endswith("all futures agree on 1: A.")
    cli("report", tmp_path / "out")
    assert "futures" in cli.refusal("futures", scenario(tmp_path))


def test_the_other_questions_keep_the_standards_and_the_futures(tmp_path):
    futures = [{"name": "usual"}, {"name": "rich", "budget": 2, "growth": 1}]
    problem = metaloc.load(scenario(tmp_path, futures=futures, standards=[{"share": 0.6, "by": "ward", "from": 2031}]))
    assert [case.objective for case in planning.what_if(problem, [100, 200], iterations=10).cases] == [265, 422.5]
    done = np.array([[1, 1], [0, 0], [0, 0], [0, 0]])
    assert planning.replan(problem, done, 2030, iterations=10).cases[1].plan.ravel().tolist() == [1, 0, 1, 0]
    assert [case.objective for case in planning.look_ahead(problem, [1], iterations=10).cases] == [265, 265]


def test_new_scenario_writes_the_example_town_and_replaces_nothing(cli, tmp_path):
    cli("new-scenario", tmp_path / "my town")
    written, example = (
        {path.name: path.read_bytes() for path in each.iterdir()} for each in (tmp_path / "my town", TOWN.parent)
    )
    assert written == example, f"{ROOT}/plugins/metaloc_mcflp/template must be a copy of examples/town"
    assert "already has areas.csv" in cli.refusal("new-scenario", tmp_path / "my town")


@pytest.mark.parametrize(
    ("value", "said"),
    [
        (2887289.94, "2,887,290"),
        (999.96, "1,000"),
        (94.4321, "94.43"),
        (0.0, "0"),
        (-1200.0, "-1,200"),
        (3e-5, "0.00003"),
    ],
)
def test_figures_are_said_as_a_planner_would(value, said):
    assert metaloc.spoken(value) == said
