import pytest

from metaloc import InputError
from metaloc.files import read_tsplib
from support import write

FILE = "NAME: 2\nNOTE:\nDIMENSION : 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION \n 1 1.5e+01 2\n\n2 3 -4\nEOF\n"


@pytest.mark.parametrize("text", [FILE, FILE.replace("EOF\n", ""), FILE.lower().replace("\n", "\r\n")])
def test_points_are_read(tmp_path, text):
    assert read_tsplib(write(tmp_path / "a.tsp", text)).tolist() == [[15, 2], [3, -4]]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("2 3 -4\n", "", "line 3: it announces 2 points, but 1 follow"),
        ("EUC_2D", "GEO", "line 4: distances of the type GEO"),
        ("2 3 -4", "2 3", "line 8: expected `number x y`"),
        ("2 3 -4", "2 3 nan", "line 8: expected `number x y`"),
        ("2 3 -4", "1 3 -4", "line 8: expected the point 2"),
        ("NODE_COORD", "EDGE_WEIGHT", "no line NODE_COORD_SECTION"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, old, new, expected):
    with pytest.raises(InputError, match=expected):
        read_tsplib(write(tmp_path / "a.tsp", FILE.replace(old, new)))
