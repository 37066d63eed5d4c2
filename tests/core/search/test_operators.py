import pytest

from metaloc import InputError
from walking import backwards, forget, forwards, long_walk, row


def test_destroy_and_repair_operators_pair_up_and_each_has_its_outcomes(cli, tmp_path):
    search = {"perturbations": [], "destroy": forget, "repair": [backwards, forwards], "selection": "roulette"}
    result = long_walk(search, iterations=300, out=tmp_path)
    good, bad = row(result, "forwards"), row(result, "backwards")
    assert (good["best"], bad["rejected"]) == (good["calls"], bad["calls"]) and good["calls"] > 250
    assert (row(result, "forget")["best"], row(result, "forget")["calls"]) == (result.solution[0], 300)
    cli("report", tmp_path)
    assert all(f'alt="Chart: {title}"' in (tmp_path / "report.html").read_text() for title in ("Operators", "Weights"))
    only = long_walk(search | {"destroy": {"name": forget, "pairs_with": "forwards"}}, iterations=9)
    assert only.solution == [9]
    with pytest.raises(InputError, match="work in pairs"):
        long_walk({"destroy": forget})
