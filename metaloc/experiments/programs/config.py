"""An outside program as a search: its keys, its command line, and instances that only it can read."""

import os
import re
import shlex
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from metaloc.contracts.problem import Evaluation, Problem
from metaloc.errors import InputError, did_you_mean
from metaloc.experiments.instances import digest
from metaloc.files import Document, Schema, beside, fold
from metaloc.solving.runfile import one_or_more

#: By default, the objective is the last line that is only a number.
LONE_NUMBER = r"^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[-+]?(?i:inf|nan))$"
#: An argument with such an ending is part of the program, like the executable itself.
SCRIPT_ENDINGS = (".py", ".sh", ".r", ".jl", ".jar", ".js", ".pl", ".rb")

_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([\w.-]+)\}")
#: The stopping rules behind each placeholder for a limit.
_LIMITS = {
    "time_limit": ("time", "cpu_time"),
    "iterations": ("iterations",),
    "evaluations": ("evaluations",),
    "target": ("target",),
}
_OURS = ("instance", "seed", "parameters", *_LIMITS)


class ProgramKeys(Schema):
    command: str | list[Any]
    parameters: dict[str, Any] = {}
    objective: str = LONE_NUMBER
    sense: Literal["min", "max"] | None = None
    exit_codes: Annotated[list[int], one_or_more] = [0]
    folder: str = "."
    stop: Any = None
    #: An experiment expands it before the search is resolved.
    grid: Any = None


class Installation(NamedTuple):
    """Where a program runs, and its own files: the executable and the scripts that the command names."""

    folder: Path
    #: Those with relative paths, which can be sent to another machine.
    files: tuple[tuple[str, bytes], ...]
    fingerprint: str


class OpaqueFile(Problem[None]):
    """An instance that only programs read."""

    name = "file"
    sense: ClassVar[Literal["min", "max"]] = "min"

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls()

    @classmethod
    def files(cls, path: Path) -> list[Path]:
        return sorted(path.rglob("*")) if path.is_dir() else [path]

    def evaluate(self, solution: None) -> Evaluation:
        raise InputError("Only a program can value the solutions of this instance.")

    def decode(self, data: Any) -> None:
        return None

    def searches(self) -> dict[str, dict[str, Any]]:
        return {}


class MaximisedFile(OpaqueFile):
    sense = "max"


def is_program(search: Document) -> bool:
    return isinstance(search.data, Mapping) and "command" in map(fold, search.data)


def stand_in_problem(searches: list[Document]) -> type[OpaqueFile]:
    """For a config whose searches are all programs."""
    senses = [search.at("sense").data for search in searches]
    for search, sense in zip(searches, senses, strict=True):
        if sense not in ("min", "max"):
            raise search.at("sense").error("say whether the objective is minimised: `sense: min` or `sense: max`.")
        if sense != senses[0]:
            raise search.at("sense").error(f"another program has the sense '{senses[0]}'. They must agree.")
    return OpaqueFile if senses[0] == "min" else MaximisedFile


def _unquoted(word: Any) -> Any:
    """YAML reads a placeholder without quotes as a mapping."""
    is_placeholder = isinstance(word, Mapping) and list(word.values()) == [None]
    return f"{{{next(iter(word))}}}" if is_placeholder else word


def _groups(command: Document) -> list[list[str]]:
    """The arguments, in groups that are passed or left out together."""
    try:
        items = shlex.split(command.data, posix=os.name != "nt") if isinstance(command.data, str) else command.data
    except ValueError as error:
        raise command.error(f"{error}. Write the command as a list of its arguments.") from None
    groups = [list(map(_unquoted, item if isinstance(item, list) else [item])) for item in items]
    if not groups or not all(groups):
        raise command.error("expected the program and its arguments, such as `./solver {instance} --seed {seed}`.")
    for word in (word for group in groups for word in group):
        if not isinstance(word, str | int | float | Path):
            raise command.error('each argument is a text or a number. Put it in quotes, as in "--seed={seed}".')
        if isinstance(command.data, str) and word in ("|", ">", ">>", "<", "&&", ";", "2>&1"):
            raise command.error(f"no shell runs the command, so '{word}' has no meaning. Put that into a script.")
    return [[_text(word) for word in group] for group in groups]


def _text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _placeholders(words: list[str]) -> list[str]:
    return [name for word in words for name in _PLACEHOLDER.findall(word) if name]


def _parameters(search: Document, overrides: Document) -> dict[str, Any]:
    """A key of a grid or a space is a parameter's name, with or without `parameters.` before it."""
    written = search.at("parameters")
    places = {str(name): written.at(name) for name in written.data or {}}
    for key in overrides.data or {}:
        if (name := key.removeprefix("parameters.")) in places:
            places[name] = overrides.at(key)
        elif key.partition(".")[0] != "stop":
            hint = did_you_mean(name, places) if places else ""
            raise overrides.at(key).error(f"give this parameter a default under the program's `parameters`. {hint}")
    for name, place in places.items():
        if name in _OURS:
            raise place.error(f"metaloc itself fills in {{{name}}}. Give the parameter another name.")
        if not isinstance(place.data, str | int | float | None):
            raise place.error("a parameter is a number, a text, true, false or null.")
    return {name: place.data for name, place in places.items()}


