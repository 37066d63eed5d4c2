import errno

import toy
from support import write


def test_a_fault_of_the_system_is_a_message(cli, tmp_path, monkeypatch):
    def denied(*_):
        raise PermissionError(errno.EACCES, "Permission denied", "a.walk")

    monkeypatch.setattr(toy.Walk, "load", denied)
    outcome = cli("solve", write(tmp_path / "a.walk", "3"), "--plugin", "toy", status=1)
    assert outcome.stderr.startswith("Error: a.walk: Permission denied")
