"""Many runs: instances × searches × seeds. It is public, and tuning is built on it."""

from metaloc.experiments.anytime import add_primal_integrals, best_value, course_of, primal_integral, time_to_target
from metaloc.experiments.config import SharedKeys, read_config
from metaloc.experiments.experiment import Experiment, run_experiment
from metaloc.experiments.gaps import add_gaps
from metaloc.experiments.instances import NamedInstance, digest
from metaloc.experiments.planner import Planner
from metaloc.experiments.runner import Runner
from metaloc.experiments.store import FAILED, RunStore
from metaloc.experiments.summary import grouped, summary
from metaloc.experiments.tasks import Task, estimate_time

__all__ = [
    "FAILED",
    "Experiment",
    "NamedInstance",
    "Planner",
    "RunStore",
    "Runner",
    "SharedKeys",
    "Task",
    "add_gaps",
    "add_primal_integrals",
    "best_value",
    "course_of",
    "digest",
    "estimate_time",
    "grouped",
    "primal_integral",
    "read_config",
    "run_experiment",
    "summary",
    "time_to_target",
]
