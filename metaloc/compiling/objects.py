"""Dataclass objects in compiled code, which reads their attributes and calls their methods as Python does.

An object's attributes are passed by value when the code is called, so other values need no new compilation. Compiled
code cannot set them: what changes lives in arrays and in records. Its methods, and any function that it holds as an
attribute, are part of its type.
"""

import ctypes
import dataclasses
import inspect
import numbers
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import NativeValue, lower_builtin, lower_getattr_generic, models, register_model, unbox

from metaloc.compiling.failures import NeedsMemoryError
from metaloc.compiling.functions import current_mode, inner_function
from metaloc.fingerprints import combined, of_kernel

Class = TypeVar("Class", bound=type)

_C_TYPES = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}


def record(fields: Class) -> Class:
    """A class of named numbers, all 0 at first, that Python and compiled code both read and write."""
    layout = [(name, _C_TYPES[kind]) for name, kind in inspect.get_annotations(fields, eval_str=True).items()]
    return cast(Class, type(fields.__name__, (ctypes.Structure,), {"_fields_": layout, "__doc__": fields.__doc__}))


class _Method(NamedTuple):
    function: Any
    takes_self: bool


#: By the name of an object's type. The type itself cannot hold them, since it is stored with the compiled code.
_methods: dict[str, dict[str, _Method]] = {}
_lowered: set[str] = set()


class ObjectType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, tuple(self.fields.items())


def is_plain_data(value: Any) -> bool:
    """Whether it is a number, an array of numbers, None, or a tuple of such."""
    if isinstance(value, tuple):
        return all(map(is_plain_data, value))
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.kind in "biufcV" and not value.dtype.hasobject
    return value is None or isinstance(value, numbers.Real | complex)


def describe_type(kind: Any) -> str:
    """A text that is the same in every process. numba's own lacks the names of a tuple's fields."""
    if isinstance(kind, types.BaseTuple):
        return f"{getattr(kind, 'fields', '')}({', '.join(map(describe_type, kind))})"
    return str(kind)


def pack(value: Any) -> tuple[Any, Any]:
    """The value's numba type, and what to pass for it. The type is None if compiled code cannot have the value."""
    if isinstance(value, ctypes.Structure):
        value = np.frombuffer(cast(Any, value), np.dtype(type(value)))[0]
    elif dataclasses.is_dataclass(value) and not inspect.isclass(value):
        return _pack_object(value)
    return (numba.typeof(value) if isinstance(value, str) or is_plain_data(value) else None), value


def repack(kind: Any, value: Any) -> Any:
    """What `pack` would pass for another value of a type that it has given. This is far quicker."""
    if isinstance(kind, ObjectType):
        return tuple([repack(field, getattr(value, name)) for name, field in kind.fields.items()])
    return pack(value)[1] if isinstance(value, ctypes.Structure) else value


def _pack_object(instance: Any) -> tuple[ObjectType, tuple[Any, ...]]:
    fields, values, methods = {}, [], {}
    for name in (name for name in dir(instance) if not name.startswith(("__", "_metaloc"))):
        declared = inspect.getattr_static(instance, name)
        if isinstance(declared, property):
            continue
        member = getattr(instance, name, None)
        takes_self = inspect.ismethod(member) and member.__self__ is instance
        function = getattr(member, "__func__" if takes_self else "py_func", member)
        if inspect.isfunction(function):
            methods[name] = _Method(function, takes_self)
        elif (packed := pack(member))[0] is not None:
            fields[name] = packed[0]
            values.append(packed[1])
    parts = [f"{name} {describe_type(kind)}" for name, kind in fields.items()]
    parts += [f"{name} {each.takes_self} {of_kernel(each.function)}" for name, each in methods.items()]
    name = f"{type(instance).__name__}.{combined(*parts)}"
    _methods[name] = methods
    for method in methods.keys() - _lowered:
        _lower_method(method)
    return ObjectType(name, fields), tuple(values)


