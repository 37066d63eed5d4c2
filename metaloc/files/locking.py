"""Holding a folder for one command at a time. The hold ends with the process, however that ends."""

import contextlib
import importlib
import logging
import os
import socket
import sys
from pathlib import Path
from typing import TextIO

from metaloc.errors import InputError

_IS_WINDOWS = sys.platform == "win32"


def _is_running(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except PermissionError:
        return True
    except (OSError, OverflowError):
        return False
    return True


def _take_by_name(stream: TextIO) -> bool:
    """Where the file system has no locks, the file names its holder."""
    stream.seek(0)
    host, _, pid = stream.read().strip().rpartition(" ")
    if host == socket.gethostname() and pid.isdecimal() and _is_running(int(pid)):
        return False
    if host and host != socket.gethostname():
        logging.getLogger("metaloc").warning(
            "%s: a command on %s did not finish here, and this file system has no locks. Make sure that it has ended.",
            *(Path(stream.name).parent, host),
        )
    stream.truncate(0)
    print(socket.gethostname(), os.getpid(), file=stream, flush=True)
    return True


def _lock_on_windows(stream: TextIO, is_taking: bool) -> None:
    """Windows locks a range of bytes, which may lie beyond the end of the file."""
    msvcrt = importlib.import_module("msvcrt")
    stream.seek(0)
    msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK if is_taking else msvcrt.LK_UNLCK, 1)


def _take(stream: TextIO) -> bool:
    if _IS_WINDOWS:
        try:
            _lock_on_windows(stream, is_taking=True)
        except OSError as error:
            # Any other error means a drive without locks. A name will not do here: asking after a process ends it.
            return not isinstance(error, PermissionError)
        return True
    try:
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except (ImportError, OSError):
        return _take_by_name(stream)
    return True


class FolderLock:
    def __init__(self, folder: Path) -> None:
        try:
            self._stream = (folder / ".in-use").open("a+", encoding="utf-8", errors="replace")
        except OSError as error:
            raise InputError(f"{folder / '.in-use'}: cannot be written: {error.strerror}. Use another --out.") from None
        if not _take(self._stream):
            self._stream.close()
            raise InputError(f"{folder}: another metaloc command is working here. Wait, or use another --out.")

    def release(self) -> None:
        with self._stream:
            self._stream.truncate(0)
            if _IS_WINDOWS:  # closing the file frees it too, but perhaps not at once
                with contextlib.suppress(OSError):
                    _lock_on_windows(self._stream, is_taking=False)
