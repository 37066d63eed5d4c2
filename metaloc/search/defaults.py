"""The search keys that came after the first release, with the values that leave a search as it was then."""

from typing import Any

LATER_KEYS: dict[str, Any] = {
    "selection": {"name": "random"},
    "destroy": [],
    "repair": [],
    "start": None,
    "verify": False,
    "after_improvement": "restart",
}


def as_first_released(config: dict[str, Any]) -> dict[str, Any]:
    """Without the later keys that change nothing, so that stored runs keep their fingerprints."""
    return {key: value for key, value in config.items() if key not in LATER_KEYS or value != LATER_KEYS[key]}
