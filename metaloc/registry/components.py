"""Components: named functions or dataclasses whose typed fields are their parameters."""

from __future__ import annotations

import dataclasses
import enum
import functools
import inspect
import typing
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, overload

from pydantic import Field, create_model
from pydantic_core import to_jsonable_python

from metaloc.files import Schema

Target = TypeVar("Target", bound=Callable[..., Any])

#: The arguments that the loop passes to each kind of component. Any further ones are parameters.
CALL_ARGUMENTS = {
    "initialiser": ("context",),
    "move": ("solution", "context"),
    "perturbation": ("solution", "context"),
    "destroy_operator": ("solution", "context"),
    "repair_operator": ("partial", "context"),
    "selection": ("operators", "context"),
    "acceptance_rule": ("candidate", "current", "context"),
    "stopping_rule": ("context",),
    "observer": ("outcome", "context"),
    "neighbourhood": (),
}
RESERVED = ("name", "weight")
#: The kinds that a selection draws by their `weight`.
DRAWN = ("perturbation", "destroy_operator", "repair_operator")
WEIGHTED = (*DRAWN, "neighbourhood")
#: Problems by name, or by a class that they derive from.
Problems = str | type | Sequence[str | type]


@dataclass(frozen=True)
class Range:
    """The range that tuning explores, as in `Annotated[float, Range(1, 10)]`. It does not limit what users may set."""

    low: float
    high: float
    log: bool = False

    def __post_init__(self) -> None:
        if not self.low <= self.high or (self.log and self.low <= 0):
            raise ValueError("a Range needs low <= high, and low > 0 on a log scale")


@dataclass(frozen=True)
class Parameter:
    name: str
    type: Any
    default: Any
    range: Range | None
    choices: tuple[Any, ...]
    required: bool

    def to_dict(self) -> dict[str, Any]:
        kind = self.type.__name__ if inspect.isclass(self.type) else str(self.type).replace("typing.", "")
        default = to_jsonable_python(self.default, fallback=str)
        return vars(self) | {"type": kind, "default": default, "range": self.range and vars(self.range)}


class Precedence(enum.IntEnum):
    """Of components with the same name, the highest is used. Two on one level clash, except on the last."""

    #: Added after users may have taken its name, or meant to be replaced.
    REPLACEABLE = -1
    USUAL = 0
    #: Written for another package, so its name was not chosen with ours in mind.
    ADAPTED = 1
    OF_AN_INSTANCE = 2


@dataclass(frozen=True)
class Component:
    """A registered function or dataclass."""

    kind: str
    name: str
    target: Callable[..., Any]
    problems: tuple[str, ...] = ()
    origin: str = ""
    #: Called before the clock of a search that uses the component starts.
    prepare: Callable[[], object] | None = None
    #: If there are any, it is only for problems that derive from one of these classes.
    bases: tuple[type, ...] = ()
    #: For a move: it goes on with its scan after a gain.
    resumes: bool = False
    precedence: Precedence = Precedence.USUAL

    @property
    def title(self) -> str:
        return f"{self.kind.replace('_', ' ')} '{self.name}'"

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.target) or "").split("\n\n")[0].replace("\n", " ")

    def suits(self, problem: str) -> bool:
        return not self.problems or problem in self.problems

    def fits(self, problem: object) -> bool:
        """Whether the instance is of a class that the component is for."""
        return not self.bases or isinstance(problem, self.bases)

    @property
    def audience(self) -> str:
        """The problems that it is for, in words."""
        return ", ".join([*self.problems, *(f"any {base.__name__}" for base in self.bases)]) or "any problem"

    @functools.cached_property
    def schema(self) -> type[Schema]:
        return parameter_schema(self.target, CALL_ARGUMENTS[self.kind])

    @property
    def parameters(self) -> list[Parameter]:
        parameters = []
        for name, field in self.schema.model_fields.items():
            kind = field.annotation
            choices = typing.get_args(kind) if typing.get_origin(kind) is Literal else ()
            tuning_range = next((item for item in field.metadata if isinstance(item, Range)), None)
            default = None if field.is_required() else field.get_default(call_default_factory=True)
            choices = (False, True) if kind is bool else choices
            parameters.append(Parameter(name, kind, default, tuning_range, choices, field.is_required()))
        return parameters

    def to_dict(self) -> dict[str, Any]:
        described = {key: getattr(self, key) for key in ("kind", "name", "origin", "problems", "audience", "summary")}
        return described | {"parameters": [parameter.to_dict() for parameter in self.parameters]}

    def build(self, values: dict[str, Any]) -> Callable[..., Any]:
        """A fresh callable with these parameters, so that no state passes from one run to the next."""
        values = dict(self.schema.model_validate(values))
        if inspect.isclass(self.target):
            return typing.cast(Callable[..., Any], self.target(**values))
        return functools.partial(self.target, **values) if values else self.target


