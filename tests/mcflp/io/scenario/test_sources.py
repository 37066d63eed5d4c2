import re
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings

from layouts import Town, Writer, essence
from mcflp.cases.scenarios import AREAS, TRAVEL, load
from metaloc import InputError
from metaloc.files.tables import reading
from strategies import seeds


def workbook(path, rows, merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path)
    return path.name


@pytest.mark.slow
@settings(max_examples=120)
@given(seeds)
def test_any_mix_of_layouts_gives_the_clean_instance_or_names_the_cause(tmp_path_factory, monkeypatch, caplog, seed):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("mix")
    for name, small in (("MOST_LISTED_CELLS", 0), ("BATCH_CELLS", 1), ("LEAST_BATCH_ROWS", 3)):
        monkeypatch.setattr(reading, name, small if seed % 2 else 1000)  # as a very long table is read
    town = Town(rng)
    clean = load(Writer(town, folder / "clean", rng, 0).write())
    assert (clean.demand == town.demand).all()
    assert not town.has_travel or clean.attractiveness == pytest.approx(np.exp(-0.1 * town.minutes))
    caplog.clear()
    try:
        mixed = load(Writer(town, folder / "mixed", rng, 0.5).write())
    except InputError as error:
        assert len(town.sites) == 1 and "travel" in str(error)  # a title of two cells can pass for that header
    else:
        assert essence(mixed) == essence(clean) or "the ids fit both ways" in caplog.text


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"travel": "o,d,t\nA1,S1,5"}, "columns: {area: o, site: d, time: t}"),
        ({"travel": "A1,5,30\nA2,9,30\nA3,40,6"}, "no header"),
        (
            {"areas": "id,demand\n007,1\n8,2", "travel": "area,site,time\n7,S1,1\n8,S1,1"},
            "unknown area '7', while '007'",
        ),
        ({"areas": "id,demand\n1,1\n2,1\n3,1", "travel": ",S1,S2\n0,1,1\n1,1,1\n2,1,1"}, "from 0 and the other from 1"),
        ({"sites": "id\nS1\nTown Library", "travel": TRAVEL.replace("S2", "Town Libary")}, "Spell the two alike"),
        ({"travel": TRAVEL + "A1,S1,7\n"}, "row 6, column 'site': this trip repeats row 2"),
        ({"travel": ",S1,S2,S1\nA1,1,1,2"}, "'S1' stands twice"),
        ({"areas": AREAS + "\nA4\n"}, "row 6, column 'demand': empty"),
        ({"areas": AREAS + "Harbour\n"}, "row 5, column 'demand': empty"),
        ({"areas": AREAS.replace("100", "unknown")}, "'unknown' is not a number"),
        (
            {"areas": "id,demand\nQuay,unknown\nMoor,2", "travel": "area,site,time\nQuay,S1,1\nMoor,S1,1"},
            "words for numbers",
        ),
        ({"areas": AREAS.replace("100", "12%")}, "a percentage"),
        ({"areas": AREAS.replace("100", "NA")}, "'NA' is not a number"),
        ({"areas": ",code,demand\n0,A1,1\n1,A2,1"}, "no column 'id' among code, demand"),
        ({"areas": AREAS + "Total,9999\n"}, "row of totals"),
        ({"areas": (AREAS, {"where": {"id": "A9"}})}, "no row has id=A9"),
        ({"overrides": "site,opening_cost\nS1,£5\nS2,€5"}, "another currency"),
        *(({"areas": AREAS.replace("100", mark)}, "`suppressed`") for mark in ("..", "c", "<5", "[x]", "*")),
    ],
)
def test_what_cannot_be_told_is_refused_with_its_cause(foreign_scenario, tables, expected):
    with pytest.raises(InputError, match=re.escape(expected)):
        load(foreign_scenario(**tables))


def test_a_merged_cell_holds_for_each_of_its_rows(foreign_scenario, tmp_path):
    rows = [["Costs"], ["site", "period", "opening_cost", "capacity"], ["S2", None, 3, None], [None, 2030, None, 7]]
    instance = load(foreign_scenario(overrides=[workbook(tmp_path / "o.xlsx", rows, ["A1:D1", "A3:A4"])]))
    assert instance.capacity.ravel().tolist() == [np.inf, 7]


def test_a_formula_that_was_stored_as_0_is_refused_only_where_it_is_read(foreign_scenario, tmp_path):
    workbook(tmp_path / "raw.xlsx", [["id", "demand", "twice"], ["A1", 1, "=B2*2"], ["A2", 2, 4], ["A3", 4, 8]])
    with zipfile.ZipFile(tmp_path / "raw.xlsx") as raw, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as stale:
        for name in raw.namelist():
            stale.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>0</v>", raw.read(name)))
    assert openpyxl.load_workbook(tmp_path / "a.xlsx", data_only=True).active["C2"].value == 0
    assert load(foreign_scenario(areas={"file": "a.xlsx"})).demand.sum() == 7
    with pytest.raises(InputError, match=r"cell C2.*Open the workbook"):
        load(foreign_scenario(areas={"file": "a.xlsx", "columns": {"demand": "twice"}}))
