"""Running a .py file as a module that can import the modules beside it."""

import contextlib
import hashlib
import linecache
import sys
from collections.abc import Iterator
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from metaloc.registry.sources import FILE_MODULE_PREFIX, modules_beside


class _Neighbours:
    """Finds the modules that plugin files import from their folders. On sys.path, a folder could hide any module."""

    def __init__(self) -> None:
        self._folders: dict[str, Path] = {}
        self._code: dict[str, list[bytes]] = {}

    def offer(self, folder: Path, modules: dict[str, bytes]) -> None:
        """Modules of the same names with other code, from another folder or from before an edit, are forgotten."""
        if not modules:
            return
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)
        code: dict[str, list[bytes]] = {}
        for file, content in modules.items():
            code.setdefault(file.partition("/")[0].removesuffix(".py"), []).append(content)
        if any(self._code.get(name, code[name]) != code[name] for name in code):
            for loaded in [name for name in sys.modules if name.partition(".")[0] in code.keys() & self._code.keys()]:
                del sys.modules[loaded]
        self._code |= code
        self._folders |= dict.fromkeys(code, folder)
        PathFinder.invalidate_caches()

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(self._folders[name])]) if name in self._folders else None


_neighbours = _Neighbours()


def _fingerprint(*sources: bytes) -> str:
    return hashlib.sha256(b"\0".join(sources)).hexdigest()[:16]


@contextlib.contextmanager
def _own_caches(name: str, sources: list[bytes]) -> Iterator[None]:
    """Python's cache can miss a quick edit. numba's records the module's name, which a plain import does not share."""
    with contextlib.ExitStack() as stack:
        stack.callback(setattr, sys, "dont_write_bytecode", sys.dont_write_bytecode)
        sys.dont_write_bytecode = True
        if any(b"numba" in source for source in sources):
            from metaloc.compiling.cache import caching_in

            stack.enter_context(caching_in(name))
        yield


def load_file(path: Path) -> ModuleType:
    source, modules = path.read_bytes(), modules_beside(path)
    # Named by content: an edited file loads afresh, and a worker's copy unpickles the same classes.
    name = FILE_MODULE_PREFIX + _fingerprint(source, *modules.values())
    _neighbours.offer(path.resolve().parent, modules)
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path.resolve())
        linecache.checkcache(module.__file__)
        try:
            with _own_caches(name, [source, *modules.values()]):
                exec(compile(source, module.__file__, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
