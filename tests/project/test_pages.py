"""The reports, in a real browser."""

import csv
import shutil

import pytest
import shapely
import yaml

import toy
from support import ROOT, TOWN, write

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


@pytest.mark.slow
def test_a_plans_map_follows_the_period_and_names_stay_text(cli, open_report, tmp_path):
    town, out = shutil.copytree(TOWN.parent, tmp_path / "town"), tmp_path / "out"
    write(town / "sites.csv", (town / "sites.csv").read_text().replace("Millbrook Library", NASTY))
    write(town / "areas.csv", (town / "areas.csv").read_text().replace("Old Town Centre", "=1+1"))
    result = cli.json("solve", town / "scenario.yaml", "--iterations", 10, "--out", out)
    shutil.rmtree(town)  # the folder of results is enough
    page = open_report(out)
    page.wait_for_selector("[data-zoom]")
    for period, name in [(0, "2027"), (4, "2031")]:
        page.select_option(".period", name)
        assert f"Sites open: {sum(row[period] > 0 for row in result['solution'])}." in page.text_content("output")
    for name in ("=1+1", NASTY):
        page.fill(".find", name)
        page.press(".find", "Enter")
        assert page.text_content(".details b") == name
    assert any(NASTY in text for text in page.locator("td").all_text_contents())
    assert next(csv.DictReader((out / "coverage.csv").read_text().splitlines()))["name"] == "'=1+1"
    assert r"\textless{}script\textgreater{}" in (out / "tables" / "schedule.tex").read_text()
    assert r"\<script\>" in (out / "tables" / "schedule.md").read_text()


def test_the_map_zooms_pans_searches_selects_and_shows_the_change(cli, open_report, tmp_path):
    """Three squares side by side. The site in the first serves two, and the last has an unused candidate."""
    squares = [
        f'{name},{demand},"{shapely.box(x - 1, -1, x + 1, 1)}"'
        for name, demand, x in (("West", 30, 0), ("Café", 10, 2), ("East", 5, 4))
    ]
    write(tmp_path / "areas.csv", "\n".join(["id,demand,WKT", *squares]))
    write(tmp_path / "sites.csv", "id,x,y\nHall,0.5,0\nBarn,4.5,0.5\n")
    keys = {"format": "mcflp-scenario/1", "periods": [1], "budget": 1, "areas": "areas.csv", "sites": "sites.csv"}
    keys |= {"services": [{"name": "lunch", "opening_cost": 1}], "attraction": {"form": "step", "cutoff": 2}}
    cli("solve", write(tmp_path / "s.yaml", yaml.safe_dump(keys)), "--iterations", 1, "--out", tmp_path / "out")
    page = open_report(tmp_path / "out")
    page.wait_for_selector("[data-zoom='1.00']")
    canvas = page.locator(".plan-map canvas")
    canvas.scroll_into_view_if_needed()
    width, height = (canvas.bounding_box()[key] for key in ("width", "height"))
    middle, right = {"x": width / 2, "y": height / 2 + 30}, {"x": 0.8 * width, "y": height / 2 + 30}

    def colour(x, y):
        return canvas.evaluate("(each, [x, y]) => [...each.getContext('2d').getImageData(x, y, 1, 1).data]", [x, y])[:3]

    assert (colour(**middle), colour(**right)) == ([0x4F, 0x8F, 0xC9], [0xFF, 0xF0, 0xCF])
    page.select_option(".view", "served change")
    assert (colour(**middle), colour(**right)) == ([0x14, 0x74, 0x5C], [0xE3, 0xE5, 0xE8])
    assert page.text_content("output").endswith("serves 40 of 45 people (0 by doing nothing). Sites open: 1.")
    assert page.locator(".steps span").all_text_contents() == ["new"]
    page.check(".unused")
    assert page.locator(".steps span").all_text_contents() == ["new", "not chosen"]

    canvas.click(position=right)
    assert page.text_content(".details").startswith("East0 of 5 served")
    page.mouse.wheel(0, -700)
    page.wait_for_selector("[data-zoom='4.06']")
    page.mouse.down()
    page.mouse.move(canvas.bounding_box()["x"] + 1.6 * width, canvas.bounding_box()["y"] + middle["y"])
    page.mouse.up()
    canvas.click(position=middle)
    assert page.text_content(".details b") == "Café"
    page.get_by_label("Show everything").click()
    page.wait_for_selector("[data-zoom='1.00']")

    page.fill(".find", "CAFE")
    assert page.locator(".matches button").all_text_contents() == ["Caféarea"]
    page.fill(".find", "hal")
    page.click(".matches button")
    assert page.locator(".details button").all_text_contents() == ["West30", "Café10"]


def test_a_plan_of_the_first_release_gets_the_map(open_report, tmp_path):
    page = open_report(shutil.copytree(ROOT / "tests" / "formats" / "1" / "run", tmp_path / "run"))
    page.wait_for_selector("[data-zoom]")
    assert page.locator(".view option").all_text_contents() == ["need that is met"]


@pytest.mark.slow
@pytest.mark.parametrize(("command", "maps"), [(["what-if", "--budgets", "80,120"], 0), (["consistency"], 2)])
def test_a_planners_answer_has_a_page(cli, open_report, tmp_path, command, maps):
    answer = cli.json(*command, TOWN, "--iterations", 3, "--out", tmp_path)
    page = open_report(tmp_path)
    assert answer["verdict"] in page.text_content(".technical") and "people" in page.text_content(".verdict")
    assert page.locator(".plan-map").count() == maps
    page.wait_for_selector(".plan-map:not([data-zoom])", state="detached")


@pytest.mark.slow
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
