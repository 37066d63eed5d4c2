import json
import re
import shutil

import pytest

from mcflp.cases.pages import column, page_of, section
from mcflp.cases.scenarios import council_scenario
from metaloc_mcflp.report.words import percent
from support import ROOT, write

SOLVERS_WORDS = r"(?i)objective|iteration|seed|convergence|component|optim|feasible"


def visible_text(page):
    html = page.html().partition('<details class="technical">')[0]
    return re.sub(r"(?s)<(script|style)>.*?</\1>|<[^>]*>", " ", html)


def test_the_solvers_words_are_only_in_the_closed_part(tmp_path):
    page = page_of(council_scenario(tmp_path))
    assert not re.findall(SOLVERS_WORDS, visible_text(page))
    assert {"The objective", "Convergence", "Components"} <= {each.title for each in page.technical}
    assert "Objective: 260." in page.technical[0].text and "260" not in visible_text(page)
    assert "The budget is 1 in each period." in section(page, "Assumptions").html


def test_each_step_has_its_loss_and_its_substitute(tmp_path):
    page = page_of(council_scenario(tmp_path))
    assert column(page, "Why each step", "people lost without it") == [100, 60]
    assert column(page, "Why each step", "best substitute") == ["Open at C", "Open at C"]
    assert column(page, "Why each step", "people lost with that") == [90, 50]
    assert column(page, "Sites that were passed over", "people lost") == [50, 55]


def test_a_gain_in_one_service_does_not_hide_a_loss_in_another(tmp_path):
    services = [{"name": "lunch", "opening_cost": 1}, {"name": "care", "weight": 20, "opening_cost": 1}]
    scenario = council_scenario(tmp_path, "id,x,y\na,0,0\nb,10,0\n", periods=[2030], services=services, demand="d.csv")
    write(tmp_path / "d.csv", "area,lunch,care\na,0,10\nb,100,0\n")
    (row,) = section(page_of(scenario), "Why each step").table
    assert (row["change without it"], row["change with that"]) == ("care −10", "lunch +100, care −10")


def test_travel_has_its_unit_and_its_groups(tmp_path):
    """Today only A is open, so the trips are 0, 10, 20 and 30 km. With B they are 0, 0, 10 and 20 km."""
    areas = "id,x,y,demand,home_ward\na,0,0,100,North\nb,10,0,60,North\nc,20,0,30,South\nd,30,0,10,South\n"
    scenario = council_scenario(tmp_path, areas, periods=[2030], units={"travel": "km"}, groups="home_ward")
    write(tmp_path / "sites.csv", "id,x,y,existing\nA,0,0,lunch\nB,10,0,\n")
    page = page_of(scenario)
    assert page.figures["Average travel in a straight line (km)"] == "7.5 → 2.5"
    (everybody,) = section(page, "Travel to the nearest open site").table
    assert list(everybody.values()) == ["in a straight line (km)", "7.5 → 2.5", "20.0 → 10.0", "30.0 → 20.0"]
    assert column(page, "Travel in a straight line, for each home ward", "average") == ["3.8 → 0.0", "22.5 → 12.5"]


def test_each_future_is_counted_in_people(tmp_path):
    page = page_of(council_scenario(tmp_path, futures=[{"name": "flat"}, {"name": "boom", "growth": 1}]))
    assert column(page, "Futures", "served: lunch") == ["160 of 175", "320 of 350"]
    assert "averages over 2 possible futures" in page.verdict


def test_a_run_without_a_plan_says_why_in_plain_words(tmp_path, cli):
    scenario = council_scenario(tmp_path, standards=[{"share": 1}])
    cli("solve", scenario, "--iterations", 3, "--out", tmp_path / "out", status=1)
    cli("report", tmp_path / "out")
    top, _, closed = (tmp_path / "out" / "report.html").read_text(encoding="utf-8").partition("<details")
    assert "<h1>No plan for" in top and "the whole region needs 100% access to lunch" in top.replace("The ", "the ")
    assert "feasible" not in top and "--certify" not in top and "Status:" in closed


def test_a_plans_file_that_was_edited_is_refused(tmp_path, cli):
    folder = shutil.copytree(ROOT / "tests" / "formats" / "3" / "run", tmp_path / "run")
    stored = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    write(folder / "plan.json", json.dumps(stored | {"served": [[["many"]]]}))
    assert "'served' must hold numbers. Solve the scenario again" in cli.refusal("report", folder)
    write(folder / "plan.json", json.dumps({key: stored[key] for key in stored if key != "schedule"}))
    assert re.search(r"plan\.json.*lacks 'schedule'", cli.refusal("report", folder))


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0%"), (0.001, "under 1%"), (0.5, "50%"), (0.999, "over 99%"), (1, "100%")]
)
def test_a_share_is_never_rounded_to_all_or_to_nobody(share, text):
    assert percent(share) == text
