"""What a page holds, and its HTML."""

import base64
from dataclasses import dataclass, field
from importlib import resources
from typing import Any

from metaloc.text_tables import text_table


@dataclass
class Section:
    """A part of a page, under its own heading. All text is escaped, except `html`."""

    title: str
    text: str = ""
    #: SVG, from `chart`. Each is also exported as SVG and PDF.
    charts: list[str] = field(default_factory=list)
    #: Rows with the same keys. The table is also exported as CSV, Markdown and LaTeX.
    table: list[dict[str, Any]] = field(default_factory=list)
    html: str = ""
    #: The table's cells that stand out, each as the index of its row and its key.
    bold: set[tuple[int, str]] = field(default_factory=set)


@dataclass
class Page:
    """A report: its title, its verdict in a sentence or two, headline figures by their labels, and sections."""

    title: str
    verdict: str = ""
    figures: dict[str, str] = field(default_factory=dict)
    sections: list[Section] = field(default_factory=list)
    #: What a reader must not miss. These stand right under the verdict.
    warnings: list[str] = field(default_factory=list)
    #: Sections for specialists, which stay closed at the page's end. If a problem's `report` adds one, the sections on
    #: the search go there too.
    technical: list[Section] = field(default_factory=list)

    def html(self) -> str:
        """The whole page as one HTML document, which needs no other file."""
        return self._render("page.html")

    def fragment(self) -> str:
        """For a notebook's cell: the verdict, the figures and the sections, in the notebook's own style."""
        return self._render("fragment.html")

    def _render(self, name: str) -> str:
        import jinja2

        environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
        environment.filters |= {
            "text_table": text_table,
            "base64": lambda text: base64.b64encode(text.encode()).decode(),
        }
        template = resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
        return environment.from_string(template).render(page=self)
