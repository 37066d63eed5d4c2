"""A section's table as CSV, Markdown and LaTeX."""

import re
from pathlib import Path

from metaloc.contracts.page import Section
from metaloc.files import write_csv, write_text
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


def markdown(table: TextTable) -> str:
    header, *rows = [
        [re.sub(r"([\\`*_\[\]<>|&])", r"\\\1", cell) for cell in row] for row in (table.header, *table.rows)
    ]
    rule = ["---:" if numeric else "---" for numeric in table.numeric]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))


def latex(table: TextTable) -> str:
    escapes = str.maketrans(_LATEX)
    header, *rows = [
        " & ".join(cell.translate(escapes) for cell in row) + r" \\" for row in (table.header, *table.rows)
    ]
    alignment = "".join("r" if numeric else "l" for numeric in table.numeric)
    return "\n".join(
        [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}", ""]
    )


def export_tables(sections: list[Section], folder: Path) -> None:
    taken: set[str] = set()
    for section in (each for each in sections if each.table):
        name = re.sub(r"[^a-z0-9]+", "-", section.title.lower()).strip("-")[:80] or "table"
        name = f"{name}-{len(taken)}" if name in taken else name
        taken.add(name)
        write_csv(folder / f"{name}.csv", section.table)
        write_text(folder / f"{name}.md", markdown(text_table(section.table)))
        write_text(folder / f"{name}.tex", latex(text_table(section.table)))
