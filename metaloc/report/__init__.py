"""One self-contained HTML page for a folder of results. Public, for plugins that add pages or sections."""

from metaloc.charts import COLOURS, chart
from metaloc.contracts.display import Displayed
from metaloc.contracts.page import Page, Section
from metaloc.report.writing import write_report

__all__ = ["COLOURS", "Displayed", "Page", "Section", "chart", "write_report"]
