"""A random scenario, written cleanly or in a random mix of the ways in which other programs write tables."""

import csv
import json

import numpy as np
import openpyxl
import yaml

WORDS = ["Mill Lane", "Harbour", "St John's", "Upper Town, East", "Café Süd", "Airfield", "Old - New", "Quay", "Moor"]
ID_STYLES = {
    "from 1": lambda kind, number: str(number + 1),
    "from 0": lambda kind, number: str(number),
    "padded": lambda kind, number: f"{number + 1:03}",
    "hundreds": lambda kind, number: str(101 + number + 100 * (kind == "S")),
    "codes": lambda kind, number: f"{kind}{number + 1}",
    "words": lambda kind, number: WORDS[number] + " Hall" * (kind == "S"),
}
TITLES = [
    [["Residents by area"]],
    [["Table 3", ""], [], ["Year", "2"], []],
    [["Older people, by ward"], ["Date", "2021"]],
]
FOOTNOTES = [[[], ["Counts were adjusted to protect the privacy of residents."]], [["Source: the office", "2021"]]]
TRAVEL_HEADINGS = [
    ["area", "site", "time"],
    ["from_id", "to_id", "travel_time_p50"],
    ["InputID", "TargetID", "Distance"],
    ["origin_id", "destination_id", "total_cost"],
]


class Town:
    def __init__(self, rng):
        areas, sites, self.style = rng.integers(2, 8), rng.integers(1, 6), ID_STYLES[rng.choice(list(ID_STYLES))]
        self.areas, self.sites = (
            [self.style(kind, at) for at in range(count)] for kind, count in (("A", areas), ("S", sites))
        )
        self.periods, self.services = (
            ["2030", "2031"][: rng.integers(1, 3)],
            ["lunch", "day care"][: rng.integers(1, 3)],
        )
        self.demand = rng.choice([0, 3, 40, 75, 120, 1300], (len(self.periods), areas, len(self.services))) + 0.0
        self.demand[:, 0] += 1
        self.area_xy, self.site_xy = rng.integers(-9, 9, (areas, 2)), rng.integers(-9, 9, (sites, 2))
        self.has_travel = rng.random() < 0.7
        self.minutes = rng.integers(0, 9, (areas, sites)) + rng.choice([0, 0.5]) * rng.integers(0, 2, (areas, sites))
        self.minutes[1:][rng.random((areas - 1, sites)) < 0.15] = np.inf
        self.existing, self.ruled_out = np.arange(sites) == rng.integers(sites + 1), np.zeros(sites, bool)
        self.ruled_out[~self.existing] = rng.random(sites)[~self.existing] < 0.3
        self.costs = rng.choice([np.nan, 5, 1250.5], sites)


