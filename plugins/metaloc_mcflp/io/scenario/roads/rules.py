"""Who may use a way of OpenStreetMap, in which direction and how fast. All speeds are in km/h."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from metaloc_mcflp.io.scenario.roads.schema import Roads

WALKING_SPEED, CYCLING_SPEED = 4.0, 12.0
#: By class of road. These are means over a trip, with its junctions and traffic.
DRIVING_SPEEDS = {
    "motorway": 90.0,
    "motorway_link": 45.0,
    "trunk": 65.0,
    "trunk_link": 40.0,
    "primary": 45.0,
    "primary_link": 30.0,
    "secondary": 40.0,
    "secondary_link": 30.0,
    "tertiary": 35.0,
    "tertiary_link": 25.0,
    "unclassified": 30.0,
    "residential": 25.0,
    "road": 25.0,
    "service": 15.0,
    "living_street": 10.0,
}
#: The speed of a car on a track or a path that its tags open to cars.
CRAWLING_SPEED = 10.0
KM_IN_A_MILE = 1.609344

_MOTORWAYS = frozenset({"motorway", "motorway_link"})
_STREETS = frozenset(DRIVING_SPEEDS) - _MOTORWAYS
_PATHS = frozenset({"track", "path", "cycleway"})
_FOOTWAYS = frozenset({"footway", "pedestrian", "steps", "corridor", "platform", "elevator", "bridleway"})
#: The values of the tag `highway` that can be travelled. Others, such as `construction`, never can.
CLASSES = _MOTORWAYS | _STREETS | _PATHS | _FOOTWAYS | {"busway"}

_ALLOWED = frozenset({"yes", "designated", "permissive", "official", "destination", "customers", "dismount"})
_FORBIDDEN = frozenset(
    {"no", "private", "permit", "agricultural", "forestry", "delivery", "military", "emergency", "use_sidepath"}
)
_WALLS = frozenset({"wall", "fence", "hedge", "retaining_wall", "ditch", "debris"})
_NARROW_GATES = frozenset({"stile", "kissing_gate", "turnstile", "full-height_turnstile"})
_POSTS = frozenset(
    {"bollard", "block", "cycle_barrier", "motorcycle_barrier", "chain", "jersey_barrier", "planter", "log", "bus_trap"}
)
_DIRECTIONS = ("forward", "backward")
_CYCLE_LANES = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")


@dataclass(frozen=True)
class _Mode:
    #: The keys of its access tags. The first that a way has decides.
    access_keys: tuple[str, ...]
    oneway_keys: tuple[str, ...]
    #: The classes that it may use where no tag says otherwise.
    classes: frozenset[str]
    #: The barriers that stop it where no tag says otherwise.
    barriers: frozenset[str]


_MODES = {
    "walk": _Mode(("foot", "access"), ("oneway:foot",), _STREETS | _PATHS | _FOOTWAYS, _WALLS),
    "cycle": _Mode(
        ("bicycle", "vehicle", "access"), ("oneway:bicycle", "oneway"), _STREETS | _PATHS, _WALLS | _NARROW_GATES
    ),
    "drive": _Mode(
        ("motorcar", "motor_vehicle", "vehicle", "access"),
        ("oneway:motorcar", "oneway:motor_vehicle", "oneway"),
        _STREETS | _MOTORWAYS,
        _WALLS | _NARROW_GATES | _POSTS,
    ),
}


def _speed_limit(text: str) -> float:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) ?(mph|km/h)?", text)
    limit = float(found[1]) * (KM_IN_A_MILE if found[2] == "mph" else 1) if found else 0
    return limit or float("inf")


class Rules:
    """The rules for one mode of travel, at the speeds that a scenario gives."""

    def __init__(self, roads: Roads) -> None:
        self._roads, self._mode = roads, _MODES[roads.mode]
        directed = [f"{key}:{direction}" for key in (*self._mode.access_keys, "maxspeed") for direction in _DIRECTIONS]
        #: The tags of a way that the rules look at.
        self.keys = (*self._mode.access_keys, *self._mode.oneway_keys, *directed, *_CYCLE_LANES)
        self.keys += ("junction", "maxspeed", "motorroad", "tunnel")
        #: The speed between a place and the network.
        self.leg_speed = self._usual_speed("service")

    def _usual_speed(self, road_class: str) -> float:
        mode, given = self._roads.mode, self._roads.speed
        if mode == "drive":
            return given or DRIVING_SPEEDS.get(road_class, CRAWLING_SPEED)
        if road_class == "steps":
            return (given if given and mode == "walk" else WALKING_SPEED) / 2
        return given or (WALKING_SPEED if mode == "walk" else CYCLING_SPEED)

    def _is_open(self, tags: Mapping[str, str], by_default: bool, direction: str = "") -> bool:
        for key in self._mode.access_keys:
            values = {each.strip() for each in tags.get(f"{key}:{direction}", tags.get(key, "")).split(";")}
            if values & _ALLOWED:
                return by_default or key != "access"  # `access=yes` does not open a footway to cars
            if values & _FORBIDDEN:
                return False
        return by_default

    def _directions(self, tags: Mapping[str, str]) -> tuple[str, ...]:
        mode = self._roads.mode
        if mode == "cycle" and any(tags.get(key, "").startswith("opposite") for key in _CYCLE_LANES):
            return _DIRECTIONS
        is_implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
        implied = "yes" if is_implied and mode != "walk" else "no"
        oneway = next((tags[key] for key in self._mode.oneway_keys if key in tags), implied)
        if oneway in ("yes", "true", "1"):
            return ("forward",)
        if oneway in ("-1", "reverse"):
            return ("backward",)
        return () if oneway == "reversible" else _DIRECTIONS  # its direction depends on the time of day

    def _speed(self, tags: Mapping[str, str], direction: str) -> float:
        road_class, mode = tags["highway"], self._roads.mode
        is_listed = road_class in self._mode.classes or road_class in self._roads.speeds
        by_default = is_listed and (mode == "drive" or tags.get("motorroad") != "yes")
        if road_class not in CLASSES or not self._is_open(tags, by_default, direction):
            return 0.0
        speed = self._roads.speeds.get(road_class, self._usual_speed(road_class))
        if mode == "cycle" and tags.get("bicycle") == "dismount":
            return min(speed, WALKING_SPEED)
        if mode == "drive":
            return min(speed, _speed_limit(tags.get(f"maxspeed:{direction}", tags.get("maxspeed", ""))))
        return speed

    def speeds(self, tags: Mapping[str, str]) -> tuple[float, float]:
        """Along a way with these tags, and against it. 0 means that it may not be used."""
        directions = self._directions(tags)
        forward, backward = (self._speed(tags, each) if each in directions else 0.0 for each in _DIRECTIONS)
        return forward, backward

    def is_stopped_by(self, tags: Mapping[str, str]) -> bool:
        """At a node with the tag `barrier`."""
        return not self._is_open(tags, tags["barrier"] not in self._mode.barriers and tags.get("locked") != "yes")


def can_be_joined(tags: Mapping[str, str]) -> bool:
    """Nobody's door opens onto a motorway, or into a tunnel below the house."""
    is_tunnel = tags.get("tunnel", "no") not in ("no", "building_passage")
    return not (tags["highway"] in _MOTORWAYS or tags.get("motorroad") == "yes" or is_tunnel)
