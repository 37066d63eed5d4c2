"""What only a scenario knows about its instance: the units, the map's roads, and where the numbers come from."""

import logging
import math
from pathlib import Path
from typing import Any

from metaloc.files import Document, beside, fold
from metaloc_mcflp.io.scenario.places.basemap import ExtractBasemap, frame_of
from metaloc_mcflp.io.scenario.roads.reading import CREDIT
from metaloc_mcflp.io.scenario.roads.schema import Roads
from metaloc_mcflp.io.scenario.schema import Attraction, Columns, PlaceSource, Scenario, Source, Span
from metaloc_mcflp.io.scenario.travel.attraction import steps_of
from metaloc_mcflp.io.sentences import listed, percent
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.setting import Setting, Statement, demand_totals, reach_totals
from metaloc_mcflp.model.travel import Travel
from metaloc_mcflp.model.units import Units, with_unit


def _range_text(first: Any, last: Any) -> str:
    if first is None or last is None:
        return f"up to {last}" if first is None else f"{first} or more"
    return f"from {first} to {last}"


def _columns_text(columns: Columns) -> str:
    if isinstance(columns, Span):
        return f"the sum of the columns from '{columns.first}' to '{columns.last}'"
    names = [f"'{name}'" for name in ([columns] if isinstance(columns, str) else columns)]
    return f"the column {names[0]}" if len(names) == 1 else f"the sum of the columns {listed(names)}"


def _rows_text(where: dict[str, Any]) -> str:
    conditions = []
    for column, wanted in where.items():
        if isinstance(wanted, dict):
            ends = {fold(key): value for key, value in wanted.items()}
            conditions.append(f"{column} is {_range_text(ends.get('from'), ends.get('to'))}")
        else:
            values = wanted if isinstance(wanted, list) else [wanted]
            texts = [
                {True: "yes", False: "no"}[each] if isinstance(each, bool) else "empty" if each is None else str(each)
                for each in values
            ]
            conditions.append(f"{column} is {listed(texts, 'or')}")
    return f"the rows where {' and '.join(conditions)}"


def _file_name(source: Source) -> str:
    return Path(source.file.strip().replace("\\", "/")).name


def _table_text(scenario: Scenario, source: Source) -> str:
    """Such as `ages.csv (the column 'people', in the rows where age is 65 or more)`."""
    amounts = {fold(name): name for name in (*scenario.periods, *(service.name for service in scenario.services))}
    parts = [f"the sheet '{source.sheet}'"] if source.sheet else []
    for ours, theirs in source.columns.items():
        if fold(ours) == "demand":
            parts.append(_columns_text(theirs))
        elif fold(ours) in amounts:
            parts.append(f"for {amounts[fold(ours)]} {_columns_text(theirs)}")
    parts += [_rows_text(source.where)] if source.where else []
    parts += [] if source.suppressed is None else [f"a suppressed count is taken as {source.suppressed:g}"]
    return _file_name(source) + (f" ({'; '.join(parts)})" if parts else "")


def _demand_text(scenario: Scenario, has_own: bool) -> str:
    if has_own:
        sentences = [f"Demand comes from {_table_text(scenario, scenario.demand or scenario.areas)}."]
    else:
        files = dict.fromkeys(_file_name(future.demand) for future in scenario.futures if future.demand)
        sentences = [f"Demand comes from the forecasts in {listed(list(files))}."]
    for service in scenario.services:
        counted = _rows_text(service.where) if service.where else "those figures"
        if service.rate is not None:
            sentences.append(f"For {service.name}, it is {percent(service.rate)} of {counted}.")
        elif service.where:
            sentences.append(f"For {service.name}, it counts {counted}.")
    return " ".join(sentences)


