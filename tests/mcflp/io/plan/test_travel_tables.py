import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcflp.cases.scenarios import council_scenario, load, rows_of
from metaloc_mcflp.io.plan.travel_tables import PlanTravel
from support import shared, write

SERVICES, PERIODS = ["lunch", "care"], ["2030", "2031"]


def matrix_text(lengths):
    rows = [[f"a{area}", *("" if math.isinf(each) else each for each in row)] for area, row in enumerate(lengths)]
    header = ["id", *(f"s{site}" for site in range(lengths.shape[1]))]
    return "\n".join(",".join(map(str, row)) for row in [header, *rows])


def by_person(trips):
    """The figures from a list that has each person's own trip."""
    known = [each for each in trips if math.isfinite(each)]
    figures = [np.mean(known), np.percentile(known, 90, method="inverted_cdf"), max(known)] if known else [None] * 3
    return dict(zip(("mean", "p90", "worst"), figures, strict=True)) | {"no_trip": len(trips) - len(known)}


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_the_figures_are_those_of_a_list_of_every_persons_trip(tmp_path_factory, seed):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("town")
    tables = np.where(rng.random((2, 6, 4)) < 0.4, np.inf, rng.integers(1, 60, (2, 6, 4)) / 2)
    tables[:, 0, 0] = 1
    demand, wards = rng.integers(0, 6, (2, 6, 2)), rng.choice(["north", "south"], 6)
    demand[0, :, 0] += 1
    today, plan = rng.integers(0, 3, 4), rng.integers(0, 3, (4, 2))
    cells = (f"a{a},{SERVICES[s]},{PERIODS[t]},{demand[t, a, s]}\n" for t, a, s in np.ndindex(demand.shape))
    path = council_scenario(
        folder,
        areas="id,ward\n" + "".join(f"a{area},{ward}\n" for area, ward in enumerate(wards)),
        demand=write(folder / "demand.csv", "area,service,period,demand\n" + "".join(cells)).name,
        travel=write(folder / "car.csv", matrix_text(tables[0])).name,
        other_travel=write(folder / "bus.csv", matrix_text(tables[1])).name,
        services=[{"name": name} for name in SERVICES],
        attraction={"form": "step", "cutoff": 10},
        groups="ward",
    )
    sites = (f"s{site},{['', *SERVICES][level]}\n" for site, level in enumerate(today))
    write(folder / "sites.csv", "id,existing\n" + "".join(sites))

    for mode, table in zip(PlanTravel(load(path), plan).summary(), tables, strict=True):
        found = {(row["group"], row["period"], row["service"]): row for row in mode["figures"]}
        for group, period, service in itertools.product(["", "north", "south"], range(2), range(2)):
            before, after = (
                [min([math.inf, *table[area, levels > service]]) for area in range(6)]
                for levels in (today, plan[:, period])
            )
            for stored, expected in ((mode["before"], before), (mode["after"][period], after)):
                assert [math.inf if area[service] is None else area[service] for area in stored] == expected
            homes = [a for a in range(6) if group in ("", wards[a]) for _ in range(demand[period, a, service])]
            row = found.pop((group, PERIODS[period], SERVICES[service]), None)
            assert (row["people"] if row else 0) == len(homes)
            both = [area for area in homes if math.isfinite(before[area] + after[area])]
            for when, trips in (("before", before), ("after", after)) if row else ():
                assert row[when] == pytest.approx(by_person([trips[area] for area in homes]), abs=1e-4)
                comparable = (row["same_people"] or row)[when]
                if both:
                    assert comparable["mean"] == pytest.approx(np.mean([trips[area] for area in both]), abs=1e-4)
        assert not found


def villages(folder, **keys):
    """A is open today. The villages have 100, 60, 10 and 5 people, and lie 10 km apart."""
    path = council_scenario(folder, **{"units": {"travel": "km", "money": "£m"}, "groups": "Ward"} | keys)
    write(folder / "sites.csv", "id,x,y,existing\nA,0,0,lunch\nB,10,0,\nC,20,0,\nD,30,0,\n")
    return path


B_THEN_C = np.array([[1, 1], [1, 1], [0, 1], [0, 0]])


def test_exactly_nine_in_ten_are_within_the_percentile(tmp_path):
    areas = "id,x,y,demand\na,0,0,0.7\nb,10,0,0.2\nc,20,0,0.1\n"
    row = PlanTravel(load(villages(tmp_path, areas=areas, groups=[])), B_THEN_C).rows()[0]
    assert (row["mean_before"], row["p90_before"], row["worst_before"]) == (4, 10, 20)


def test_the_terminal_gives_the_region_and_the_range_of_the_groups(tmp_path):
    assert PlanTravel(load(villages(tmp_path)), B_THEN_C).text().splitlines() == [
        "Travel to the nearest open site in 2031 (in a straight line, km)",
        "service  sites    mean  90% within  worst",
        "lunch    today's  5.43          10     30",
        "lunch    planned  0.29           0     10",
        "By Ward, the planned mean runs from 0.00 for 'North' (today 3.75) to 10.00 for '(none)' (today 30.00).",
    ]


