"""The sheets of a plan's workbook."""

from typing import Any

from metaloc_mcflp.io.plan.plan_tables import Rows

WORKBOOK = "plan.xlsx"
#: A longer table is only in its CSV file. As a sheet it would take minutes to write and to open.
LONGEST_SHEET = 250_000
NO_CUTS = "No service, group or period is served less than under the status quo."
#: By the name of a table's file, or its key in plan.json: its sheet, and what that holds.
SHEETS = {
    "schedule": ("Schedule", "Each opening, upgrade and closing, with its cost."),
    "people": ("People", "The need and those served, for each period and service, beside the status quo."),
    "cuts": ("Cuts", "Each service, group and period that is served less than under the status quo."),
    "reasons": ("Reasons", "For each step: who is lost without it, its load, and its best substitute."),
    "passed-over": ("Passed over", "For each site that never opens: the best way to choose it, and what that loses."),
    "spending": ("Spending", "Each period's budget, and what it is spent on."),
    "travel": ("Travel", "The travel to the nearest open site, before and after."),
    "groups": ("Groups", "The need, those served and access, for each group."),
    "standards": ("Standards", "Each standard of access, beside the lowest access that it covers."),
    "futures": ("Futures", "The plan's objective in each future."),
    "people_by_future": ("People by future", "The need and those served in each future."),
    "coverage": ("Coverage", "The need, those served and access, for each area."),
    "allocation": ("Allocation", "Who goes where."),
    "assumptions": ("Assumptions", "What the plan takes for granted."),
}


def sheets(tables: dict[str, Rows], summary: dict[str, Any]) -> dict[str, Rows]:
    """A sheet that says what the others hold, then each table that has rows. `summary` is the data of plan.json."""
    tables = tables | {key: summary[key] for key in ("standards", "futures", "people_by_future", "assumptions")}
    too_long = [key for key in SHEETS if len(tables.get(key) or ()) > LONGEST_SHEET]
    filled = [key for key in SHEETS if tables.get(key) and key not in too_long]
    cuts, reasons = summary["cuts"], summary["reasons"]
    about = [
        ("Plan", summary["title"]),
        ("Result", summary["headline"]),
        *(("Cut", text) for text in cuts["sentences"]),
        ("Cuts", cuts["note"] or NO_CUTS * (not cuts["rows"])),
        *((f"Unit of {name}", unit) for name, unit in summary["units"].items() if name != "people"),
        ("Demand counts", summary["units"]["people"]),
        *((f"Sheet {SHEETS[key][0]}", SHEETS[key][1]) for key in filled),
        *((f"File {key}.csv", f"{SHEETS[key][1]} It is too long for a sheet.") for key in too_long),
        *(("Note on the reasons", text) for text in reasons["notes"]),
        ("Credit", summary.get("provenance", {}).get("credit")),
    ]
    first = [{"topic": topic, "text": text} for topic, text in about if text]
    return {"Summary": first} | {SHEETS[key][0]: tables[key] for key in filled}
