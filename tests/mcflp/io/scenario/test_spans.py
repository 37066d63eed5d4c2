import math

import pytest

from metaloc_mcflp.io.scenario.spans import band, counted_twice


@pytest.mark.parametrize(
    ("label", "ages"),
    [
        ("70", (70, 70)),
        ("70.0", (70, 70)),
        ("Y65-69", (65, 69)),
        ("Aged 65 to 69 years", (65, 69)),
        ("65 bis unter 70", (65, 69)),
        ("\uff16\uff15\uff5e\uff16\uff19歳", (65, 69)),
        ("90+", (90, math.inf)),
        ("Y_GE85", (85, math.inf)),
        ("Aged 85 years and over", (85, math.inf)),
        ("Y_LT5", (0, 4)),
        ("under 65", (0, 64)),
        ("Total", None),
        ("S0101_C01_015E", None),
    ],
)
def test_a_label_gives_its_ages(label, ages):
    assert band(label) == ages


@pytest.mark.parametrize(
    ("labels", "twice"),
    [
        (["65-69", "70-74", "75+"], None),
        (["65-70", "70-75"], None),
        (["M65", "F65", "M66", "F66"], None),
        (["T1_65", "T1_66"], None),
        (["Total males", "Total females"], None),
        (["65+", "80+"], ("65+", "80+")),
        (["Y65", "Y65-69"], ("Y65", "Y65-69")),
        (["Male", "Persons"], ("Persons", "Male")),
    ],
)
def test_labels_that_overlap_are_found(labels, twice):
    assert counted_twice(labels) == twice
