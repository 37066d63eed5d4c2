import csv
import re

import numpy as np
import openpyxl
import pytest

import metaloc
from mcflp.cases.scenarios import TABLES, WARDS, council_scenario, load, rows_of
from support import ROOT, TOWN, shared, write


def save_as(rows, path, form):
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(
                [float(cell) if cell.replace(".", "").isdigit() and cell[0] != "0" else cell for cell in row]
            )
        book.save(path)
        return
    if form == "semicolons":
        rows = [
            [cell.replace(".", ",") if cell.replace(".", "").lstrip("-").isdigit() else cell for cell in row]
            for row in rows
        ]
    if form == "untidy":
        rows = [
            ["A title"],
            [],
            [f" {name.upper()} " for name in rows[0]],
            [],
            *([cell.replace("day care", "Day  Care ") for cell in row] for row in rows[1:]),
        ]
    if form == "thousands":
        rows = [
            [
                f"{int(cell):,}" if name == "demand" and cell.isdigit() else cell
                for name, cell in zip(rows[0], row, strict=True)
            ]
            for row in rows
        ]
    with path.open(
        "w", newline="", encoding=form if form in ("utf-8-sig", "utf-16", "cp1252") else "utf-8", errors="replace"
    ) as stream:
        csv.writer(stream, delimiter={"semicolons": ";", "tabs": "\t"}.get(form, ",")).writerows(rows)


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
            {"standards": [{"share": 0.5, "by": "id"}], "areas": WARDS + "e,50,0,1,,\n"},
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
    assert re.search(words, cli.refusal("solve", council_scenario(tmp_path, **keys)))


def test_a_table_without_rows_is_named(cli, tmp_path):
    write(tmp_path / "empty.csv", "area,demand,WKT\n")
    assert "period 2030 is missing" in cli.refusal(
        "solve", council_scenario(tmp_path, futures={"name": "a", "demand": "empty.csv"})
    )
    assert "gives the map no outlines" in cli("inspect", council_scenario(tmp_path, boundaries="empty.csv")).stdout


def test_several_faults_are_reported_at_once_with_their_places(cli, scenario):
    tables = {
        "areas": "id,lat,lon\n01,95,0\n1,0,0\n",
        "sites": "id,lat,lon,existing\nA,0,0,lunhc\nA,0,200,\n",
        "demand": TABLES["demand"]
        .replace("01,care,2030,20", "01,care,2030,-2")
        .replace("\n1,care,2031", "\n001,care,2031"),
    }
    message = cli.refusal("solve", scenario(**tables))
    for place in [
        "areas.csv, row 2, column 'lat'",
        "sites.csv, row 3, column 'id': 'A' repeats row 2",
        "row 3, column 'lon'",
    ]:
        assert place in message
    for place in [
        "Did you mean 'lunch'",
        "demand.csv, row 4, column 'demand'",
        "row 9, column 'area': unknown area '001'",
    ]:
        assert place in message


@pytest.mark.parametrize(
    ("keys", "tables", "expected"),
    [
        ({}, {"demand": TABLES["demand"].replace("01,care,2031,30.0\n", "")}, "period 2031 is missing for area '01'"),
        ({}, {"demand": "area,service,2030\n01,lunch,1\n01,care,1"}, "period 2031 is missing"),
        ({}, {"demand": TABLES["demand"] + "1,care,2030,5\n"}, "repeats row 8"),
        ({}, {"demand": "area,lunch,care,growth\n01,1,1,3"}, "0.03 or 3%"),
        ({}, {"overrides": "site,capacty,opening_cost\nA,1,1"}, "Did you mean 'capacity'"),
        ({}, {"sites": "id\nA\n"}, "give a travel table"),
        ({}, {"sites": "id,x,y\n"}, "no rows"),
        ({}, {"sites": "id,x,y\nA,1,1\nTotal,1,1\n"}, "row of totals"),
        ({}, {"travel": "area,site,time\n"}, "no travel times"),
        ({}, {"sites": "id,x,y,existing,ruled_out\nA,0,0,lunch,yes\n"}, "contradict"),
        ({"budget": [1, 2, 3]}, {}, "3 budgets for 2 periods"),
        ({"budget": -1}, {}, "budget"),
        ({"attraction": {"form": "step"}}, {}, "attraction.cutoff"),
        ({"sites": "elsewhere.csv"}, {}, "no such file"),
    ],
)
def test_a_wrong_scenario_is_refused(cli, scenario, keys, tables, expected):
    assert expected in cli.refusal("solve", scenario(keys, **tables))


@pytest.mark.slow
@pytest.mark.parametrize("form", ["xlsx", "semicolons", "tabs", "untidy", "thousands", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "source", [lambda: TOWN, lambda: shared("data", "singapore", "scenario.yaml")], ids=["town", "singapore"]
)
def test_a_whole_scenario_is_the_same_in_each_saved_form(tmp_path, source, form):
    ending = ".xlsx" if form == "xlsx" else ".csv"
    for table in source().parent.glob("*.csv"):
        save_as(
            list(csv.reader(table.read_text(encoding="utf-8").splitlines())), tmp_path / (table.stem + ending), form
        )
    clean, saved = load(source()), load(write(tmp_path / "scenario.yaml", source().read_text().replace(".csv", ending)))
    for name in ("demand", "attractiveness", "capacity", "change", "initial_levels"):
        assert np.array_equal(getattr(clean, name), getattr(saved, name))


@pytest.mark.slow
def test_the_manuals_scenario_plans_newport_from_its_three_downloads(tmp_path, caplog):
    pytest.importorskip("osmium")
    folder = shared("data", "newport")
    for name in ("areas.geojson", "population.csv", "newport.osm.pbf"):
        (tmp_path / name).symlink_to(folder / name)
    text = re.search(r"# newport.yaml\n(.*?)```", (ROOT / "docs" / "scenario.md").read_text("utf-8"), re.DOTALL)[1]
    problem = metaloc.load(write(tmp_path / "newport.yaml", text))
    rows = [row for row in rows_of(folder / "population.csv") if row["lsoa11_name"].startswith("Newport")]
    older = {row["lsoa11_code"]: sum(int(row[str(age)]) for age in [*range(65, 90), "90+"]) for row in rows}
    assert dict(zip(problem.instance.labels.area_ids, problem.instance.demand.ravel(), strict=True)) == older
    assert problem.instance.initial_levels.sum() == 6 and "outside the roads" in caplog.text
    assert np.sum(metaloc.solve(problem, iterations=20).solution) == 10
