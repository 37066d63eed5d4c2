"""The keys of plan.json that set a plan in its place: units, assumptions, travel, the map's roads, and credit."""

from typing import Any

from metaloc_mcflp.io.assumptions import assumptions
from metaloc_mcflp.io.plan.travel_tables import PlanTravel
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.provenance import Provenance
from metaloc_mcflp.model.setting import Setting


def setting_summary(instance: Instance, travel: PlanTravel) -> dict[str, Any]:
    setting = instance.setting or Setting()
    basemap = setting.basemap.features if setting.basemap and instance.geographic else None
    summary = {
        "units": setting.units._asdict(),
        "assumptions": [{"topic": topic, "text": text} for topic, text in assumptions(instance).items()],
        "travel": travel.summary(),
        "basemap": basemap,
    }
    provenance = instance.provenance or Provenance(basemap["credit"] if basemap else setting.credit)
    if provenance.credit:
        summary["provenance"] = provenance._asdict() | {"doubts": [each._asdict() for each in provenance.doubts]}
    return summary
