import itertools

import pytest

from mcflp.cases.scenarios import load

PLACES = "id,demand\nA,900\nB,100\nC,50"
BETWEEN = "A,B,10\nA,C,10\nB,A,10\nB,C,20\nC,A,10\nC,B,20"
WITH_SELF = [[1, 1, 1], [1, 1, 0], [1, 0, 1]]


def listed(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize(
    "tables",
    [
        {"sites": {"file": "areas.csv"}, "travel": f"InputID,TargetID,Distance\n{BETWEEN}"},
        {"sites": "id\nA\nB\nC", "travel": f"from_id,to_id,travel_time\n{BETWEEN}"},
        {"sites": "id\nA\nB\nC", "travel": ",A,B,C\nA,,10,10\nB,10,,20\nC,10,20,"},
        {"sites": {"file": "areas.csv"}, "travel": "area,site,time\nA,B,10\nA,C,10\nB,A,10\nC,A,10"},
        {
            "areas": "id,x,y,demand\nA,0,0,9\nB,5,0,1\nC,0,5,5",
            "sites": "id,x,y\nA,0,0\nB,5,0\nC,0,5",
            "travel": "area,site,time\nA,B,10\nA,C,10\nB,A,10\nC,A,10",
        },
    ],
)
def test_a_place_reaches_itself_though_the_table_has_no_such_trip(foreign_scenario, caplog, tables):
    assert load(foreign_scenario(**{"areas": PLACES} | tables)).attractiveness.tolist() == WITH_SELF
    assert "no trip from a place to itself (A, B, C)" in caplog.text


def test_equal_ids_at_other_positions_are_other_places(foreign_scenario, caplog):
    areas, sites = "id,x,y,demand\nA,0,0,9\nB,5,0,1\nC,0,5,5", "id,x,y\nA,9,9\nB,8,0\nC,0,7"
    instance = load(foreign_scenario(areas=areas, sites=sites, travel=f"area,site,time\n{BETWEEN}"))
    assert not instance.attractiveness.diagonal().any() and "site of the same id (A, B, C)" in caplog.text


def test_a_trip_to_itself_that_the_table_rules_out_stays_so(foreign_scenario):
    travel = ",A,B,C\nA,Inf,10,10\nB,10,Inf,20\nC,10,20,Inf"
    instance = load(foreign_scenario(areas=PLACES, sites={"file": "areas.csv"}, travel=travel))
    assert not instance.attractiveness.diagonal().any()


EVERY_PAIR = [(f"A{area}", f"S{site}", 4 * area + site) for area, site in itertools.product(range(1, 6), range(1, 5))]


@pytest.mark.parametrize(
    ("rows", "cutoff", "warning"),
    [
        (EVERY_PAIR, 15, None),
        ([row for row in EVERY_PAIR if row[2] < 23], 23, None),
        (EVERY_PAIR[:5] + EVERY_PAIR[6:], 15, "such as the one from 'A2' to 'S2'"),
        ([row for row in EVERY_PAIR if row[2] < 22], 45, "the longest trip is 21, and the cutoff is 45"),
        ([row for row in EVERY_PAIR if row[1] != "S3"], 15, "no trips for 1 of the 4 sites (S3)"),
    ],
)
def test_missing_pairs_get_a_warning_where_the_other_rows_speak_against_them(
    foreign_scenario, caplog, rows, cutoff, warning
):
    areas, sites = listed("id,demand", [(f"A{n}", 1) for n in range(1, 6)]), "id\nS1\nS2\nS3\nS4"
    load(foreign_scenario(cutoff, areas=areas, sites=sites, travel=listed("area,site,time", rows)))
    assert warning in caplog.text if warning else "travel.csv" not in caplog.text


def test_half_a_matrix_gets_a_warning(foreign_scenario, caplog):
    load(foreign_scenario(areas=PLACES, sites={"file": "areas.csv"}, travel="area,site,time\nA,B,1\nA,C,1\nB,C,20"))
    assert "one direction only" in caplog.text