def parameter_schema(target: Callable[..., Any], passed: Sequence[str]) -> type[Schema]:
    """The model that validates a class's fields, or the arguments of a function after the `passed` ones."""
    is_class = inspect.isclass(target)
    declared = list(inspect.signature(target, eval_str=True).parameters.values())
    call = list(inspect.signature(target.__call__).parameters.values())[1:] if is_class else declared  # type: ignore[operator]
    if len([each for each in call if each.kind is not each.KEYWORD_ONLY]) < len(passed):
        raise TypeError(f"{target.__name__} must take the arguments ({', '.join(passed)})")
    factories = (
        {f.name: f.default_factory for f in dataclasses.fields(target)} if dataclasses.is_dataclass(target) else {}
    )
    fields: dict[str, Any] = {}
    for each in declared if is_class else declared[len(passed) :]:
        if each.name in RESERVED:
            raise TypeError(f"{target.__name__} has a parameter '{each.name}', a word that configs reserve. Rename it")
        default = ... if each.default is each.empty else each.default
        kind = each.annotation
        if kind is each.empty:
            kind = type(default) if isinstance(default, bool | int | float | str) else Any
        factory = factories.get(each.name)  # not compared with MISSING, of which a worker holds a copy
        fields[each.name] = (kind, Field(default_factory=factory) if callable(factory) else default)
    return create_model(target.__name__, __base__=Schema, **fields)


def as_component(kind: str, target: Callable[..., Any]) -> Component:
    """The description that a decorator left on the target, or else one made from its name."""
    marked: Component | None = vars(target).get("_metaloc_component")
    if marked is not None and marked.kind != kind:
        raise TypeError(f"the {marked.title} was handed to the hook for {kind.replace('_', ' ')}s")
    if kind == "neighbourhood" and marked is None:
        if not inspect.isclass(target):
            raise TypeError(f"the neighbourhood {target.__name__} must be a class with methods such as `draw`")
        if "__init__" not in vars(target):  # its annotated fields are its parameters
            summary = target.__doc__ or ""
            dataclass(target).__doc__ = summary
    snake_case = "".join(f"_{c.lower()}" if c.isupper() else c for c in target.__name__).lstrip("_")
    return marked or Component(kind, snake_case, target)


class Marker:
    """The decorator for one kind of component: `@metaloc.move` or `@metaloc.move(problems="mcflp")`.

    `problems` are the names of those that the component is for, or classes such as `metaloc.Permutation`.
    `prepare` is called before a search's clock starts, for instance to compile the component's kernels.
    A move that `resumes` goes on with its scan after a gain: it is written as `solution = yield neighbour`.
    A `replaceable` component gives way to another plugin's component of the same name.
    """

    def __init__(self, kind: str) -> None:
        self.kind = kind

    @overload
    def __call__(self, target: Target, /) -> Target: ...
    @overload
    def __call__(
        self,
        /,
        *,
        name: str = "",
        problems: Problems = (),
        prepare: Callable[[], object] | None = None,
        resumes: bool = False,
        replaceable: bool = False,
    ) -> Callable[[Target], Target]: ...
    def __call__(
        self,
        target: Any = None,
        /,
        *,
        name: str = "",
        problems: Problems = (),
        prepare: Callable[[], object] | None = None,
        resumes: bool = False,
        replaceable: bool = False,
    ) -> Any:
        def mark(target: Target) -> Target:
            listed = [problems] if isinstance(problems, str | type) else problems
            described = as_component(self.kind, target)
            component = Component(
                self.kind,
                name or described.name,
                target,
                problems=tuple(each for each in listed if isinstance(each, str)),
                prepare=prepare,
                bases=tuple(each for each in listed if isinstance(each, type)),
                resumes=resumes,
                precedence=Precedence.REPLACEABLE if replaceable else Precedence.USUAL,
            )
            setattr(target, "_metaloc_component", component)  # noqa: B010
            return target

        if isinstance(target, str):
            raise TypeError(f"say what '{target}' is: name='{target}' or problems='{target}'")
        if resumes and self.kind != "move":
            raise TypeError("only a move can resume")
        return mark if target is None else mark(target)


#: Decorates `(context)`, which returns a first solution.
initialiser = Marker("initialiser")
#: Decorates `(solution, context)`, which yields neighbours, or returns a better solution or None.
move = Marker("move")
#: Decorates `(solution, context)`, which returns a changed copy.
perturbation = Marker("perturbation")
#: Decorates `(solution, context)`, which returns a partial solution.
destroy_operator = Marker("destroy_operator")
#: Decorates `(partial, context)`, which returns a whole solution.
repair_operator = Marker("repair_operator")
#: Decorates `(operators, context)`, which returns one of the operators.
selection = Marker("selection")
#: Decorates `(candidate, current, context)`, which gets two costs and says whether to take the candidate.
acceptance_rule = Marker("acceptance_rule")
#: Decorates `(context)`, which returns the share of its budget that is used.
stopping_rule = Marker("stopping_rule")
#: Decorates `(outcome, context)`, which is called after each iteration.
observer = Marker("observer")
#: Decorates a class with methods such as `draw`, `delta` and `apply`.
neighbourhood = Marker("neighbourhood")
