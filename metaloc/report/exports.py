"""A page's tables as CSV, Markdown and LaTeX, and its charts as SVG and PDF."""

import re
from pathlib import Path

from metaloc.charts import Chart, pdf
from metaloc.contracts.page import Section
from metaloc.files import write_bytes, write_csv, write_text
from metaloc.report.latex import Bold, latex
from metaloc.text_tables import TextTable, text_table


def markdown(table: TextTable, bold: Bold = ()) -> str:
    def line(cells: list[str], row: int | None = None) -> str:
        escaped = (re.sub(r"([\\`*_\[\]<>|&])", r"\\\1", cell) for cell in cells)
        marked = (
            f"**{cell}**" if (row, key) in bold else cell for key, cell in zip(table.header, escaped, strict=True)
        )
        return f"| {' | '.join(marked)} |\n"

    rule = ["---:" if numeric else "---" for numeric in table.numeric]
    return "".join([line(table.header), line(rule), *(line(cells, row) for row, cells in enumerate(table.rows))])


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
