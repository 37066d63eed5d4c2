import metaloc
from mcflp.cases.pages import column, section
from mcflp.cases.scenarios import council_scenario
from metaloc_mcflp import planning
from metaloc_mcflp.planning.answer_page import answer_page
from support import write


def page_for(question, scenario, *arguments):
    question(metaloc.load(scenario), *arguments, iterations=10).save(scenario.parent / "out")
    return answer_page(scenario.parent / "out")


def test_alternatives_put_the_best_plan_first_and_name_the_steps_in_all(tmp_path):
    """Two of the villages of 100, 60, 10 and 5 people get a site. The best pairs all have the first."""
    page = page_for(planning.alternatives, council_scenario(tmp_path, periods=[2030], budget=2), 3)
    best, others, shared = page.verdict.splitlines()
    assert best.startswith("Plan 1 is the best that was found. Open sites at A and B in 2030")
    assert others == "The other 2 plans serve at most 55 fewer people."
    assert shared == "1 step is in all 3 plans: open a site at A."
    assert column(page, "What each gives up", "people served") == [160, 110, 105]
    assert [each.title for each in page.sections if "plan-map" in each.html] == ["Plan 1: map"]


def test_sites_that_every_plan_opens_at_some_time_are_named(tmp_path):
    page = page_for(planning.alternatives, council_scenario(tmp_path), 2)
    assert page.verdict.splitlines()[1:] == [
        "The other plan serves at most 40 fewer people in any year.",
        "No step is in both plans. Every plan opens at A and B, but not always in the same year.",
    ]


def test_a_single_plan_is_compared_with_nothing(tmp_path):
    page = page_for(planning.alternatives, council_scenario(tmp_path), 1)
    assert len(page.verdict.splitlines()) == 1 and "What each gives up" not in [each.title for each in page.sections]


def test_one_plans_budget_is_not_given_as_that_of_all(tmp_path):
    page = page_for(planning.what_if, council_scenario(tmp_path), [100, 200])
    assumptions = section(page, "Assumptions").html
    assert "<b>Budget.</b> This differs from plan to plan." in assumptions and "Opening a site costs 1." in assumptions
    assert column(page, "Year by year", "people served") == [100, 160, 160, 175]


def test_a_cut_is_named_once(tmp_path):
    areas = "id,x,y,demand,ward\na,0,0,10,North\nb,10,0,60,South\n"
    services = [{"name": "lunch", "opening_cost": 0, "running_cost": 1}]
    scenario = council_scenario(tmp_path, areas, periods=[2030], services=services, closing_cost=0)
    write(tmp_path / "sites.csv", "id,x,y,existing\nA,0,0,lunch\nB,10,0,\n")
    page = page_for(planning.versus, scenario, [])
    assert "North" not in page.verdict and [warning.count("North") for warning in page.warnings] == [1]
