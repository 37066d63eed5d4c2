import pytest

from mcflp.cases.scenarios import load, refusal

AGES = "code,total,64,65,66,67+\nZ9,99,9,9,9,9\n01,900,7,50,30,20\n1,900,7,25,15,10\n"
RUN = {"from": 65, "to": "67+"}


def by_age(scenario, columns, text=AGES, rates=(1, 0.2)):
    services = [{"name": name, "rate": rate} for name, rate in zip(("lunch", "care"), rates, strict=True)]
    return scenario({"demand": {"file": "demand.csv", "columns": columns}, "services": services}, demand=text)


@pytest.mark.parametrize(
    ("columns", "rates", "demand"),
    [
        ({"demand": [65, 66, "67+"]}, (1, "20%"), [[100, 20], [50, 10]]),
        ({"demand": RUN}, (0.5, 0.2), [[50, 20], [25, 10]]),
        ({"lunch": RUN, "care": "67+"}, (None, None), [[100, 20], [50, 10]]),
        ({"demand": RUN, "Care": [66, "67+"]}, (None, 0.1), [[100, 5], [50, 2.5]]),
    ],
)
def test_demand_is_a_sum_of_columns_times_each_services_rate(scenario, columns, rates, demand):
    assert load(by_age(scenario, columns, rates=rates)).demand.tolist() == [demand] * 2


def test_ages_as_decimals_and_a_total_without_a_code_change_nothing(scenario):
    text = "name,code,65.0,66.0,67+\nNorth,01,50,30,20\nSouth,1,25,15,10\nTotal,,75,45,30"
    assert load(by_age(scenario, {"demand": RUN}, text)).demand[0].tolist() == [[100, 20], [50, 10]]


def test_each_period_may_name_its_columns(scenario):
    path = by_age(scenario, {"2030": ["m30", "f30"], "2031": "all31"}, "area,m30,f30,all31\n01,4,6,20\n1,1,4,10")
    assert load(path).demand.tolist() == [[[10, 2], [5, 1]], [[20, 4], [10, 2]]]


def test_the_areas_own_table_may_hold_the_ages(foreign_scenario):
    areas = (
        "Residents, 2021\nid,64,65,66,67+\nA1,65,50,30,20\nA2,7,65,35,100\nA3,7,0,0,400",
        {"columns": {"demand": RUN}},
    )
    instance = load(foreign_scenario(areas=areas))
    assert instance.demand.ravel().tolist() == [100, 200, 400] and not instance.report_by


@pytest.mark.parametrize(
    ("columns", "text", "words"),
    [
        ({"demand": {"from": 65}}, AGES, "needs `from` and `to`"),
        ({"demand": {"form": 65}}, AGES, "columns.demand.form: unknown key. Did you mean 'from'"),
        ({"demand": {"from": 66, "to": 65}}, AGES, "'65' comes before '66'"),
        ({"demand": "65-67+"}, AGES, 'write `{from: 65, to: "67+"}` instead'),
        ({"demand": [65, 65]}, AGES, "listed twice"),
        ({"demand": [65, 68]}, AGES, "no column '68'"),
        ({"demand": []}, AGES, "columns.demand"),
        ({"area": [65, 66]}, AGES, "Only demand can be the sum"),
        ({"demand": RUN}, AGES.replace(",66,", ",7,"), "'7' stands between"),
        ({"demand": RUN}, AGES.replace(",66,", ",65-66,"), "count the same people"),
    ],
)
def test_a_sum_that_cannot_be_right_is_refused(scenario, columns, text, words):
    assert words in refusal(by_age(scenario, columns, text))


@pytest.mark.parametrize(
    ("listed", "words"), [([65, "67+"], "leaves out the columns 66"), (["total", 65], "count the same people")]
)
def test_an_odd_list_of_columns_gets_a_warning(scenario, caplog, listed, words):
    load(by_age(scenario, {"demand": listed}))
    assert words in caplog.text


def test_services_do_not_share_one_count_without_a_rate_each(scenario):
    assert "'care' has no `rate`" in refusal(by_age(scenario, {"demand": RUN}, rates=(0.1, None)))
