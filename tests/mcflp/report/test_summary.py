"""The first screen. Each expected figure is worked out by hand from the tiny scenario."""

import json

from extracts import road_scenario, street
from mcflp.cases.pages import column, page_of, section
from mcflp.cases.scenarios import council_scenario
from metaloc.report.run_page import run_page
from metaloc_mcflp.report import summary
from support import write

TWO_SERVICES = [
    {"name": "social", "service_cost": 1, "opening_cost": 500},
    {"name": "day care", "weight": 12, "service_cost": 1, "opening_cost": 600},
]


def upgrade_that_takes_a_years_money(folder):
    scenario = council_scenario(
        folder, "id,x,y\ntown,0,0\n", budget=[100, 400], services=TWO_SERVICES, demand="d.csv", units={"money": "£"}
    )
    write(folder / "d.csv", "area,social,day care\ntown,100,300\n")
    write(folder / "sites.csv", "id,x,y,existing\nHall,0,0,social\n")
    return scenario


def test_it_says_what_to_build_when_for_how_much_and_for_how_many(tmp_path):
    page = page_of(council_scenario(tmp_path, units={"money": "£m", "people": "residents"}))
    assert page.verdict.splitlines() == [
        "Open 2 sites between 2030 and 2031, at a cost of £2m.",
        "In 2031 the plan serves 160 more residents than doing nothing would: 160 of the 175 residents in need (91%).",
    ]
    assert [list(row.values()) for row in page.sections[0].table] == [
        ["2030", "Open a site at A.", 1, 100, 100],
        ["2031", "Open a site at B.", 1, 160, 160],
    ]
    assert page.warnings == [] and list(page.figures.values()) == ["£2m", "0% → 91%"]


def test_a_cut_is_named_at_the_top_and_people_are_neither_weighted_nor_added_up(tmp_path):
    page = page_of(upgrade_that_takes_a_years_money(tmp_path))
    assert page.verdict.splitlines() == [
        "Upgrade Hall to day care in 2030, at a cost of £100. "
        "Serving people at all the sites costs £400 over the 2 years.",
        "In 2031 the plan serves 300 more people with day care than doing nothing would.",
    ]
    (warning,) = page.warnings
    assert all(words in warning for words in ("cuts social", "2030", "100 fewer people"))
    assert column(page, "Year by year", "more served: social") == [-100, 0]
    assert column(page, "Where fewer are served than by doing nothing", "fewer")[0] == 100
    assert list(page.figures.values()) == ["£100", "100% → 100%", "0% → 100%"]

    stored = json.loads((tmp_path / "out" / "plan.json").read_text(encoding="utf-8"))
    new_keys = ("cuts", "reasons", "units", "travel", "assumptions", "area_groups", "people_by_future", "basemap")
    write(tmp_path / "out" / "plan.json", json.dumps({key: stored[key] for key in stored if key not in new_keys}))
    older = run_page(tmp_path / "out")
    assert older.warnings == ["The plan cuts social in 2030: it serves 0, where doing nothing serves 100."]
    assert "at a cost of 100 (the scenario names no unit of money)" in older.verdict


def test_a_plan_without_steps_says_so(tmp_path):
    page = page_of(council_scenario(tmp_path, budget=0, periods=[2030]))
    assert page.verdict.startswith("Build nothing") and "serves as many as doing nothing would" in page.verdict
    assert section(page, "Schedule").text == "The sites stay as they are."


def test_steps_that_are_too_many_to_name_are_counted_by_district(tmp_path, monkeypatch):
    monkeypatch.setattr(summary, "NAMED_IN_ROW", 2)
    areas = "id,x,y,demand,ward\na,0,0,100,North\nb,10,0,60,North\nc,20,0,10,South\nd,30,0,5,South\n"
    page = page_of(council_scenario(tmp_path, areas, budget=3, periods=[2030]))
    assert column(page, "What to build", "what to build") == ["Open 3 sites. By ward: North 2, South 1."]


def test_a_site_is_said_to_be_near_a_place_only_if_it_is(tmp_path):
    nodes, points = {(0, 0.5): {"place": "village", "name": "Nash"}}, [(0, 0), (9, 0)]
    page = page_of(road_scenario(tmp_path, [street(*points)], points, points, nodes, cutoff=5, budget=2))
    assert page.verdict.startswith("Open sites at S0 (near Nash) and S1 in 2030")
