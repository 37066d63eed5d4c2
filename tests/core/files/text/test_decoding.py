import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from metaloc import InputError
from metaloc.files import read_table, read_text


def names(folder, data, **options):
    (folder / "t.csv").write_bytes(b"id,name\n" + b"".join(b"A,%b\n" % name for name in data.split(b",")))
    table = read_table(folder / "t.csv", ["id", "name"], **options)
    return ",".join(table.texts("name")), " ".join(table.notes)


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "Sète,Besançon,Nîmes"),
        ("cp1252", "São João,Évora,Málaga,Logroño,Tromsø"),
        ("cp1252", "£30,St Mary\u2019s"),
        ("cp1250", "Čadca,Ľubica,Žilina"),
        ("cp1250", "Łódź,Kraków,Gdańsk"),
        ("cp1250", "Plzeň,Příbram,Děčín"),
        ("cp1254", "Kad\u0131köy,Şişli,Üsküdar"),
        ("cp1251", "Москва,Тверь,Казань"),
        ("cp1253", "Αθήνα,Πάτρα"),
        ("cp850", "Völkermarkt,Mödling,Gmünd"),
        ("gb18030", "东城区,西城区,朝阳区"),
        ("cp932", "中央区,港区,新宿区"),
        ("cp949", "종로구,중구,용산구"),
        ("cp950", "中正區,大同區,中山區"),
    ],
)
def test_a_few_names_show_their_encoding_and_the_guess_is_stated(tmp_path, encoding, text):
    read, said = names(tmp_path, text.encode(encoding))
    assert read == text and f"read as {encoding}" in said
    assert names(tmp_path, text.encode(encoding), encoding=encoding) == (text, "")


def test_the_advice_mends_a_wrong_guess(tmp_path):
    read, said = names(tmp_path, "Čadca".encode("cp1250"))
    assert read == "Èadca" and "'Èadca'" in said
    assert names(tmp_path, "Čadca".encode("cp1250"), encoding=re.search(r"`encoding: (\w+)`", said)[1])[0] == "Čadca"


@pytest.mark.parametrize("before", ["Mödling", "东城区", "Völkermarkt,Mödling"])
def test_a_stray_byte_touches_only_its_cell_and_its_line_is_named(tmp_path, before):
    data, line = f"{before},".encode() + b"Gm\xfcnd", f"line {before.count(',') + 3}"
    read, said = names(tmp_path, data)
    assert read == f"{before},Gmünd" and line in said
    read, said = names(tmp_path, data, encoding="UTF8")
    assert read == f"{before},Gm\ufffdnd" and line in said


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "idna", ""])
def test_an_unknown_encoding_is_refused(tmp_path, encoding):
    with pytest.raises(InputError, match="unknown `encoding`"):
        names(tmp_path, b"a", encoding=encoding)


@given(st.binary(max_size=12))
def test_any_bytes_give_text_that_can_be_saved_or_a_clear_error(tmp_path, data):
    (tmp_path / "t.txt").write_bytes(b"id " + data + b"\nend")
    try:
        assert read_text(tmp_path / "t.txt").encode().startswith(b"id ")
    except InputError as error:
        assert 0 in data and "not a text file" in str(error)
