import pytest

import metaloc


@pytest.mark.parametrize(
    ("value", "said"),
    [
        (2887289.94, "2,887,290"),
        (999.96, "1,000"),
        (94.4321, "94.43"),
        (0.0, "0"),
        (-1200.0, "-1,200"),
        (3e-5, "0.00003"),
    ],
)
def test_figures_are_said_as_a_planner_would(value, said):
    assert metaloc.spoken(value) == said
