"""What a page says of its data: the credit, how travel was measured, and the places where that is in doubt."""

from collections import Counter
from typing import Any

from metaloc.report import Section

_LICENCE = "under the Open Database License (openstreetmap.org/copyright)"
_DOUBTS = "The roads that were given do not serve these places well. Their travel times and coverage may be wrong."


def caveat(plan: dict[str, Any]) -> str:
    """A sentence for the top of the page, or nothing."""
    kinds = Counter(each["kind"] for each in plan.get("provenance", {}).get("doubts", []))
    totals = {kind: len(plan["labels"][f"{kind}_ids"]) for kind in kinds}
    counts = " and ".join(f"{kinds[kind]:,} of the {totals[kind]:,} {kind}s" for kind in sorted(kinds))
    return f"Travel times are doubtful for {counts}: see the list at the end." if kinds else ""


def provenance_sections(plan: dict[str, Any]) -> list[Section]:
    """For the contents of a plan.json. There are none unless its scenario used an extract."""
    if not (provenance := plan.get("provenance")):
        return []
    labels = plan["labels"]
    names = {kind: dict(zip(labels[f"{kind}_ids"], labels[f"{kind}_names"], strict=True)) for kind in ("area", "site")}
    rows = [
        {
            "place": doubt["kind"],
            "id": doubt["id"],
            "name": names[doubt["kind"]][doubt["id"]],
            "reason": doubt["reason"],
            "metres to a road": doubt["metres"],
        }
        for doubt in provenance["doubts"]
    ]
    doubts = [Section("Places with doubtful travel times", _DOUBTS, table=rows)] if rows else []
    travel = f"Travel is in {provenance['travel']}. " if provenance["travel"] else ""
    return [*doubts, Section("Sources", f"{travel}Map data {provenance['credit']}, {_LICENCE}.")]
