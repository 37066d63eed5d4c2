"""All that the search does for the sake of earlier releases."""

from typing import Any

from metaloc.files import fold

#: The search keys that came after the first release, with the values that leave a search as it was then.
LATER_KEYS: dict[str, Any] = {
    "selection": {"name": "random"},
    "destroy": [],
    "repair": [],
    "start": None,
    "verify": False,
    "after_improvement": "restart",
    "neighbourhoods": [],
    "kicks": [],
    "compiled": True,
}


def with_later_keys(config: dict[str, Any]) -> dict[str, Any]:
    """A resolved search of any release, with the keys that it lacks."""
    return config | {key: value for key, value in LATER_KEYS.items() if key not in config}


def as_first_released(config: dict[str, Any]) -> dict[str, Any]:
    """Without the later keys that change nothing, so that stored runs keep their fingerprints."""
    return {key: value for key, value in config.items() if key not in LATER_KEYS or value != LATER_KEYS[key]}


class Lender:
    """The search that the key `borrows` names.

    When a default search changes, users' dotted keys may still be meant for its former components. Such a key brings
    its component in from the lender.
    """

    def __init__(self, config: dict[str, Any]) -> None:
        self._config = config

    def withdraw(self, key: str) -> None:
        """The user has set this key, so nothing is lent for it."""
        self._config.pop(key, None)

    def lend(self, config: dict[str, Any], key: str, part: str) -> None:
        """Add to `config` the component that the dotted key `key.part` is meant for, if none of its own fits."""
        own, spare = config.get(key), self._config.get(key)
        if isinstance(spare, list) and isinstance(own, list):
            if part not in [fold(entry["name"]) for entry in own]:
                config[key] = own + [entry for entry in spare if fold(entry["name"]) == part]
        elif isinstance(spare, dict) and "name" in spare and part in spare and part not in (own or {}):
            config[key] = spare
