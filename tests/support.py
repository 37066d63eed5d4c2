"""Paths and small helpers for the tests."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TOWN = ROOT / "examples" / "town" / "scenario.yaml"


def shared(*parts):
    """Outside data, which is never part of the repository."""
    path = ROOT.parent.joinpath("shared", *parts)
    if not path.exists():
        pytest.skip(f"needs the outside data in ../shared/{'/'.join(parts)}")
    return path


def start(*arguments, **options):
    """The real program, in a process of its own."""
    command = [sys.executable, "-m", "metaloc", *map(str, arguments)]
    # A shell starts background jobs with Ctrl-C ignored, nohup ignores SIGHUP, and children would inherit that.
    options["preexec_fn"] = lambda: [signal.signal(each, signal.SIG_DFL) for each in (signal.SIGINT, signal.SIGHUP)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def importing_from(*folders):
    """The environment, in which these folders come first. The code under test stays, and so does its compiled cache."""
    paths = [*map(str, folders), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def wait_for(condition, patience=120):
    """The patience only keeps a broken test from hanging."""
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def python(folder, code):
    """What this code prints in a new process, which has a compile cache of its own in the folder."""
    environment = os.environ | {"XDG_CACHE_HOME": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    environment.pop("NUMBA_CACHE_DIR", None)
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