class Writer:
    """With `odds` of 0, it writes the clean scenario."""

    def __init__(self, town, folder, rng, odds):
        self.town, self.folder, self.rng, self.odds = town, folder, rng, odds

    def maybe(self):
        return self.rng.random() < self.odds

    def one_of(self, *options):
        return options[self.rng.integers(len(options))] if self.maybe() else options[0]

    def id_writer(self):
        as_float = self.maybe()
        return lambda text: f"{text}.0" if as_float and text.isdecimal() and str(int(text)) == text else text

    def save(self, name, header, rows, /, subhead=None, **options):
        """Floats are the table's numbers."""
        form, first = self.one_of("csv", "semicolons", "tabs", "quoted", "xlsx"), self.rng.integers(2)
        rows = [header, *([subhead] if subhead and self.maybe() else []), *rows]
        if header[0] and self.maybe():
            labels = [str(first + at) for at in range(len(rows) - 1)]
            rows = [[label, *row] for label, row in zip(["", *labels], rows, strict=True)]
        rows = [*self.one_of([], *TITLES), *rows, *self.one_of([], *FOOTNOTES)]
        path = self.folder / f"{name}.{'xlsx' if form == 'xlsx' else 'csv'}"
        if form == "xlsx":
            book = openpyxl.Workbook()
            book.active.append(["id", "demand"])
            book.active.sheet_state, sheet = "hidden", book.create_sheet("now")
            book.active = sheet
            for row in rows:
                sheet.append(row)
            book.save(path)
        else:
            mark = "," if form == "semicolons" else "."
            with path.open("w", newline="", encoding=self.one_of("utf-8", "utf-8-sig", "utf-16")) as stream:
                quoting = csv.QUOTE_ALL if form == "quoted" else csv.QUOTE_MINIMAL
                writer = csv.writer(stream, delimiter={"semicolons": ";", "tabs": "\t"}.get(form, ","), quoting=quoting)
                writer.writerows(
                    [f"{c:g}".replace(".", mark) if isinstance(c, float) else c for c in row] for row in rows
                )
        return {"file": path.name, **options}

    def places(self, name, ids, points, header, rows, subhead=None, totals=()):
        form, write_id = self.one_of("columns", "WKT", "polygons", "GeoJSON"), self.id_writer()
        rows = [[write_id(text), *row] for text, row in zip(ids, rows, strict=True)]
        if form == "GeoJSON":
            features = [
                {"type": "Feature", "properties": dict(zip(header, row, strict=True))}
                | {"geometry": {"type": "Point", "coordinates": point.tolist()}}
                for row, point in zip(rows, points, strict=True)
            ]
            (self.folder / f"{name}.geojson").write_text(
                json.dumps({"type": "FeatureCollection", "features": features})
            )
            return {"file": f"{name}.geojson", "crs": "planar"}
        where = {
            "columns": lambda x, y: [x + 0.0, y + 0.0],
            "WKT": lambda x, y: [f"POINT ({x} {y})"],
            "polygons": lambda x, y: [f"POLYGON (({x - 1} {y},{x} {y - 1},{x + 1} {y},{x} {y + 1},{x - 1} {y}))"],
        }[form]
        added = ["x", "y"] if form == "columns" else ["WKT"]
        rows = [[*row, *where(*point.tolist())] for row, point in zip(rows, points, strict=True)]
        for position, row in totals:
            rows.insert(position, [*row, *[""] * len(added)])
        return self.save(name, [*header, *added], rows, subhead and [*subhead, *["Position"] * len(added)])

    def counts(self, values):
        nil = self.one_of(0.0, "-")
        return [float(value) or nil for value in values]

    def totals(self, values):
        """Where rows of totals go among the areas, with their cells."""
        half = len(values) // 2
        subtotals = [
            (half, ["South - Total", *values[half:].sum(axis=0)]),
            (0, ["Total North", *values[:half].sum(axis=0)]),
        ]
        chosen = self.one_of([], [(len(values), ["Total", *values.sum(axis=0)])], subtotals)
        return [(position, [label, *map(float, sums)]) for position, (label, *sums) in chosen]

    def areas_and_demand(self):
        town, write_id = self.town, self.id_writer()
        if len(town.periods) == 1 and self.maybe():
            rows, subhead = (
                [self.counts(row) for row in town.demand[0]],
                ["Area code", *["People"] * len(town.services)],
            )
            header = ["id", *town.services]
            return {
                "areas": self.places(
                    "areas", town.areas, town.area_xy, header, rows, subhead, self.totals(town.demand[0])
                )
            }
        areas = self.places("areas", town.areas, town.area_xy, ["id", "region"], [["north"]] * len(town.areas))
        if self.maybe():
            header = ["area", "service", *(self.one_of("", "X") + period for period in town.periods)]
            rows = [
                [write_id(area), service, *self.counts(town.demand[:, i, k])]
                for i, area in enumerate(town.areas)
                for k, service in enumerate(town.services)
            ]
        else:
            header = ["area", "service", "period", "demand"]
            rows = [
                [write_id(town.areas[i]), town.services[k], write_id(town.periods[t]), *self.counts([value])]
                for (t, i, k), value in np.ndenumerate(town.demand)
            ]
        rows += [["Total", *rows[0][1:]]] if self.maybe() else []
        subhead = ["Geography", *["Estimate"] * (len(header) - 1)]
        if self.maybe():
            rows = [[*row, sex] for row in rows for sex in ("all", "men")]
            return {
                "areas": areas,
                "demand": self.save("demand", [*header, "sex"], rows, [*subhead, ""], where={"sex": "all"}),
            }
        return {"areas": areas, "demand": self.save("demand", header, rows, subhead)}

    def sites(self):
        town, missing = self.town, self.one_of("", "NA", "NULL")
        yes, no = self.one_of(("yes", ""), ("TRUE", "FALSE"), ("1.0", "0.0"), ("1", missing))
        rows = [
            ["lunch" if is_open else missing, yes if is_out else no]
            for is_open, is_out in zip(town.existing, town.ruled_out, strict=True)
        ]
        sites = self.places("sites", town.sites, town.site_xy, ["id", "existing", "ruled_out"], rows)
        write_id, is_money = self.id_writer(), self.maybe()
        rows = [
            [write_id(site), missing, missing if np.isnan(cost) else f"£{cost:,.2f}" if is_money else float(cost)]
            for site, cost in zip(town.sites, town.costs, strict=True)
        ]
        return {"sites": sites, "overrides": self.save("overrides", ["site", "period", "opening_cost"], rows)}

    def travel(self):
        town, write_id, no_route = self.town, self.id_writer(), self.one_of("", "Inf", "NA", "NULL")
        more = self.rng.integers(0, 3, 2) * self.maybe()
        areas, sites = (
            [town.style(kind, at) for at in range(count)]
            for kind, count in zip("AS", town.minutes.shape + more, strict=True)
        )
        minutes = np.pad(town.minutes, [(0, more[0]), (0, more[1])], constant_values=2)
        cells = np.array([[float(each) if each < np.inf else no_route for each in row] for row in minutes], object)
        form = self.one_of("list", "matrix", "matrix", "turned matrix", "ArcGIS")
        if form == "list":
            rows = [[write_id(areas[i]), write_id(sites[j]), cell] for (i, j), cell in np.ndenumerate(cells)]
            return self.save(
                "travel", self.one_of(*TRAVEL_HEADINGS), [rows[at] for at in self.rng.permutation(len(rows))]
            )
        if form == "ArcGIS":
            rows = [
                [f"{areas[i]} - {sites[j]}", str(i + 1), str(j + 1), cell] for (i, j), cell in np.ndenumerate(cells)
            ]
            return self.save("travel", ["Name", "OriginID", "DestinationID", "Total_Minutes"], rows)
        down, across, cells = (areas, sites, cells) if form == "matrix" else (sites, areas, cells.T)
        options = {"rows": "areas" if form == "matrix" else "sites"} if self.rng.random() < 0.3 else {}
        rows = [[write_id(text), *row] for text, row in zip(down, cells, strict=True)]
        rows = [rows[at] for at in self.rng.permutation(len(rows))] if self.maybe() else rows
        return self.save("travel", [self.one_of("", "from_id", "ID"), *map(write_id, across)], rows, **options)

    def write(self):
        town = self.town
        self.folder.mkdir(parents=True)
        keys = {
            "format": "mcflp-scenario/1",
            "periods": town.periods,
            "budget": 2000,
            "services": [{"name": name, "opening_cost": 10} for name in town.services],
            "attraction": {"form": "exponential", "eta": 0.1},
        }
        keys |= self.areas_and_demand() | self.sites() | ({"travel": self.travel()} if town.has_travel else {})
        (self.folder / "scenario.yaml").write_text(yaml.safe_dump(keys))
        return self.folder / "scenario.yaml"


def essence(instance):
    tables = (instance.demand, instance.attractiveness.round(12), instance.change, instance.initial_levels)
    return instance.labels.area_ids, instance.labels.site_ids, *(table.tolist() for table in tables)
