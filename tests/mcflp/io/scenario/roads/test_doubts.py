import metaloc
from extracts import road_scenario, street

ROAD = street((0, 0), (3, 0))


def doubts(scenario):
    return [tuple(each) for each in metaloc.load(scenario).instance.provenance.doubts]


def test_places_far_from_any_road_are_named_on_every_run(tmp_path, caplog):
    scenario = road_scenario(tmp_path, [ROAD], [(0, 0.4), (1, 0.7), (2, 2)], [(0, 0), (3, -0.6)])
    for _ in range(2):
        caplog.clear()
        far = "far from any road"
        assert doubts(scenario) == [("area", "A2", far, 2000), ("area", "A1", far, 700), ("site", "S1", far, 600)]
        assert "areas.csv: 2 of the 3 areas lie more than 500 m from any connected way of town.osm" in caplog.text
        assert "A2 (2,000 m), A1 (700 m)." in caplog.text
        assert "sites.csv: 1 of the 2 sites lies more than 500 m" in caplog.text


def test_a_place_beyond_the_extracts_edge_is_named_though_a_road_leads_out_to_it(tmp_path, caplog):
    lines = [[(line / 4, along / 4) for along in range(9)] for line in range(9)]
    grid = [street(*line) for line in lines] + [street(*(point[::-1] for point in line)) for line in lines]
    ways = [*grid, street((2, 1), (2.5, 1), (4, 1))]
    scenario = road_scenario(tmp_path, ways, [(1, 1), (2.05, 1.9), (3, 1.05)], [(0, 0)])
    assert doubts(scenario) == [("area", "A2", "at or beyond the extract's edge", 50)]
    assert "1 of the 3 areas lies outside the roads of town.osm, or at their very edge: A2." in caplog.text


def test_an_area_with_no_route_to_any_site_is_named(tmp_path, caplog):
    scenario = road_scenario(tmp_path, [ROAD, street((0, 1), (3, 1))], [(0, 0), (0, 1)], [(1, 0)])
    assert doubts(scenario) == [("area", "A1", "no route to any site", 0)]
    assert "from which no route leads to any site: A1." in caplog.text


def test_the_page_names_them_all_and_says_so_at_the_top(tmp_path, cli):
    areas = [(0, 0), *((at / 20, 1) for at in range(52))]
    run = cli("solve", road_scenario(tmp_path, [ROAD], areas, [(0, 0)]), "--iterations", 1, "--out", tmp_path / "run")
    assert "and 2 more, which the report lists" in run.stderr
    cli("report", tmp_path / "run")
    page = (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    assert "Travel times are doubtful for 52 of the 53 areas" in page
    assert page.count(">far from any road<") == 52


def test_a_questions_page_names_them_too(tmp_path, cli):
    scenario = road_scenario(tmp_path, [ROAD], [(0, 0), (1, 1)], [(0, 0)])
    cli("what-if", scenario, "--budgets", "0,100", "--iterations", 1, "--out", tmp_path / "answer")
    cli("report", tmp_path / "answer")
    page = (tmp_path / "answer" / "report.html").read_text(encoding="utf-8")
    assert "doubtful for 1 of the 2 areas" in page and "© OpenStreetMap contributors" in page
