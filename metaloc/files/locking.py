"""Holding a folder for one command at a time. The hold ends with the process, however that ends."""

import logging
import os
import socket
import sys
from pathlib import Path
from typing import TextIO

from metaloc.errors import InputError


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


def _take(stream: TextIO) -> bool:
    try:
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except (ImportError, OSError):
        return sys.platform == "win32" or _take_by_name(stream)  # on Windows, asking after a process ends it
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
