"""What results of every kind offer a notebook."""

from abc import ABC, abstractmethod
from typing import Any

from metaloc.contracts.page import Page
from metaloc.errors import InputError, did_you_mean


class Displayed(ABC):
    """It shows itself in a notebook, and gives its tables as data frames and its charts as figures."""

    __slots__ = ()

    @abstractmethod
    def page(self) -> Page:
        """Its verdict, charts and tables."""

    @abstractmethod
    def _tables(self) -> dict[str, Any]:
        """By name, each as rows or as columns. The first is the main one."""

    def _repr_html_(self) -> str:
        return self.page().fragment()

    def figures(self) -> dict[str, Any]:
        """Each chart as a matplotlib Figure, by the title of its section."""
        page = self.page()
        charts = [(section.title, each) for section in page.sections + page.technical for each in section.charts]
        return {title: each.figure for title, each in charts if hasattr(each, "figure")}

    def to_frame(self, table: str | None = None) -> Any:
        """The main table, or the one of this name, as a pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise InputError("A data frame needs pandas. Run: pip install pandas") from None
        tables = self._tables()
        if table is not None and table not in tables:
            raise InputError(f"There is no table '{table}'. {did_you_mean(table, tables)}")
        return pandas.DataFrame(tables[table or next(iter(tables))])
