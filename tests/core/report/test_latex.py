import re
import shutil
import subprocess

import pytest

from metaloc.report.latex import latex
from metaloc.text_tables import text_table
from support import write

TABLES = {
    "small": [{"search": "a_b", "gap %": 0.5}, {"search": "*c", "gap %": 1.25}],
    "wide": [
        {"instance": f"hard-crowded-m300-n250-s3-t{row}"}
        | {f"paper acceptance.rho={rho}": 1234567.25 + 100 * row + rho for rho in range(16)}
        for row in range(5)
    ],
    "long": [{"instance": f"i{row}", "search": "default", "mean": row + 0.5} for row in range(150)],
    "wordy": [{"plan": "WM" * 40, "kind": "OPEN", "note": "It misses the standard for day care. " * 9, "cost": 1.5}]
    * 9,
    "just plain": [{"a": "0" * 28, "b": "0" * 29}] * 33,
    "just small": [dict.fromkeys("abcd", "0" * 17)] * 90,
}


def code_of(rows):
    return latex(text_table(rows), {(row, key) for row in range(0, len(rows), 2) for key in rows[0] if "rho" in key})


def test_a_small_table_is_one_plain_tabular():
    assert latex(text_table(TABLES["small"]), {(0, "gap %")}).splitlines() == [
        *(r"\begin{tabular}{lr}", r"\hline", r"search & gap \% \\", r"\hline"),
        *(r"a\_b & \textbf{0.50} \\", r"{*}c & 1.25 \\", r"\hline", r"\end{tabular}"),
    ]


@pytest.mark.parametrize("name", ["wide", "long"])
def test_a_table_that_is_cut_keeps_each_number_once_beside_the_name_of_its_row(name):
    table, code = text_table(TABLES[name]), code_of(TABLES[name])
    lines = [re.sub(r"\\textbf\{(.*?)\}", r"\1", line).removesuffix(r" \\").split(" & ") for line in code.splitlines()]
    assert code.count(r"\noindent") > 1
    for first, *cells in table.rows:
        assert [cell for line in lines if line[0] == first for cell in line[1:]] == cells


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex on the PATH")
@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_latex_itself_finds_nothing_too_wide_or_too_high(tmp_path, size):
    body = "\n\\clearpage\n".join(map(code_of, TABLES.values()))
    write(tmp_path / "t.tex", f"\\documentclass[{size}]{{article}}\\begin{{document}}\n{body}\\end{{document}}")
    command = ["pdflatex", "-draftmode", "-no-shell-escape", "-interaction=nonstopmode", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
