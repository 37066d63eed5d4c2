import json

import numpy as np
import pytest
import shapely
import yaml

import metaloc
from mcflp.cases.scenarios import council_scenario, load
from support import shared, write


def outlines(folder, ids="abcd", shift=0, name="code"):
    boxes = [shapely.box(10 * at - 5 + shift, -5, 10 * at + 5 + shift, 5, ccw=False) for at in range(len(ids))]
    features = [
        {"type": "Feature", "properties": {name: area, "coast": str(at < 2)}, "geometry": box.__geo_interface__}
        for at, (area, box) in enumerate(zip(ids, boxes, strict=True))
    ]
    write(folder / "areas.geojson", json.dumps({"type": "FeatureCollection", "features": features[::-1]}))
    return {"file": "areas.geojson", "crs": "planar"}


def test_boundaries_join_by_id_and_reach_the_geojson_wound_rightly(cli, tmp_path):
    path = council_scenario(tmp_path, boundaries=outlines(tmp_path, "abbz"))
    said = cli("solve", path, "--iterations", 1, "--out", tmp_path / "out").stderr
    assert "no polygon for 2 of the areas (c, d)" in said and "'code' is taken for the areas' ids" in said
    features = json.loads((tmp_path / "out" / "plan.geojson").read_text())["features"][4:]
    shapes = [shapely.geometry.shape(each["geometry"]) for each in features]
    assert [shape.area for shape in shapes] == [100, 200, 0, 0] and shapes[0].exterior.is_ccw
    assert features[1]["properties"]["centre"] == [10, 0]


def test_boundaries_give_the_positions_that_the_areas_lack_and_their_columns_make_groups(tmp_path):
    areas, keys = "id,demand\na,1\nb,1\nc,1\nd,1\n", {"standards": [{"share": 0.5, "by": "coast"}]}
    instance = metaloc.load(council_scenario(tmp_path, areas, boundaries=outlines(tmp_path), **keys)).instance
    assert (instance.attractiveness == np.eye(4)).all() and instance.area_columns["coast"] == ["True"] * 2 + [
        "False"
    ] * 2
    with pytest.raises(metaloc.InputError, match="no outline for d"):
        metaloc.load(council_scenario(tmp_path, areas, boundaries=outlines(tmp_path, "abc")))


def test_the_areas_own_polygons_are_their_boundaries_and_misplaced_ones_are_left_out(tmp_path, caplog):
    own = 'id,demand,WKT\na,1,"POLYGON((-1 -1,1 -1,1 1,-1 1,-1 -1))"\nb,1,POINT(10 0)\n'
    assert [shape and shape.area for shape in metaloc.load(council_scenario(tmp_path, own)).instance.boundaries] == [
        4,
        None,
    ]
    assert (
        metaloc.load(council_scenario(tmp_path, boundaries=outlines(tmp_path, shift=900))).instance.boundaries is None
    )
    assert "do not lie where the areas do" in caplog.text


@pytest.mark.parametrize(
    ("city", "file", "changes"),
    [
        ("new-york", "upgrade.yaml", {"areas": {"columns": {"id": "geoid"}}}),
        (
            "devon",
            "scenario.yaml",
            {"areas": {"columns": {"id": "LSOA21NM"}}, "demand": {"columns": {"demand": "aged_50_83"}}},
        ),
    ],
)
def test_real_boundaries_give_the_instance_of_their_centres(tmp_path, city, file, changes):
    folder = shared("data", city)
    for path in folder.iterdir():
        (tmp_path / path.name).symlink_to(path)
    keys = yaml.safe_load((folder / file).read_text())
    keys |= {key: {"file": "areas.geojson" if key == "areas" else "areas.csv", **more} for key, more in changes.items()}
    shaped, listed = load(write(tmp_path / "shaped.yaml", yaml.safe_dump(keys))), load(folder / file)
    order = [shaped.labels.area_ids.index(name) for name in listed.labels.area_ids]
    assert (shaped.demand[:, order] == listed.demand).all()
    assert np.median(np.abs(shaped.demand_xy[order] - listed.demand_xy)) < 1e-3
