"""The hidden list of the files that we wrote into a folder, by which we know our own from the user's."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Self

from metaloc.errors import InputError
from metaloc.files.documents import read_versioned
from metaloc.files.writing import write_json

FORMAT = "metaloc-folder/1"


def checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:32]


def stored_files(folder: Path) -> list[str]:
    """The runs of an experiment or a study, relative to its folder. They are known by their names, not by a list."""
    return sorted(f"runs/{path.name}" for path in folder.glob("runs/run-*.json"))


@dataclass
class Listing:
    """A folder has one for its result and one for its report. Names are relative to it."""

    kind: str
    #: For each file its checksum, and while it is being replaced the new one too.
    files: dict[str, list[str]] = field(default_factory=dict)
    #: The result's inputs that lie in the folder.
    inputs: list[str] = field(default_factory=list)

    @classmethod
    def load(cls, folder: Path, part: str) -> Self | None:
        """None also for a damaged list, whose files then count as the user's."""
        try:
            data = read_versioned(folder / f".metaloc-{part}", FORMAT).data
            inside = [name for name in data["files"] if not {"..", "/"} & set(PurePosixPath(name).parts)]
            return cls(data["kind"], {name: list(data["files"][name]) for name in inside}, list(data["inputs"]))
        except (InputError, KeyError, TypeError):
            return None

    def save(self, folder: Path, part: str) -> None:
        write_json(folder / f".metaloc-{part}", {"format": FORMAT, **vars(self)})

    def is_untouched(self, folder: Path, name: str) -> bool:
        return name in self.files and (folder / name).is_file() and checksum(folder / name) in self.files[name]