def _curve_text(attraction: Attraction, unit: str) -> str:
    def far(length: float) -> str:
        return with_unit(length, unit) if unit else f"a travel of {with_unit(length, '')}"

    form, eta, cutoff = attraction.form, attraction.eta or 0.0, attraction.cutoff
    if form == "linear":
        assert cutoff is not None
        return (
            f"The share of people who would come to a site falls evenly, from all at its door to none at {far(cutoff)}."
        )
    if form == "step" or eta == 0:
        if cutoff is None:
            return "Everybody would come to any site that they can get to, however far."
        return f"Everybody within {far(cutoff)} of a site would come to it, and nobody from further away."
    if form == "exponential":
        start, half, at_cutoff = "all at its door", math.log(2) / eta, math.exp(-eta * (cutoff or 0))
    else:
        start, half, at_cutoff = (
            f"all within {far(min(1, cutoff or 1))}",
            2 ** min(1 / eta, 100),
            max(cutoff or 0, 1) ** -eta,
        )
    shares = [start]
    shares += [f"half at {far(half)}"] if cutoff is None or half < cutoff else []
    shares += [f"{percent(at_cutoff, digits=2)} at {far(cutoff)}"] if cutoff is not None and at_cutoff < 1 else []
    end = "There is no limit to how far." if cutoff is None else "Nobody comes from further away."
    return f"The further a site is, the fewer people would come: {listed(shares)}. {end}"


def _attraction_text(attraction: Attraction, unit: str) -> str:
    text, steps = _curve_text(attraction, unit), steps_of(attraction)
    if steps is None or attraction.form == "step" or attraction.eta == 0:
        return text
    step = percent(1 / steps) if 100 % steps == 0 else f"1/{steps:,}"
    return f"{text} Each share is rounded to the nearest {step}."


def _basemap(scenario: Scenario, document: Document, instance: Instance) -> ExtractBasemap | None:
    """From the extract that `basemap` names, or else from the first one that the scenario uses."""
    path, written = Path(document.source), document.at("basemap")
    is_on_globe = instance.geographic and instance.demand_xy is not None and instance.site_xy is not None
    if scenario.basemap is None:
        extracts = [each.file for each in scenario.sources() if isinstance(each, Roads)]
        extracts += [each.file for each in scenario.sources() if isinstance(each, PlaceSource) and each.tags]
        return ExtractBasemap(beside(path, extracts[0]), frame_of(instance)) if extracts and is_on_globe else None
    if not (file := beside(path, scenario.basemap)).is_file():
        raise written.error(f"no such file: {file}. Paths are relative to the scenario.")
    if not is_on_globe:
        raise written.error(
            "roads can be drawn only if the areas and the sites are on the globe. Give both tables the columns lat and "
            "lon, or a geometry. If they have the columns x and y, state their `crs`, such as EPSG:27700."
        )
    basemap = ExtractBasemap(file, frame_of(instance))
    if basemap.read() is None:  # nothing else has checked this file
        message = "%s: %s has no main road and no named place near the areas. Is it an extract of another region?"
        logging.getLogger("metaloc").warning(message, written.place, file.name)
    return basemap


def read_setting(
    scenario: Scenario, document: Document, instance: Instance, travels: tuple[Travel, ...], has_own_demand: bool
) -> Setting:
    """Without `has_own_demand`, only the futures have tables of demand."""
    labels, stated = instance.labels, scenario.units
    future_demand = {
        future.name: Statement(_table_text(scenario, written.demand), demand_totals(future.demand, labels.periods))
        for written, future in zip(scenario.futures, instance.futures, strict=True)
        if written.demand and future.demand is not None
    }
    return Setting(
        units=Units(stated.money or "", travels[0].unit, stated.people or Units().people),
        travels=travels,
        area_ids=labels.area_ids,
        site_ids=labels.site_ids,
        demand=Statement(_demand_text(scenario, has_own_demand), demand_totals(instance.demand, labels.periods)),
        future_demand=future_demand,
        attraction=Statement(_attraction_text(scenario.attraction, travels[0].unit), reach_totals(instance.reach)),
        cutoff=scenario.attraction.cutoff,
        basemap=_basemap(scenario, document, instance),
        credit=CREDIT if any(isinstance(each, Roads) for each in scenario.other_travel) else "",
    )
