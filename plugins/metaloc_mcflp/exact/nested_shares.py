"""The rows for an area that several sites share under `overlap: nearest`.

A flow for each band and site would make the relaxation slow, so there is one for each area and site, as under `add`.
Let site j attract u[j] of the area's people. For any threshold u and any set S of sites, the bands allow

    sum over S of flow[j] <= u + sum over S of max(0, u[j] - u) * offered[j]

since only an open site that attracts more than u people can add to those u. By the max-flow min-cut theorem these rows
allow just what the bands do, also for partly open sites. Where S holds the sites that attract u or fewer, they are the
definition of `nearest`. Where S holds all sites, they are the Benders cuts of the p-median problem.
"""

import numpy as np

from metaloc_mcflp.exact.flow_covers import LEAST_VIOLATION, Arc
from metaloc_mcflp.exact.scaling import ScaledModel
from metaloc_mcflp.model.arrays import Floats


def _add_row(scaled: ScaledModel, arcs: list[Arc], threshold: float, name: str = "") -> None:
    beyond = [(threshold - arc.attracted, arc.offered) for arc in arcs if arc.attracted > threshold]
    scaled.add_limit([*((1.0, arc.flow) for arc in arcs), *beyond], threshold, name)


def add_nested_limits(scaled: ScaledModel, arcs: list[Arc], name: str) -> None:
    """For each threshold, the row of the definition and the row of all sites."""
    for step, threshold in enumerate(sorted({arc.attracted for arc in arcs})):
        further = [arc for arc in arcs if arc.attracted <= threshold]
        _add_row(scaled, further, threshold, f"nested_{name}_{step}")
        if len(further) < len(arcs):
            _add_row(scaled, arcs, threshold, f"nearer_{name}_{step}")


def add_nested_cut(scaled: ScaledModel, arcs: list[Arc], demand: float, values: Floats) -> None:
    """Add the row that these `values` break most, if there is any."""
    attracted = np.array([arc.attracted for arc in arcs])
    flows = np.array([scaled.amount(arc.flow, values) for arc in arcs])
    offered, thresholds = values[[arc.offered.idx for arc in arcs]], np.unique(attracted)
    excess = flows - np.maximum(0, attracted - thresholds[:, None]) * offered  # [threshold, arc]
    violation = excess.clip(min=0).sum(axis=1) - thresholds
    if violation[worst := violation.argmax()] > LEAST_VIOLATION * demand:
        _add_row(scaled, [arc for arc, own in zip(arcs, excess[worst], strict=True) if own >= 0], thresholds[worst])
