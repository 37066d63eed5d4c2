import errno
import fcntl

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
