import pytest
from python_calamine import CalamineWorkbook

from mcflp.cases.scenarios import council_scenario, rows_of
from metaloc_mcflp import MCFLP
from metaloc_mcflp.io.plan import workbook
from metaloc_mcflp.io.plan.workbook import SHEETS
from support import write


def test_the_workbook_holds_every_table_and_names_stay_text(cli, tmp_path):
    path, out = council_scenario(tmp_path, groups="Ward", standards=[{"share": 0.5}]), tmp_path / "out"
    write(tmp_path / "sites.csv", "id,name,x,y\n007,=1+1,0,0\nB,Hall,10,0\nC,Club,20,0\n")
    cli("solve", path, "--iterations", 2, "--out", out)
    book = CalamineWorkbook.from_path(out / "plan.xlsx")
    assert {each.name for each in out.iterdir() if each.suffix in (".csv", ".xlsx")} <= set(MCFLP.exported)
    assert book.sheet_names[0] == "Summary" and {"Standards", "Assumptions"} <= set(book.sheet_names)
    assert book.get_sheet_by_name("Schedule").to_python()[1][:3] == ["2030", "007", "=1+1"]
    for table in (each for each in out.glob("*.csv") if rows_of(each)):
        header, *cells = book.get_sheet_by_name(SHEETS[table.stem][0]).to_python()
        for row, own in zip(rows_of(table), cells, strict=True):
            for (key, text), heading, cell in zip(row.items(), header, own, strict=True):
                assert key == heading
                assert cell == (text.removeprefix("'") if isinstance(cell, str) else pytest.approx(float(text)))


def test_a_very_long_table_is_left_to_its_file_and_the_summary_says_so(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "LONGEST_SHEET", 2)
    cli("solve", council_scenario(tmp_path), "--iterations", 2, "--out", tmp_path / "out")
    book = CalamineWorkbook.from_path(tmp_path / "out" / "plan.xlsx")
    assert "Coverage" not in book.sheet_names and len(rows_of(tmp_path / "out" / "coverage.csv")) > 2
    assert "too long for a sheet" in dict(book.get_sheet_by_name("Summary").to_python())["File coverage.csv"]
