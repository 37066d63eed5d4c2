"""Finding plugins: entry points, module names and .py files."""

import functools
import importlib
import inspect
import traceback
from collections.abc import Callable
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

from metaloc.contracts.formulation import Formulation
from metaloc.contracts.problem import Problem
from metaloc.errors import InputError
from metaloc.registry.hookspecs import hookimpl
from metaloc.registry.loading import load_file

#: The core's own components and commands are found like any plugin's, so the registry knows nothing of them.
CORE_PLUGIN = EntryPoint("metaloc", "metaloc.builtin", "metaloc")


def installed_entry_points() -> list[EntryPoint]:
    """Our own come first, so that a stranger's clashing name cannot replace a shipped one."""
    found = sorted(entry_points(group="metaloc"), key=lambda e: (getattr(e.dist, "name", "") != "metaloc", e.name))
    return [CORE_PLUGIN, *found]


@functools.cache
def shipped_packages() -> frozenset[str]:
    """The names of the packages that come with metaloc."""
    ours = [entry for entry in installed_entry_points() if getattr(entry.dist, "name", "") == "metaloc"]
    return frozenset(entry.module.partition(".")[0] for entry in (CORE_PLUGIN, *ours))


def is_file(plugin: object) -> bool:
    return isinstance(plugin, Path) or (isinstance(plugin, str) and plugin.endswith(".py"))


def import_plugin(plugin: str | Path) -> ModuleType:
    """Import a module by name, or run a .py file as one."""
    try:
        return _import_file(Path(plugin)) if is_file(plugin) else importlib.import_module(str(plugin))
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if Path(f.filename) == Path(plugin).resolve()]
        line = f", line {frames[-1].lineno}" if frames else ""
        raise InputError(f"{plugin}{line}: this plugin cannot be loaded: {type(error).__name__}: {error}") from None


def _import_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise InputError(f"{path}: no such plugin file. Check the path.")
    return load_file(path)


def with_implied_hooks(plugin: Any) -> Any:
    """The plugin's own hooks, and one for each other kind of decorated component or problem that it defines."""
    if not isinstance(plugin, ModuleType):
        own, members = {}, [plugin]
    else:
        own = {name: member for name, member in vars(plugin).items() if hasattr(member, "metaloc_impl")}
        members = [member for member in vars(plugin).values() if _defined_in(member, plugin)]
        for name, member in vars(plugin).items():
            if name.startswith("metaloc_") and inspect.isfunction(member) and name not in own:
                raise TypeError(f"the hook {name} lacks the decorator @metaloc.hookimpl")
    implied: dict[str, list[Any]] = {}
    for member in members:
        if hook := implied_hook(member):
            implied.setdefault(hook, []).append(member)
    if not implied and not isinstance(plugin, ModuleType):
        return plugin
    return SimpleNamespace(**{hook: _returning(found) for hook, found in implied.items()} | own)


def _defined_in(member: object, module: ModuleType) -> bool:
    """In the module or its own package. What it imports from another plugin is that plugin's to register."""
    return str(getattr(member, "__module__", "")).split(".")[0] == module.__name__.split(".")[0]


def implied_hook(member: Any) -> str | None:
    for base, hook in ((Problem, "metaloc_problems"), (Formulation, "metaloc_formulations")):
        if inspect.isclass(member) and issubclass(member, base):
            return hook if hasattr(member, "name") else None
    component = getattr(member, "__dict__", {}).get("_metaloc_component")
    return None if component is None else f"metaloc_{component.kind}s"


def _returning(found: list[Any]) -> Callable[[], list[Any]]:
    return hookimpl(lambda: found)
