"""Problems and components that have no file of their own."""

import json
import subprocess
import sys

import pytest

from support import write

SCRIPT = """
from __future__ import annotations
import json, sys
from dataclasses import dataclass
from typing import Annotated
import metaloc
from metaloc.experiments import run_experiment
from metaloc_tuning import tune

STRIDE = int(sys.argv[1])

class Count(metaloc.Problem):
    name, sense, load = "count", "max", None
    def __init__(self, top): self._top = top
    def evaluate(self, solution): return metaloc.Evaluation(min(solution, self._top))
    def decode(self, data): return data
    def searches(self): return {"default": {"initialiser": "zero", "perturbations": "up", "stop": {"iterations": 3}}}

@metaloc.initialiser
def zero(context): return 0

@metaloc.perturbation
@dataclass
class Up:
    by: Annotated[int, metaloc.Range(1, 9)] = 1
    def __call__(self, solution, context): return solution + STRIDE * self.by

config = {"plugins": [zero, Up], "instances": [Count(5), Count(50), Count(500)]}
found = [[row["objective"] for row in run_experiment(config, "e", workers=2).rows]]
if sys.argv[2:]:
    from distributed import LocalCluster
    found.append(metaloc.solve(Count(99), plugins=[sys.modules["__main__"]], workers=2).objective)
    found.append(len(tune(config, "t", trials=3).trials))
    with LocalCluster(n_workers=1, processes=False, host="127.0.0.1", protocol="tcp", dashboard_address=None) as local:
        found.append([row["objective"] for row in run_experiment(config, "d", scheduler=local.scheduler_address).rows])
print(json.dumps(found))
"""


@pytest.mark.slow
def test_what_a_script_defines_reaches_workers_and_resumes_until_it_changes(tmp_path):
    pytest.importorskip("distributed")
    script = write(tmp_path / "script.py", SCRIPT)

    def run(*arguments):
        return subprocess.run([sys.executable, script, *arguments], cwd=tmp_path, capture_output=True, text=True)

    first = run("2", "everything")
    assert json.loads(first.stdout or "null") == [[5, 6, 6], 6, 3, [5, 6, 6]], first.stderr
    stored = {path: path.read_bytes() for path in (tmp_path / "e" / "runs").iterdir()}
    assert json.loads(run("2").stdout) == [[5, 6, 6]] and all(path.read_bytes() == stored[path] for path in stored)
    assert "plugin code in memory changed" in run("3").stderr
