import numpy as np
import pytest

from extracts import extract_text, lon_lat
from metaloc_mcflp.io.scenario.roads.schema import Roads
from metaloc_mcflp.io.scenario.roads.travel import road_travel
from support import write


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr("metaloc.files.cache._root", lambda: tmp_path / "cache")
    return tmp_path / "cache" / "roads"


@pytest.fixture
def travel(tmp_path):
    def over(ways, areas, sites, nodes=None, origin=(10, 0), cutoff=None, **keys):
        file = write(tmp_path / "town.osm", extract_text(ways, nodes, origin))
        area_xy, site_xy = (np.array([lon_lat(point, origin) for point in points]) for points in (areas, sites))
        return road_travel(file, Roads(roads=file.name, **keys), area_xy, site_xy, cutoff, "here")

    return over


@pytest.fixture
def minutes(travel):
    """From each area to each site, in one list. It is infinite where there is no trip."""

    def over(ways, areas, sites, **options):
        found, table = travel(ways, areas, sites, **options), np.full((len(areas), len(sites)), np.inf)
        table[found.area, found.site] = found.minutes
        return pytest.approx(table.ravel().tolist(), abs=2e-3)

    return over
