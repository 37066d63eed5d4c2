"""One run as a unit of work, with all that decides its result."""

from dataclasses import dataclass
from typing import Any

from metaloc.experiments.instances import NamedInstance, digest
from metaloc.experiments.programs.config import Installation
from metaloc.search.compatibility import as_first_released

TIME_RULES = ("time", "cpu_time")

#: For each plugin its name, and its code if it is a file.
Sources = tuple[tuple[str, bytes | None], ...]
#: For each module beside a plugin file: the plugin, the module's path from there, and its code.
Modules = tuple[tuple[str, str, bytes], ...]


@dataclass(frozen=True)
class Task:
    """One run: an instance, a resolved search and a seed, with the plugins that it needs."""

    instance: NamedInstance
    #: The search's label.
    search: str
    #: A resolved search, `{"exact": settings}`, or `{"program": settings, "stop": rules}`.
    config: dict[str, Any]
    seed: int
    plugins: Sources
    #: After this many seconds the run counts as hanging.
    timeout: float
    modules: Modules = ()
    #: A fingerprint of the installed plugins that the run uses.
    packages: str = ""
    #: The plugins that are objects, packed, and their fingerprint.
    objects: tuple[bytes, str] = (b"", "")
    #: For the time rules of plugins. Ours are scaled in `config`.
    time_scale: float = 1.0
    #: For an outside program: where it runs, and its files.
    installation: Installation | None = None
    #: After these seconds the run is cut short, and keeps what it has found.
    cutoff: float | None = None

    @property
    def time_limit(self) -> float | None:
        """The shortest of the run's time limits in seconds, or None if it has none."""
        if "exact" in self.config:
            return float(self.config["exact"]["time_limit"])
        return min((rule["seconds"] for name, rule in self.config["stop"].items() if name in TIME_RULES), default=None)

    @property
    def fingerprints(self) -> dict[str, str]:
        """Everything beside the seed that determines the result."""
        code = digest(*(source or name for name, source in self.plugins))
        return {
            "instance": self.instance.fingerprint,
            "search": digest(as_first_released(self.config)),
            "plugin code": code,
            "plugin code in modules beside a plugin": digest(*(content for _, _, content in self.modules)),
            "plugin code in installed packages": self.packages,
            "plugin code in memory": self.objects[1],
            "time scale": str(self.time_scale),
        } | ({"program's code": self.installation.fingerprint} if self.installation else {})


def _duration_text(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def estimate_time(tasks: list[Task], slots: int) -> str:
    """A sentence on how long the tasks take at most."""
    seconds = sum(task.time_limit or 0 for task in tasks) / slots
    untimed = sum(task.time_limit is None for task in tasks)
    if untimed == len(tasks):
        return "None has a time limit to estimate from."
    rest = f"; {untimed:,} have none" if untimed else ""
    return f"Their time limits add up to {_duration_text(seconds)} with {slots} at a time{rest}."
