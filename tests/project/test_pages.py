"""The reports, in a real browser."""

import csv
import shutil

import pytest
import shapely
import yaml

import toy
from extracts import road_scenario, street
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

    assert (colour(**middle), colour(**right)) == (BEST, WORST)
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


#: It keeps the texts of the large map's latest drawing, which is made on a canvas outside the page.
KEEP_LABELS = """
const pen = CanvasRenderingContext2D.prototype, { fillText, scale } = pen;
pen.scale = function (...given) {
  if (!this.canvas.isConnected && this.canvas.width > 64) window.labels = [];
  scale.apply(this, given);
};
pen.fillText = function (text, ...place) { window.labels.push(text); fillText.call(this, text, ...place); };
"""
#: The width and the height on the page of all that has this colour on a canvas.
EXTENT = """(canvas, colour) => {
  const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const box = [1e9, 1e9, 0, 0];
  for (let at = 0; at < data.length; at += 4) {
    if (colour.some((value, channel) => value !== data[at + channel])) continue;
    const [x, y] = [at / 4 % width, Math.floor(at / 4 / width)];
    box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y));
  }
  return [(box[2] - box[0]) * canvas.clientWidth / width, (box[3] - box[1]) * canvas.clientHeight / canvas.height];
}"""
BEST, WORST = [0x4F, 0x8F, 0xC9], [0xFF, 0xF0, 0xCF]


def planar_run(cli, folder, areas, sites, **keys):
    write(folder / "areas.csv", areas)
    write(folder / "sites.csv", sites)
    keys |= {"format": "mcflp-scenario/1", "periods": [2030], "budget": 1, "areas": "areas.csv", "sites": "sites.csv"}
    keys |= {"services": [{"name": "lunch", "opening_cost": 1}], "attraction": {"form": "step", "cutoff": 3}}
    cli("solve", write(folder / "s.yaml", yaml.safe_dump(keys)), "--iterations", 1, "--out", folder / "out")
    return folder / "out"


def redrawn(page):
    page.reload()
    page.wait_for_selector("[data-zoom]")
    return page.evaluate("labels")


def test_the_map_keeps_its_proportions_and_its_legend_on_paper_and_on_a_phone(cli, open_report, tmp_path):
    """The served area is 4 km wide and 2 km high. The other lies 10 km from the site, beyond twice the cutoff."""
    areas = f'id,demand,WKT\nnear,30,"{shapely.box(-2, -1, 2, 1)}"\nfar,10,"{shapely.box(9, -1, 11, 1)}"'
    page = open_report(planar_run(cli, tmp_path, areas, "id,x,y\nHall,0,0\n", units={"travel": "km"}))
    page.wait_for_selector("[data-zoom]")
    today, planned = page.locator(".travel-maps canvas").all()
    assert today.evaluate(EXTENT, BEST)[0] < 0  # nothing has that colour
    assert planned.evaluate(EXTENT, BEST)[0] == pytest.approx(2 * planned.evaluate(EXTENT, WORST)[0], rel=0.05)
    assert page.locator(".travel-maps .legend span").all_text_contents()[::5] == ["up to 1", "no trip"]

    for medium, width in (("screen", 360), ("print", 680)):
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(media=medium)
        page.reload()
        page.wait_for_selector("[data-zoom]")
        if medium == "print":
            page.evaluate("dispatchEvent(new Event('beforeprint'))")
        across, down = page.locator(".plan-map canvas").evaluate(EXTENT, BEST)
        assert across == pytest.approx(2 * down, rel=0.04)
        scale = page.locator(".scale")
        kilometres = float(scale.text_content().removesuffix(" km"))
        assert scale.bounding_box()["width"] == pytest.approx(across / 4 * kilometres, rel=0.04)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.is_visible(".coverage") and page.is_visible(".steps")
        assert page.is_visible(".controls") == page.is_visible(".technical") == (medium == "screen")


@pytest.mark.parametrize("count", [30, *(pytest.param(count, marks=pytest.mark.slow) for count in (3, 100))])
def test_each_open_site_has_a_name_or_a_number_unless_they_are_too_many(cli, open_report, tmp_path, count):
    rows = [f"Hall {at},{at % 10},{at // 10},lunch\n" for at in range(count)]
    out = planar_run(cli, tmp_path, "id,x,y,demand\na,0,0,9\nb,9,9,9\n", "id,x,y,existing\n" + "".join(rows))
    page = open_report(out)
    page.add_init_script(KEEP_LABELS)
    for width in (1000, 380):
        page.set_viewport_size({"width": width, "height": 800})
        labels, key = redrawn(page), page.locator(".key li").all_text_contents()
        assert [int(text) for text in labels if text.isdigit()] == list(range(1, len(key) + 1))
        named = {text for text in labels if not text.isdigit()} | set(key)
        if count < 100:
            assert named == {f"Hall {at}" for at in range(count)} and not page.text_content(".unnamed")
        else:
            assert page.text_content(".unnamed").startswith(f"Only {len(named)} of the sites in view are named.")


def test_the_map_has_the_extracts_main_roads_and_places(cli, open_report, tmp_path):
    pytest.importorskip("osmium")
    ways = [street((0, 0), (1, 0), (2, 0), (3, 0), highway="trunk", ref="A48"), street((3, 0), (3, 2))]
    nodes = {(1, 1.5): {"place": "village", "name": "Nash"}}
    scenario = road_scenario(tmp_path, ways, [(0, 0), (3, 2)], [(3, 1)], nodes)
    cli("solve", scenario, "--iterations", 1, "--out", tmp_path / "out")
    page = open_report(tmp_path / "out")
    page.add_init_script(KEEP_LABELS)
    assert sorted(redrawn(page)) == ["A48", "Nash", "S0"]
    assert page.locator(".steps span").all_text_contents() == ["new", "main road"]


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
