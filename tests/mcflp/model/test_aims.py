import numpy as np
import pytest

import metaloc
from mcflp.cases.instances import two_villages
from metaloc_mcflp import MCFLP, Future, Standard, write_instance


def test_a_standard_moves_the_site_and_one_that_is_met_exactly_holds():
    instance = two_villages().with_changes(standards=(Standard(0.8, by="village"),))
    assert metaloc.solve(MCFLP(instance), iterations=5).solution == [[0], [1]]


def test_what_cannot_hold_them_refuses_standards_and_futures(tmp_path):
    instance = two_villages().with_changes(standards=(Standard(0.1),), futures=(Future("one"),))
    with pytest.raises(metaloc.InputError, match="no place for standards"):
        write_instance(instance, tmp_path / "instance.json")
    with pytest.raises(metaloc.InputError, match="cannot express standards or futures"):
        metaloc.solve_exact(MCFLP(instance), formulation="paper")
    for wrong in ({"standards": (Standard(0.1, by="county"),)}, {"futures": (Future("a", demand=np.ones(3)),)}):
        with pytest.raises(metaloc.InputError):
            instance.with_changes(**wrong)
