import pytest

from mcflp.cases.scenarios import load

DEMAND = [[[100, 20], [50, 10]], [[150, 30], [75, 15]]]


@pytest.mark.parametrize(
    ("keys", "tables"),
    [
        ({}, {}),
        ({}, {"demand": "area,service,2030,2031\n01, LUNCH,100,150\n01,Care,20,30\n1,lunch,50,75\n1,care,10,15"}),
        ({}, {"demand": "area,period,lunch,care\n01,2030,100,20\n01,2031,150,30\n1,2030,50,10\n1,2031,75,15"}),
        ({}, {"demand": "area,lunch,care,growth\n01,100,20,50%\n1,50,10,0.5"}),
        ({"growth": 0.5}, {"demand": None, "areas": "id,x,y,lunch,care\n01,0,0,100,20\n1,3,4,50,10"}),
    ],
)
def test_each_form_of_demand_gives_the_same_array(scenario, keys, tables):
    assert load(scenario(keys, **tables)).demand.tolist() == DEMAND