def _check_command(command: Document, groups: list[list[str]], parameters: dict[str, Any], stop: Any) -> None:
    used = [name for group in groups for name in _placeholders(group)]
    for name in used:
        if name not in (*_OURS, *parameters):
            hint = did_you_mean(name, [*_OURS, *parameters])
            raise command.error(f"unknown placeholder {{{name}}}. {hint} Write {{{{ and }}}} for plain braces.")
        if name in _LIMITS and not stop.keys() & _LIMITS[name]:
            raise command.error(f"{{{name}}} needs the rule `{_LIMITS[name][0]}` under `stop`.")
    if used.count("parameters") != groups.count(["{parameters}"]):
        raise command.error("{parameters} stands for several arguments, so it must stand by itself.")
    for name, value in parameters.items():
        if name not in used and "parameters" not in used:
            raise command.error(f"the parameter '{name}' is never passed. Add {{{name}}} or {{parameters}}.")
        if value is None and [f"{{{name}}}"] in groups:
            raise command.error(
                f"'{name}' is null, and leaving it out would shift the other arguments. Give it a value, or write the "
                f'command as a list, in which ["--{name}", "{{{name}}}"] is left out as a whole.'
            )


def resolve_program(search: Document, overrides: Document, problem: Problem[Any], stop: Any) -> dict[str, Any]:
    """The program's settings as plain data, after all checks. `stop` holds its resolved stopping rules."""
    keys = search.validate(ProgramKeys)
    if keys.grid is not None:
        raise search.at("grid").error("a study takes no grid. List the values under `space`.")
    if keys.sense not in (None, problem.sense):
        raise search.at("sense").error(f"the problem '{problem.name}' has the sense '{problem.sense}'.")
    try:
        if re.compile(keys.objective).groups > 1:
            raise search.at("objective").error("only the number may be a group. Write any other as (?:...).")
    except re.error as error:
        raise search.at("objective").error(f"no regular expression: {error}.") from None
    groups, parameters = _groups(search.at("command")), _parameters(search, overrides)
    _check_command(search.at("command"), groups, parameters, stop)
    settings = {"command": groups, "parameters": parameters, "objective": keys.objective}
    return settings | {"sense": problem.sense, "exit_codes": keys.exit_codes}


def _folder(search: Document, config: Path) -> Path:
    """Relative to the file that the search stands in, which may be another than the config."""
    file = Path(search.source) if Path(search.source).is_file() else config
    return beside(file, search.validate(ProgramKeys).folder).resolve()


def find_installation(search: Document, config: Path) -> Installation:
    folder, words = _folder(search, config), [word for group in _groups(search.at("command")) for word in group]
    if not folder.is_dir():
        raise search.at("folder").error(f"{folder} is no folder.")
    executable, is_path = words[0], Path(words[0]).name != words[0]
    if not _placeholders([executable]) and not shutil.which(str(folder / executable) if is_path else executable):
        fix = f"Is it in {folder}, and may it be executed?" if is_path else f"For a file here, write ./{executable}."
        raise search.at("command").error(f"cannot find the program '{executable}'. {fix}")
    own = words[:is_path] + [word for word in words[1:] if word.lower().endswith(SCRIPT_ENDINGS)]
    files = {name: (folder / name).read_bytes() for name in own if (folder / name).is_file()}
    movable = tuple((name, code) for name, code in files.items() if not Path(name).is_absolute())
    return Installation(folder, movable, digest(*files.values()))


def command_line(config: dict[str, Any], instance: Path, seed: int) -> list[str]:
    """The arguments for one run. A value is always one argument, whatever characters it holds."""
    program = config["program"]
    values = program["parameters"] | {"instance": instance, "seed": seed}
    for name, rules in _LIMITS.items():
        if limits := [limit for rule in rules for limit in config["stop"].get(rule, {}).values()]:
            values[name] = int(min(limits)) if min(limits) % 1 == 0 else min(limits)
    named = {name for group in program["command"] for name in _placeholders(group)}

    def fill(found: re.Match[str]) -> str:
        return _text(values[found[1]]) if found[1] else found[0][0]

    arguments = []
    for group in program["command"]:
        if group == ["{parameters}"]:
            others = [name for name in program["parameters"] if name not in named and values[name] is not None]
            arguments += [word for name in others for word in (f"--{name}", _text(values[name]))]
        elif all(values[name] is not None for name in _placeholders(group)):
            arguments += [_PLACEHOLDER.sub(fill, word) for word in group]
    return arguments