def test_a_first_bus_for_a_far_village_does_not_pass_for_longer_travel(tmp_path):
    write(tmp_path / "bus.csv", "area,site,minutes\na,A,10\nb,A,30\nb,B,14\nc,C,200\n")
    text = PlanTravel(load(villages(tmp_path, other_travel="bus.csv")), B_THEN_C).text()
    assert "No trip to an open site is known for 15 people today, or for 5 people under the plan." in text
    assert "For the 160 people with a trip both times, the mean goes from 17.5 minutes to 11.5 minutes." in text


def test_with_futures_the_people_are_the_mean_over_them(tmp_path):
    futures = [{"name": "flat", "probability": 0.75}, {"name": "double", "probability": 0.25, "growth": 1}]
    rows = PlanTravel(load(villages(tmp_path, futures=futures)), B_THEN_C).rows()
    assert [row["people"] for row in rows if not row["column"]] == [175, 175 * 1.25]


def test_a_changed_instance_keeps_its_travel_unless_it_has_new_places(tmp_path):
    instance = load(villages(tmp_path))
    turned = instance.with_changes(names=instance.labels._replace(site_ids=["D", "C", "B", "A"]))
    assert PlanTravel(turned, B_THEN_C).summary()[0]["before"] == [[30], [20], [10], [0]]
    renamed = instance.with_changes(names=instance.labels._replace(site_ids=["A", "B", "C", "new"]))
    assert PlanTravel(renamed, B_THEN_C).summary() == []


def test_every_output_of_a_plan_has_both_ways_to_travel(cli, tmp_path):
    write(tmp_path / "bus.csv", "id,A,B,C,D\na,4,9,9,9\nb,25,6,9,9\nc,-1,30,7,9\nd,-1,-1,-1,8\n")
    bus = {"file": "bus.csv", "name": "=bus", "unit": "min", "no_route": -1}
    out = tmp_path / "out"  # the best plan opens B, and then C
    said = cli("solve", villages(tmp_path, other_travel=bus), "--iterations", 1, "--out", out).stdout
    assert "(in a straight line, km)" in said and "(=bus, minutes)" in said

    stored = json.loads((out / "plan.json").read_text())
    assert stored["units"] == {"money": "£m", "travel": "km", "people": "people"}
    assert {"topic": "Costs", "text": "Opening a site costs £1m. No running costs are counted."} in stored[
        "assumptions"
    ]
    assert [(mode["name"], mode["cutoff"]) for mode in stored["travel"]] == [("in a straight line", 1), ("=bus", None)]
    assert stored["travel"][1]["after"] == [[[4], [6], [30], [None]], [[4], [6], [7], [None]]]
    (south,) = (row for row in rows_of(out / "coverage.csv") if (row["period"], row["area"]) == ("2030", "c"))
    assert [south[key] for key in south if key.startswith("travel")] == ["20.0", "10.0", "", "30.0"]
    rows = rows_of(out / "travel.csv")
    assert [row["mean_after"] for row in rows if (row["travel"], row["group"]) == ("'=bus", "South")] == ["30.0", "7.0"]
    features = json.loads((out / "plan.geojson").read_text())["features"]
    (south,) = (each["properties"] for each in features if each["properties"]["id"] == "c")
    assert south.items() >= {"travel_before": 20, "travel 2031": 0, "travel 2031 (=bus)": 7}.items()


def test_an_instance_without_a_scenario_has_no_travel(problem):
    travel = PlanTravel(problem.instance, problem.instance.status_quo())
    assert (travel.text(), travel.summary(), travel.rows(), travel.properties()) == ("", [], [], {})


def test_devons_travel_by_public_transport_agrees_with_its_table(tmp_path):
    folder = shared("data", "devon")
    text = (folder / "scenario.yaml").read_text() + "other_travel: travel_matrix_public_transport.csv\n"
    for file in folder.glob("*.csv"):
        text = text.replace(file.name, json.dumps(str(file)))
    instance = load(write(tmp_path / "devon.yaml", text))
    existing = [row["Facility_Name"] for row in rows_of(folder / "devon_cdcs.csv") if row["Existing"] == "Yes"]
    people = {row["area"]: int(row["aged_50_83"]) for row in rows_of(folder / "areas.csv")}
    trips = []
    for row in rows_of(folder / "travel_matrix_public_transport.csv"):
        shortest = min(float(row[site]) for site in existing)
        trips += [math.inf if shortest == 9999 else shortest] * people[row["from_id"]]
    found = PlanTravel(instance, instance.status_quo()).summary()[1]["figures"][0]
    assert found["before"] == found["after"] == pytest.approx(by_person(trips), abs=1e-4)
