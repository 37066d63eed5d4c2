"""A page's tables as CSV, Markdown and LaTeX, and its charts as SVG and PDF."""

import re
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from metaloc.charts import Chart, pdf
from metaloc.contracts.page import Section
from metaloc.files import write_bytes, write_csv, write_text
from metaloc.text_tables import TextTable, text_table

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "ρ": r"$\rho$",
}


Bold = Collection[tuple[int, str]]


def _cells(table: TextTable, escape: Callable[[str], str], bold: Bold, boldly: str) -> Iterator[list[str]]:
    """The header, then each row."""
    yield list(map(escape, table.header))
    for line, row in enumerate(table.rows):
        cells = zip(table.header, map(escape, row), strict=True)
        yield [boldly % cell if (line, key) in bold else cell for key, cell in cells]


def markdown(table: TextTable, bold: Bold = ()) -> str:
    header, *rows = _cells(table, lambda cell: re.sub(r"([\\`*_\[\]<>|&])", r"\\\1", cell), bold, "**%s**")
    rule = ["---:" if numeric else "---" for numeric in table.numeric]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))


def latex(table: TextTable, bold: Bold = ()) -> str:
    escapes = str.maketrans(_LATEX)
    cells = _cells(table, lambda cell: cell.translate(escapes), bold, r"\textbf{%s}")
    header, *rows = [" & ".join(row) + r" \\" for row in cells]
    alignment = "".join("r" if numeric else "l" for numeric in table.numeric)
    return "\n".join(
        [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}", ""]
    )


def _file_name(title: str, fallback: str, taken: set[str]) -> str:
    name = re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")[:80] or fallback
    while name in taken:
        name = f"{name}-{len(taken)}"
    taken.add(name)
    return name


def export_tables(sections: list[Section], folder: Path) -> None:
    taken: set[str] = set()
    for section in (each for each in sections if each.table):
        name, table = _file_name(section.title, "table", taken), text_table(section.table)
        write_csv(folder / f"{name}.csv", section.table)
        write_text(folder / f"{name}.md", markdown(table, section.bold))
        write_text(folder / f"{name}.tex", latex(table, section.bold))


def export_charts(sections: list[Section], folder: Path) -> None:
    """A picture that did not come from `chart` has no figure to make a PDF from."""
    taken: set[str] = set()
    for title, picture in ((section.title, each) for section in sections for each in section.charts):
        name = _file_name(title, "chart", taken)
        write_text(folder / f"{name}.svg", picture)
        if isinstance(picture, Chart):
            write_bytes(folder / f"{name}.pdf", pdf(picture.figure))
