"""The code behind a plugin: the modules beside a plugin file, and the files of an installed package."""

import ast
import importlib.util
import sys
from pathlib import Path

#: A module in such a folder does not belong to the plugin file beside it.
_SHARED_FOLDERS = ("site-packages", "dist-packages")
#: A plugin file is loaded as a module of this name and a fingerprint.
FILE_MODULE_PREFIX = "metaloc_plugin_"


def _imported_names(source: bytes) -> set[str]:
    """The top-level modules that the code imports, also inside functions."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # importing it will say where
        return set()
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module and not node.level]
    return {name.partition(".")[0] for name in names} - sys.stdlib_module_names - {"metaloc"}


def _files_of(name: str, folder: Path) -> list[Path]:
    """As in Python, a folder without __init__.py does not hide an installed package."""
    if not (folder / name / "__init__.py").is_file():
        if (folder / f"{name}.py").is_file():
            return [folder / f"{name}.py"]
        if not (folder / name).is_dir() or _is_installed(name):
            return []
    return sorted((folder / name).rglob("*.py"))


def _is_installed(name: str) -> bool:
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return False
    return spec is not None and spec.origin is not None


def modules_beside(path: Path) -> dict[str, bytes]:
    """The code that a file imports from its own folder, directly or not, by its path from there."""
    found: dict[Path, bytes] = {}
    waiting = [] if path.parent.name in _SHARED_FOLDERS else [path]
    while waiting:
        file = waiting.pop()
        if file not in found:
            found[file] = file.read_bytes()
            waiting += [each for name in _imported_names(found[file]) for each in _files_of(name, path.parent)]
    return {file.relative_to(path.parent).as_posix(): found[file] for file in sorted(found) if file != path}


def package_code(name: str) -> list[bytes]:
    """The Python files of an imported package, or a lone module with those beside it."""
    module = sys.modules.get(name)
    if name == "__main__" or name.startswith(FILE_MODULE_PREFIX):
        return []
    if hasattr(module, "__path__"):
        return [file.read_bytes() for folder in vars(module)["__path__"] for file in sorted(Path(folder).rglob("*.py"))]
    file = Path(getattr(module, "__file__", None) or "")
    return [file.read_bytes(), *modules_beside(file).values()] if file.is_file() else []
