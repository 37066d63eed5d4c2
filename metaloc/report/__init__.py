"""One self-contained HTML page for a folder of results. Public, for plugins that add pages or sections."""

from metaloc.contracts.page import Page, Section
from metaloc.report.charts import COLOURS, chart
from metaloc.report.writing import write_report

__all__ = ["COLOURS", "Page", "Section", "chart", "write_report"]
