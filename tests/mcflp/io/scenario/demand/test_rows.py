import itertools

import numpy as np
import pytest
from hypothesis import given, settings

from mcflp.cases.scenarios import advised, council_scenario, load, refusal
from strategies import seeds
from support import write

AGES = {"0-64": 1000, "65-79": 30, "80+": 10}
AREAS = "id,x,y\na,0,0\nb,10,0\n"


def table(header, *values):
    """A row for each area and each mix of the values. Each value has a factor, and b has twice as many people as a."""
    values = [{"a": 1, "b": 2}, *values]
    rows = [
        ",".join(map(str, [*(name for name, _ in mix), np.prod([factor for _, factor in mix])]))
        for mix in itertools.product(*(each.items() for each in values))
    ]
    return "\n".join([f"area,{header},demand", *rows])


def projection(folder, text, where=None, services=None, **options):
    write(folder / "p.csv", text)
    keys = {"services": services} if services else {}
    return council_scenario(folder, AREAS, demand={"file": "p.csv", "where": where or {}, **options}, **keys)


@pytest.mark.parametrize("ages", [["65-79", "80+"], {"from": 65}, {"from": 65, "to": "80+"}])
def test_the_rows_that_where_lists_are_added_up(tmp_path, ages):
    text = table("age,sex", AGES | {"Total": 1040}, {"M": 1, "F": 2, "T": 3})
    path = projection(tmp_path, text, {"age": ages, "sex": ["M", "F"]})
    assert load(path).demand[0].ravel().tolist() == [120, 240]


def test_each_service_may_take_its_own_ages(tmp_path):
    services = [{"name": "lunch", "rate": "50%"}, {"name": "care", "rate": 0.1, "where": {"age": {"from": 80}}}]
    path = projection(tmp_path, table("age", AGES), {"age": {"from": 65}}, services)
    assert load(path).demand[0].tolist() == [[20, 1], [40, 2]]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("variant", ["a1", "a2"]),
        ("series", ["low", "high"]),
        ("census", [2011, 2021]),
        ("unit", ["NR", "PC"]),
        ("Alternative", ["a", "b"]),
    ],
)
def test_variants_and_years_are_never_added_up(tmp_path, header, values):
    path = projection(tmp_path, table(header, dict(zip(values, (5, 7), strict=True))), {header: values})
    assert f"differ in '{header}'" in refusal(path)
    assert advised(path).demand[0].ravel().tolist() == ([7, 14] if header == "census" else [5, 10])


def test_a_column_of_years_gives_the_periods_only_where_an_area_has_several(tmp_path):
    assert "period 2031 is missing" in refusal(projection(tmp_path, table("Year", {2030: 1, 2035: 2})))
    counted = projection(tmp_path, "area,year,demand\na,2030,1\nb,2031,2")
    assert load(counted).demand.ravel().tolist() == [1, 2, 1, 2]


@pytest.mark.parametrize(
    ("text", "demand"),
    [
        (table("variant,period", {"low": 5, "high": 7}, {2030: 1, 2031: 2}), [5, 10, 10, 20]),
        (table("age", AGES), [40, 80, 40, 80]),
        (table("sex", {"M": 1, "F": 2}), [3, 6, 3, 6]),
        (table("sex", {"M": 1, "F": 2, "Persons": 3}), [3, 6, 3, 6]),
        (table("age", AGES | {"65+": 40}), [40, 80, 40, 80]),
        (table("as of", {2029: 9, 2030: 1, 2031: 2}), [1, 2, 2, 4]),
        (
            table("variant,sex,age,year", {"low": 1, "high": 7}, {"M": 1, "F": 2}, AGES, {2030: 1, 2031: 2}),
            [120, 240, 240, 480],
        ),
    ],
)
def test_rows_that_differ_are_refused_with_advice_that_works(tmp_path, text, demand):
    assert advised(projection(tmp_path, text)).demand.ravel().tolist() == demand


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        (table("age", AGES | {"65+": 40}), {"age": {"from": 65}}, "count the same people"),
        (table("sex", {"M": 1, "All": 3}), {"sex": ["M", "All"]}, "count the same people"),
        (table("age", AGES), {"age": {"from": 70}}, "'65-79' lies only partly in this range"),
        (table("age", {"65": 1}), {"age": {"from": 70}}, "no row of"),
        (table("age", AGES), {"age": {"from": "old"}}, "need numbers"),
        (table("age", AGES) + "\na,80+,10", {"age": {"from": 65}}, "row 8, column 'area': 'a' repeats row 4"),
    ],
)
def test_a_sum_that_cannot_be_right_is_refused(tmp_path, text, where, words):
    assert words in refusal(projection(tmp_path, text, where))


def test_a_missing_part_of_a_sum_is_not_taken_for_zero_unasked(tmp_path):
    path = projection(tmp_path, table("age", AGES).replace("\nb,80+,20", ""), {"age": {"from": 65}})
    assert "'b' has no row for age '80+'" in refusal(path)
    assert advised(path).demand[0].ravel().tolist() == [40, 60]


def test_a_listed_age_that_only_another_variant_has_gets_a_warning(tmp_path, caplog):
    rows = [row for row in table("variant,age", {"low": 1, "high": 2}, AGES).splitlines() if "high,80+" not in row]
    load(projection(tmp_path, "\n".join(rows), {"age": ["65-79", "80+"], "variant": "high"}))
    assert "the areas have only 65-79" in caplog.text


def test_a_table_by_age_and_year_may_also_list_the_areas(tmp_path):
    header, *rows = table("age,year", AGES, {2029: 9, 2030: 1, 2031: 2}).splitlines()
    rows = [f"{row},{'0,0,East' if row[0] == 'a' else '10,0,West'}" for row in rows]
    path = council_scenario(tmp_path, "\n".join([header.replace("area", "id") + ",x,y,side", *rows]))
    write(path, path.read_text().replace("areas: areas.csv", "areas: {file: areas.csv, where: {age: {from: 65}}}"))
    instance = load(path)
    assert instance.demand.ravel().tolist() == [40, 80, 80, 160] and instance.area_columns == {"side": ["East", "West"]}


@settings(max_examples=15)
@given(seeds)
def test_a_national_projection_gives_the_sum_that_numpy_gives(tmp_path_factory, seed):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("nation")
    labels = [["z", "b", "y", "a"], ["low", "high"], range(2029, 2033), ["M", "F"], [63, 64, 65, 66, "67+"]]
    people = rng.integers(0, 99, list(map(len, labels)))
    rows = [
        [*(each[at] for each, at in zip(labels, cell, strict=True)), count] for cell, count in np.ndenumerate(people)
    ]
    rows, order = [rows[at] for at in rng.permutation(len(rows))], rng.permutation(6)
    lines = [",".join(str(row[at]) for at in order) for row in [["geo", "variant", "year", "sex", "age", "n"], *rows]]
    where = {"variant": "high", "sex": ["F", "M"], "age": {"from": 65}}
    path = projection(folder, "\n".join(lines), where, [{"name": "lunch", "rate": 0.25}], columns={"demand": "n"})
    assert load(path).demand[..., 0] == pytest.approx(0.25 * people[[3, 1], 1, 1:3, :, 2:].sum(axis=(2, 3)).T)
