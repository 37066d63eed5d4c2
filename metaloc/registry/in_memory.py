"""Plugins that are objects, as in a script or a notebook, where a worker cannot import them."""

import contextlib
import inspect
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from metaloc.registry.discovery import implied_hook


def with_names(data: Any, plugins: list[Any]) -> Any:
    """Settings with each decorated component replaced by its name. The components are added to `plugins`."""
    if isinstance(data, Mapping):
        return {key: with_names(value, plugins) for key, value in data.items()}
    if type(data) in (list, tuple):
        return [with_names(each, plugins) for each in data]
    component = getattr(data, "__dict__", {}).get("_metaloc_component")
    if component is not None and not any(data is each for each in plugins):
        plugins.append(data)
    return data if component is None else component.name


def _resolve_annotations(target: Any) -> None:
    """A worker gets only the globals that the code reads, and so could not evaluate annotations that are text."""
    function = target.__init__ if inspect.isclass(target) else target
    if inspect.isfunction(function):
        with contextlib.suppress(Exception):  # the registry says what is wrong with them
            function.__annotations__ = inspect.get_annotations(function, eval_str=True)


def portable(plugins: list[Any]) -> list[Any]:
    """The same plugins in a form that can be sent. The main module stands for what it defines."""
    listed: list[Any] = []
    for plugin in plugins:
        if isinstance(plugin, ModuleType) and plugin.__name__ == "__main__":
            own = [each for each in vars(plugin).values() if getattr(each, "__module__", None) == "__main__"]
            listed += filter(implied_hook, own)
        else:
            listed.append(plugin)
    for plugin in listed:
        _resolve_annotations(plugin)
    return listed
