"""The places whose travel over the roads cannot be trusted, and the words that tell the user so."""

from collections.abc import Sequence

import numpy as np

from metaloc_mcflp.io.scenario.roads.joining import FAR_KM
from metaloc_mcflp.io.scenario.roads.travel import RoadTravel
from metaloc_mcflp.model.provenance import Doubt

MOST_NAMED = 50

OUTSIDE, FAR, CUT_OFF = "at or beyond the extract's edge", "far from any road", "no route to any site"
_EXPLANATIONS = {
    OUTSIDE: (
        "outside the roads of {file}, or at their very edge",
        "Roads are missing there, so travel from or to there is not reliable. Use an extract that reaches further.",
    ),
    FAR: (
        f"more than {FAR_KM * 1000:g} m from any connected way of {{file}} on which one may {{mode}}",
        "A straight line to the nearest way is added to each trip. Check the positions, and what the extract covers.",
    ),
    CUT_OFF: (
        "in a part of {file} from which no route leads to any site",
        "No site can serve the people there. Ferries are not used. Check that the extract holds the roads in between.",
    ),
}


def find_doubts(travel: RoadTravel, area_ids: Sequence[str], site_ids: Sequence[str]) -> list[Doubt]:
    """One for each such place, with those that are furthest from a way first."""
    kinds, ids = ["area"] * len(area_ids) + ["site"] * len(site_ids), [*area_ids, *site_ids]
    is_cut_off = np.append(np.isinf(travel.nearest), np.zeros(len(site_ids), bool))
    reasons = np.select([travel.is_outside, travel.leg_km > FAR_KM, is_cut_off], [OUTSIDE, FAR, CUT_OFF], "")
    order = np.argsort(-travel.leg_km, kind="stable").tolist()
    return [Doubt(kinds[at], ids[at], str(reasons[at]), round(1000 * travel.leg_km[at])) for at in order if reasons[at]]


def warnings_of(doubts: Sequence[Doubt], kind: str, count: int, file: str, mode: str) -> list[str]:
    """One for each reason, about the places of one kind, of which there are `count` in all."""
    warnings = []
    for reason, (where, advice) in _EXPLANATIONS.items():
        own = [doubt for doubt in doubts if (doubt.kind, doubt.reason) == (kind, reason)]
        if not own:
            continue
        names = [f"{doubt.id:.60}" + (f" ({doubt.metres:,} m)" if reason == FAR else "") for doubt in own[:MOST_NAMED]]
        more = f" and {len(own) - MOST_NAMED:,} more, which the report lists" if len(own) > MOST_NAMED else ""
        subject = f"{len(own):,} of the {count:,} {kind}s {'lies' if len(own) == 1 else 'lie'}"
        warnings.append(f"{subject} {where.format(file=file, mode=mode)}: {', '.join(names)}{more}. {advice}")
    return warnings
