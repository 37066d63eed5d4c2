"""The reports, in a real browser."""

import csv
import shutil

import pytest
import yaml

import toy
from support import TOWN, write

NASTY = "</script><script>document.title='run'</script>$x_{$"


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("needs Chromium on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking", "--disable-quic"]
        )


@pytest.fixture
def open_report(browser, cli):
    page, faults = browser.new_page(), []
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))

    def show(folder):
        cli("report", folder)
        page.goto((folder / "report.html").as_uri())
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert page.title() != "run"
        return page

    yield show
    page.close()
    assert faults == []


def test_a_plans_map_follows_the_period_and_names_stay_text(cli, open_report, tmp_path):
    town, out = shutil.copytree(TOWN.parent, tmp_path / "town"), tmp_path / "out"
    write(town / "sites.csv", (town / "sites.csv").read_text().replace("Millbrook Library", NASTY))
    write(town / "areas.csv", (town / "areas.csv").read_text().replace("Old Town Centre", "=1+1"))
    result = cli.json("solve", town / "scenario.yaml", "--iterations", 10, "--out", out)
    shutil.rmtree(town)  # the folder of results is enough
    page = open_report(out)
    for period, name in [(0, "2027"), (4, "2031")]:
        page.select_option(".period", name)
        tooltips = page.locator(".plan-map > svg circle title").all_text_contents()
        assert sum(not text.endswith("not open") for text in tooltips) == sum(
            row[period] > 0 for row in result["solution"]
        )
    assert page.locator("polygon title").first.text_content().startswith("=1+1: ")
    assert NASTY in page.locator("td").all_text_contents()
    assert next(csv.DictReader((out / "coverage.csv").read_text().splitlines()))["name"] == "'=1+1"
    assert r"\textless{}script\textgreater{}" in (out / "tables" / "schedule.tex").read_text()
    assert r"\<script\>" in (out / "tables" / "schedule.md").read_text()


@pytest.mark.parametrize(("command", "maps"), [(["what-if", "--budgets", "80,120"], 0), (["consistency"], 2)])
def test_a_planners_answer_has_a_page(cli, open_report, tmp_path, command, maps):
    answer = cli.json(*command, TOWN, "--iterations", 3, "--out", tmp_path)
    page = open_report(tmp_path)
    assert page.text_content(".verdict") == answer["verdict"]
    assert page.locator(".plan-map > svg:has(polygon)").count() == maps


def test_experiments_and_studies_put_the_verdict_first(cli, open_report, tmp_path):
    for goal in range(100, 700, 100):
        write(tmp_path / f"g{goal}.walk", f"{goal} 100")
    common = {"plugins": toy.__file__, "instances": "*.walk"}
    experiment = common | {"searches": {NASTY: {"moves": "steps"}, "../blind": "default"}, "seeds": 2}
    cli("run", write(tmp_path / "e.yaml", yaml.safe_dump(experiment)), "--out", tmp_path / "e")
    page = open_report(tmp_path / "e")
    assert page.text_content("h1 + .verdict").startswith(f"{NASTY} is best")
    assert page.locator("img[alt*=Critical]").count() == 1 and page.locator("td strong").count() == 12
    verdict = cli.json(
        "tune", write(tmp_path / "s.yaml", yaml.safe_dump(common)), "--trials", 8, "--out", tmp_path / "s"
    )["verdict"]
    page = open_report(tmp_path / "s")
    assert page.text_content("h1 + .verdict") == verdict
    assert page.locator("img[alt*=importance]").count() == 1
