"""An output folder holds one result, whole, and loses nothing that is the user's."""

import contextlib
import itertools
import logging
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from metaloc.errors import InputError
from metaloc.files import unlisted
from metaloc.files.listing import Listing, checksum, stored_files
from metaloc.files.text import peek
from metaloc.files.writing import make_folder

#: Results that can be resumed may hold hours of runs, so no other kind takes their folder.
RESUMABLE = frozenset({"experiment", "study"})

Moves = list[tuple[Path, Path]]

log = logging.getLogger("metaloc")


def kinds_held(folder: Path) -> set[str]:
    """The kind of result in a folder, such as `run` or `experiment`. Release 0.1 could leave several."""
    listing = Listing.load(folder, "result")
    return {listing.kind} if listing else unlisted.kinds(folder)


def _unused(path: Path) -> Path:
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return next(each for each in itertools.chain([path], numbered) if not os.path.lexists(each))


def _kept_name(path: Path) -> Path:
    return _unused(path.with_stem(f"{path.stem}.kept"))


def _kept_note(path: Path, kept: Path) -> str:
    return f"{path} is not as metaloc wrote it, so it is kept as {kept.name}."


def set_aside(path: Path) -> Path:
    """Rename a file that is in the way, as in `schedule.kept.csv`, and return its new path."""
    return path.rename(_kept_name(path))


def keep_foreign(path: Path, mark: str) -> None:
    """Before writing a file that the user named: one that is there without our `mark` near its start is renamed."""
    if path.is_file() and path.stat().st_size and mark not in peek(path, 1024):
        log.warning(_kept_note(path, set_aside(path)))


def _move_all(moves: Moves) -> None:
    """All of them or none."""
    done: Moves = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.rename(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.rename(source)
        raise


class OutputFolder:
    """Make one before long work, so that a bad folder fails early. Drafts are written, and swapped in together.

    Of the files in the way, ours are replaced, the `inputs` stay where they are, and all others get another name.
    `names` are the files that are known to come. A file that the work `starts` from is kept like one of the user's.
    """

    def __init__(
        self,
        path: str | Path,
        kind: str = "",
        inputs: Iterable[Path] = (),
        names: Iterable[str] = (),
        starts: Iterable[Path] = (),
    ) -> None:
        self.path, self.kind = make_folder(Path(path)), kind
        self._inputs = {each.resolve() for each in inputs}
        self._starts = {each.resolve() for each in starts}
        held = kinds_held(self.path) & RESUMABLE if kind else set()
        if held and kind not in held and stored_files(self.path):
            raise InputError(f"{self.path}: holds the runs of another {min(held)}. Use another --out.")
        for name in filter(self._is_input, names):
            raise InputError(f"{self.path / name}: this input would be replaced by a result. Use another --out.")

    def _is_input(self, name: str) -> bool:
        return (self.path / name).resolve() in self._inputs

    def new_result(self) -> contextlib.AbstractContextManager[Path]:
        """Gives an empty folder to write into. Its files then take the place of the former result and its report."""
        return self._drafting("result")

    def new_report(self) -> contextlib.AbstractContextManager[Path]:
        """Like `new_result`, but the new files replace only the former report."""
        if result := Listing.load(self.path, "result"):
            self._inputs |= {(self.path / name).resolve() for name in result.inputs}
        return self._drafting("report")

    @contextlib.contextmanager
    def _drafting(self, part: str) -> Iterator[Path]:
        # Not tempfile's kind of folder, which only its owner may read. On Windows, its files would stay that way.
        scratch = self.path / f".writing-{secrets.token_hex(6)}"
        try:
            yield make_folder(scratch / "new")
            self._swap_in(part, scratch)
        except InputError as error:
            raise InputError(str(error).replace(str(scratch / "new"), str(self.path))) from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}. It is left as it was.") from None
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def _swap_in(self, part: str, scratch: Path) -> None:
        drafts = sorted(path for path in (scratch / "new").rglob("*") if path.is_file())
        new = {path.relative_to(scratch / "new").as_posix(): [checksum(path)] for path in drafts}
        if part == "report":  # its tables stand alone, so one can give way
            for name in list(filter(self._is_input, new)):
                del new[name]
                log.warning("%s is an input, so the report's file of that name is not written.", self.path / name)
        if clash := next(filter(self._is_input, new), None):
            other = OutputFolder(self.path / f"new-{part}", self.kind, self._inputs)
            other._swap_in(part, scratch)
            log.warning("%s is an input, so the new files are in %s.", self.path / clash, other.path)
            return
        old = Listing.load(self.path, part) or Listing(self.kind)
        outdated = [old]
        if part == "result" and new != old.files:
            outdated.append(Listing.load(self.path, "report") or Listing(""))
        leaving, notes = self._make_room(part, new, outdated, scratch / "old")
        # A result's head leaves first and comes last, so that a kill in between leaves nothing that passes for whole.
        leaving.sort(key=lambda move: not self._is_head(move[0]))
        coming = sorted(((scratch / "new" / name, self.path / name) for name in new), key=lambda m: self._is_head(m[1]))
        both = {name: old.files.get(name, []) + new.get(name, []) for name in old.files | new}
        if old.files:
            Listing(old.kind, both, old.inputs).save(self.path, part)
        _move_all(leaving + coming)
        home = self.path.resolve()
        inputs = sorted(each.relative_to(home).as_posix() for each in self._inputs if each.is_relative_to(home))
        Listing(self.kind, new, inputs).save(self.path, part)
        for emptied in {source.parent for source, _ in leaving} - {self.path}:
            with contextlib.suppress(OSError):
                emptied.rmdir()
        for note in notes:
            log.warning(note)

    def _is_head(self, path: Path) -> bool:
        return path.parent == self.path and path.suffix == ".json"

    def _make_room(
        self, part: str, new: dict[str, list[str]], outdated: list[Listing], discarded: Path
    ) -> tuple[Moves, list[str]]:
        """Where each file goes that is in the way or out of date, and what to say about that."""
        earlier, unknown = _unused(self.path / "earlier"), self._unlisted(part)
        names = {*new, *unknown, *(name for listing in outdated for name in listing.files)}
        names |= {each.as_posix() for name in new for each in Path(name).parents if (self.path / each).is_file()}
        moves: Moves = []
        notes = []
        for name in sorted(names):
            path = self.path / name
            if not os.path.lexists(path) or self._is_input(name):
                continue
            if path.resolve() in self._starts:
                if name in new or any(name in each.files for each in outdated):
                    self._starts.remove(path.resolve())
                    moves.append((path, _kept_name(path)))
                    notes.append(f"{path} was the start, so it is kept as {moves[-1][1].name}.")
            elif any(each.is_untouched(self.path, name) for each in outdated):
                moves.append((path, discarded / name))
            elif name in unknown:
                moves.append((path, earlier / name))
            elif Listing("", new).is_untouched(self.path, name):
                moves.append((path, discarded / name))
            else:
                moves.append((path, _kept_name(path)))
                notes.append(_kept_note(*moves[-1]))
        if any(target.is_relative_to(earlier) for _, target in moves):
            notes.append(f"{self.path} did not list which files were yours, so the former ones are kept in {earlier}.")
        return moves, notes

    def _unlisted(self, part: str) -> set[str]:
        if Listing.load(self.path, "result"):
            return set()
        paths = unlisted.result_files(self.path) if part == "result" else []
        if not Listing.load(self.path, "report"):
            paths += unlisted.report_files(self.path)
        return {path.relative_to(self.path).as_posix() for path in paths}
