"""Scenarios that several of the plugin's tests share."""

import csv
import json
import re

import pytest
import yaml

import metaloc
from support import write

WARDS = "id,x,y,demand,Ward,decile\na,0,0,100,North,10\nb,10,0,60,north ,2\nc,20,0,10,South,2\nd,30,0,5,,10\n"


def council_scenario(folder, areas=WARDS, **keys):
    """Four villages in a row, each with a site that reaches only itself. One can open in each period."""
    write(folder / "areas.csv", areas)
    write(folder / "sites.csv", "id,x,y\nA,0,0\nB,10,0\nC,20,0\nD,30,0\n")
    base = {
        "format": "mcflp-scenario/1",
        "periods": [2030, 2031],
        "budget": 1,
        "areas": "areas.csv",
        "sites": "sites.csv",
    }
    base |= {"services": [{"name": "lunch", "opening_cost": 1}], "attraction": {"form": "step", "cutoff": 1}}
    return write(folder / "scenario.yaml", yaml.safe_dump(base | keys))


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


AREAS, SITES = "id,demand\nA1,100\nA2,200\nA3,400\n", "id\nS1\nS2\n"


TRAVEL = "area,site,time\nA1,S1,5\nA2,S1,9\nA3,S2,6\nA3,S1,40\n"


REACH = [[1, 0], [1, 0], [0, 1]]


def load(path):
    return metaloc.load(path).instance


TABLES = {
    "areas": "id,name,x,y\n01,North,0,0\n1,South,3,4\n",
    "sites": "id,x,y,existing\nA,0,0,Lunch\nB,6,8,\n",
    "demand": "area,service,period,demand\n"
    + "".join(
        f"{a},{s},{t},{d * g}\n"
        for a, s, d in [("01", "lunch", 100), ("01", "care", 20), ("1", "lunch", 50), ("1", "care", 10)]
        for t, g in [(2030, 1), (2031, 1.5)]
    ),
}


KEYS = {
    "format": "mcflp-scenario/1",
    "periods": [2030, 2031],
    "budget": 100,
    "services": [
        {"name": "lunch", "opening_cost": 10, "capacity": 80},
        {"name": "care", "opening_cost": 25, "weight": 3},
    ],
    "attraction": {"form": "exponential", "eta": 0.1},
}


def refusal(path):
    with pytest.raises(metaloc.InputError) as error:
        load(path)
    return str(error.value)


def advised(path, which=0):
    """The instance after the entry that the refusal offers is pasted into the scenario."""
    offers = [yaml.safe_load(text) for text in re.findall(r"`((?:\w+: )?\{file: [^`]*)`", refusal(path))]
    keys, offer = yaml.safe_load(path.read_text(encoding="utf-8")), offers[which]
    if "file" in offer:  # one of several tables of sites
        offer = {"sites": [offer if offer["file"] in str(each) else each for each in keys["sites"]]}
    return load(write(path.with_name("advised.yaml"), yaml.safe_dump(keys | offer)))


def squares(folder, columns, numbers=None, name="wards.geojson"):
    """Features on a plane, with the n-th around x = 10 n. `numbers` are the features' own ids."""
    features = []
    for at, cells in enumerate(zip(*columns.values(), strict=True)):
        ring = [[10 * at + x, y] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]
        feature = {"type": "Feature", "properties": dict(zip(columns, cells, strict=True))}
        features.append(feature | {"geometry": {"type": "Polygon", "coordinates": [ring]}})
        features[-1] |= {"id": numbers[at]} if numbers else {}
    write(folder / name, json.dumps({"type": "FeatureCollection", "features": features}))
    return {"file": name, "crs": "planar"}
