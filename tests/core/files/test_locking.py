import errno
import fcntl
import os
import sys
from types import SimpleNamespace

import pytest

import metaloc
from metaloc.files.locking import FolderLock
from support import write


def test_a_folder_is_held_without_flock(tmp_path, monkeypatch):
    def missing(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", missing)
    lock = FolderLock(tmp_path)
    with pytest.raises(metaloc.InputError, match="another metaloc command"):
        FolderLock(tmp_path)
    holder = (tmp_path / ".in-use").read_text()
    lock.release()
    FolderLock(tmp_path).release()
    write(tmp_path / ".in-use", f"{holder.split()[0]} {2**22 + 1}")  # a process that has died
    FolderLock(tmp_path).release()


def test_a_folder_is_held_on_windows(tmp_path, monkeypatch):
    """msvcrt is imitated as its documentation describes it."""

    def locking(descriptor, mode, count):
        assert (os.lseek(descriptor, 0, os.SEEK_CUR), count) == (0, 1)
        if mode == "unlock":
            held.remove(descriptor)
        elif held:
            raise PermissionError(errno.EACCES, "Permission denied")
        else:
            held.append(descriptor)

    held = []
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK="lock", LK_UNLCK="unlock"))
    monkeypatch.setattr("metaloc.files.locking._IS_WINDOWS", True)
    write(tmp_path / ".in-use", "left by another system")
    lock = FolderLock(tmp_path)
    with pytest.raises(metaloc.InputError, match="another metaloc command"):
        FolderLock(tmp_path)
    lock.release()
    assert held == []
    FolderLock(tmp_path).release()