@register_model(ObjectType)
class _ObjectModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: ObjectType) -> None:
        members = [(f"field_{index}", each) for index, each in enumerate(kind.fields.values())]
        super().__init__(manager, kind, members)


def _unbox_text(text: Any, c: Any) -> Any:
    """It borrows Python's characters. numba's own way takes a reference, which a kernel would never give back."""
    native = cgutils.create_struct_proxy(types.unicode_type)(c.context, c.builder)
    _, native.data, native.length, native.kind, native.is_ascii, native.hash = c.pyapi.string_as_string_size_and_kind(
        text
    )
    return native._getvalue()


@unbox(ObjectType)  # type: ignore[untyped-decorator]
def _unbox_object(kind: ObjectType, packed: Any, c: Any) -> Any:
    native = cgutils.create_struct_proxy(kind)(c.context, c.builder)
    cleanups: list[Any] = []
    for index, field in enumerate(kind.fields.values()):
        item = c.pyapi.tuple_getitem(packed, index)
        unboxed = NativeValue(_unbox_text(item, c)) if field == types.unicode_type else c.unbox(field, item)
        native[index] = unboxed.value
        cleanups += filter(None, [unboxed.cleanup])
    return NativeValue(native._getvalue(), cleanup=lambda: [cleanup() for cleanup in cleanups])


@lower_getattr_generic(ObjectType)  # type: ignore[untyped-decorator]
def _read_attribute(context: Any, builder: Any, kind: ObjectType, value: Any, name: str) -> Any:
    member = builder.extract_value(value, list(kind.fields).index(name))
    if context.enable_nrt:
        context.nrt.incref(builder, kind.fields[name], member)
    return member


def _holds_no_memory(kind: Any) -> bool:
    if isinstance(kind, types.BaseTuple):
        return all(map(_holds_no_memory, kind))
    if isinstance(kind, types.Optional):
        return _holds_no_memory(kind.type)
    return isinstance(kind, types.Number | types.Boolean | types.NoneType | types.RangeType)


def _resolve(method: _Method, typing: Any, arguments: Any, keywords: Any) -> tuple[Any, Any]:
    """The method's dispatcher type and signature. Only the methods that allocate pay for reference counts."""

    def in_mode(mode: Any) -> tuple[Any, Any]:
        dispatcher = types.Dispatcher(inner_function(method.function, mode))
        return dispatcher, dispatcher.get_call_type(typing, arguments, keywords)

    try:
        return in_mode(current_mode())
    except NeedsMemoryError:
        # numba remembers the calls that failed during this compilation, whatever the mode was.
        getattr(typing.callstack, "_fail_cache", {}).clear()
        dispatcher, signature = in_mode(current_mode()._replace(allocates=True))
        if not _holds_no_memory(signature.return_type):  # then the caller must free it
            raise
        return dispatcher, signature


@templates.infer_getattr
class _Attributes(templates.AttributeTemplate):  # type: ignore[misc]
    key = ObjectType

    def generic_resolve(self, kind: ObjectType, name: str) -> Any:
        method = _methods[kind.name].get(name)
        if method is None:
            return kind.fields.get(name)

        class Call(templates.AbstractTemplate):  # type: ignore[misc]
            key = (ObjectType, name)

            def generic(self, arguments: Any, keywords: Any) -> Any:
                assert method is not None
                if method.takes_self:
                    return _resolve(method, self.context, (kind, *arguments), keywords)[1].as_method()
                return _resolve(method, self.context, arguments, keywords)[1].replace(recvr=kind)

        return types.BoundFunction(Call, kind)


def _lower_method(name: str) -> None:
    _lowered.add(name)

    @lower_builtin((ObjectType, name), ObjectType, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        method = _methods[signature.args[0].name][name]
        first = 0 if method.takes_self else 1
        dispatcher, own_signature = _resolve(method, context.typing_context, signature.args[first:], {})
        implementation = context.get_function(dispatcher, own_signature)
        context.add_linking_libs(getattr(implementation, "libs", ()))
        return implementation(builder, values[first:])
