import pytest

from mcflp.cases.scenarios import AREAS, load
from metaloc_mcflp import inspect_scenario


@pytest.mark.parametrize(
    ("areas", "note"),
    [
        (("id,demand\nA1,<5\nA2,200\nA3,400", {"suppressed": 100}), "'<5' is read as 100"),
        (("id,demand\nold,1\n" + AREAS, {"header": 3}), "rows 1, 2 above the header"),
        (
            ("id,demand,year\nA1,1,20\nA1,100,21\nA2,200,21.0\nA3,400,21.0", {"where": {"year": [21.0, "21"]}}),
            "`where`",
        ),
        (",demand\nA1,100\nA2,200\nA3,400", "taken for 'id'"),
        ("id,Residents\n,2030\nA1,100\nA2,200\nA3,400", "one header"),
        (AREAS + "NA,NA\n", "every cell missing"),
        (
            "id,demand\nAll areas,702\nNorth total,300\nA1,100\nA2,200\nSubtotal,400\nA3,400",
            "rows 2, 3, 6 left out as totals",
        ),
        ("id,name,demand\nA1,,100\nA2,,200\nA3,,400\n,Total,700\n1) Rounded to the nearest five.", "as footnotes"),
    ],
)
def test_whatever_is_left_out_or_guessed_gets_a_note(foreign_scenario, areas, note):
    path = foreign_scenario(areas=areas)
    assert load(path).demand.ravel().tolist() == [100, 200, 400]
    assert note in " ".join(inspect_scenario(path).tables[0]["notes"])


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ("England,700\nA1,100\nA2,200\nA3,400", "'England'"),
        ("North,300\nA1,100\nA2,200\nSouth,450\nA3,400\nA4,50", "'North', 'South'"),
        ("A1,100\nA2,200\nA3,400\nTotal Park,55", "'Total Park' may be totals"),
    ],
)
def test_a_row_that_may_be_a_total_stays_and_is_announced(foreign_scenario, caplog, rows, named):
    assert load(foreign_scenario(areas=f"id,demand\n{rows}")).areas == len(rows.split("\n"))
    assert named in caplog.text


@pytest.mark.parametrize(
    "name", ["All Saints", "Bron", "#2 Mill Lane Hall", "(b) Upper Mill Lane", "The Old Hall by the Quay"]
)
def test_an_odd_name_is_no_footnote_or_total(foreign_scenario, name):
    instance = load(
        foreign_scenario(
            areas=f"id,demand\nQuay,5\n{name},5", sites=f"id\nQuay\n{name}", travel="area,site,time\nQuay,Quay,5"
        )
    )
    assert instance.labels.area_ids == instance.labels.site_ids == ["Quay", name]


def test_a_subtotal_with_suppressed_parts_goes_with_its_like(foreign_scenario):
    rows = "id,demand\nN - Total,100\nA1,100\nE - Total,200\nA2,200\nS - Total,30\nA3,-"
    assert load(foreign_scenario(areas=rows)).labels.area_ids == ["A1", "A2", "A3"]
