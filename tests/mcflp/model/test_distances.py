import numpy as np
import pytest
from hypothesis import given

import metaloc
from metaloc_mcflp.model import distances, reach
from strategies import seeds
from support import write


@given(seeds)
@pytest.mark.parametrize("geographic", [False, True])
def test_the_spatial_index_finds_the_same_pairs_as_trying_them_all(geographic, seed):
    rng = np.random.default_rng(seed)
    areas, sites = (rng.integers(-6, 7, (count, 2)) * [30.0, 15.0] for count in (12, 9))  # poles and date line too
    everything = distances.trips_within("", areas, sites, None, geographic)
    cutoff = rng.choice(everything.length)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(distances, "FEW_PAIRS", 0)
        found = distances.trips_within("", areas, sites, cutoff, geographic)
    assert sorted(zip(*found, strict=True)) == sorted(zip(*everything.within(cutoff), strict=True))


def test_the_limit_is_on_the_pairs_within_reach(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(reach, "MOST_PAIRS", 5000)
    write(tmp_path / "places.csv", "id,x,y,demand\n" + "".join(f"P{x},{x},0,1\n" for x in range(600)))
    text = (
        "format: mcflp-scenario/1\nperiods: 1\nbudget: 1\nservices: [{name: a}]\nareas: places.csv\nsites: places.csv\n"
    )
    near = write(tmp_path / "near.yaml", text + "attraction: {form: step, cutoff: 1}")
    assert len(metaloc.load(near).instance.reach.share) == 3 * 600 - 2
    far = write(tmp_path / "far.yaml", text + "attraction: {form: step, cutoff: 10}")
    assert "far.yaml, line 7, attraction: 12,490 pairs" in cli.refusal("solve", far)
