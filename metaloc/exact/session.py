"""The solver's side of an exact solve. It runs in a child process, and sends each finding as soon as it has it."""

import contextlib
import gc
import math
import pickle
import re
import time
from pathlib import Path
from typing import Any

import mip
import numpy as np
from numpy.typing import NDArray

from metaloc.contracts.formulation import Formulation
from metaloc.contracts.problem import Problem, sign_of
from metaloc.errors import InputError
from metaloc.exact.watching import watch_highs
from metaloc.processes import notify
from metaloc.registry import Registry

SOLVER_NAMES = {"highs": "HIGHS", "cbc": "CBC", "gurobi": "GRB"}
MOST_ROOT_ROUNDS = 8
#: Below the 1e-6 that `optimal` stands for, to leave room for the solver's rounding.
SOLVER_GAP = 2e-7
INTEGER_TOLERANCE = 1e-7
#: In the model's own units, an objective this close to a bound has reached it.
NOISE = 1e-9

Status = mip.OptimizationStatus
#: Gurobi may not know which of the two it is. The caller checks every such claim.
NO_SOLUTION = (Status.INFEASIBLE, Status.INT_INFEASIBLE, Status.INF_OR_UNBD)


def _build(plugins: list[Any], packed: bytes, solver: str) -> tuple[Problem[Any], Any, Formulation]:
    Registry(plugins)  # first, since a plugin may define the classes
    # Destroying a HiGHS model resets a scheduler that all models share. Were an earlier solve's model collected
    # during a callback of this one, the process would crash.
    gc.collect()
    problem, formulation = pickle.loads(packed)
    try:
        model = mip.Model(
            sense=mip.MAXIMIZE if problem.sense == "max" else mip.MINIMIZE, solver_name=SOLVER_NAMES[solver]
        )
    except Exception as error:
        raise InputError(
            f"The solver '{solver}' cannot start: {error} Check its licence, or use highs or cbc."
        ) from None
    model.verbose, model.threads = 0, 1
    model.max_mip_gap, model.max_mip_gap_abs, model.integer_tol = SOLVER_GAP, 1e-12, INTEGER_TOLERANCE
    if solver == "highs":  # python-mip does not pass the tolerance on
        with contextlib.suppress(AttributeError):
            model.solver._set_double_option_value("mip_feasibility_tolerance", INTEGER_TOLERANCE)
    return problem, model, formulation(problem, model)


def export(plugins: list[Any], packed: bytes, path: Path) -> None:
    _, model, formulation = _build(plugins, packed, "highs")  # CBC's writer loses the sense of the objective
    formulation.complete()
    if formulation.objective_unit != 1:
        objective = model.objective * formulation.objective_unit
        model.objective = (mip.maximize if model.sense == mip.MAXIMIZE else mip.minimize)(objective)
    model.write(str(path))
    if path.suffix == ".lp":
        path.write_text(_standard_sections(path.read_text()))


def _standard_sections(text: str) -> str:
    """CBC takes HiGHS's short names of sections, and any empty section, for variables, and then solves an LP."""
    text = re.sub(r"^(bin|gen|semi)\n(?=(bin|gen|semi|end)$)", "", text, flags=re.MULTILINE)
    long_names = {"bin": "binary", "gen": "general", "semi": "semi-continuous"}
    return re.sub(r"^(bin|gen|semi)$", lambda found: long_names[found[0]], text, flags=re.MULTILINE)


def optimise(plugins: list[Any], packed: bytes, solver: str, start: Any, deadline: float) -> None:
    """Sends the messages that `Ledger.hear` takes. The caller ends it on time."""
    _Session(*_build(plugins, packed, solver), solver).run(start, deadline)


class _Session:
    def __init__(self, problem: Problem[Any], model: Any, formulation: Formulation, solver: str) -> None:
        self.problem, self.model, self.formulation, self.solver = problem, model, formulation, solver
        self.sign = sign_of(problem.sense)
        self.best: Any = None
        self.best_cost = math.inf
        self.last_bound = math.nan

    def send_bound(self, bound: float | None) -> None:
        if bound is not None and abs(bound) < 1e30 and bound != self.last_bound:
            self.last_bound = bound
            notify(("bound", bound * self.formulation.objective_unit - self.sign * self.formulation.doubt))

    def consider(self, solution: Any) -> None:
        value = self.problem.evaluate(solution)
        if value.feasible and self.sign * value.objective < self.best_cost:
            self.best, self.best_cost = solution, self.sign * value.objective
            notify(("solution", self.problem.encode(solution)))

    def consider_values(self, values: NDArray[np.float64]) -> None:
        self.consider(self.formulation.solution(values))

    def values(self) -> NDArray[np.float64]:
        return np.array([variable.x for variable in self.model.vars], dtype=float)

    def relax(self) -> tuple[float, NDArray[np.float64]] | None:
        """The relaxation's value and variables, if it was solved."""
        # python-mip restores Gurobi's variable types before it reads the outcome, which erases that.
        whole = [(each, each.var_type) for each in self.model.vars] if self.solver == "gurobi" else []
        for variable, _ in whole:
            variable.var_type = mip.CONTINUOUS
        is_solved = self.model.optimize(relax=self.solver != "gurobi") == Status.OPTIMAL
        value = self.model.objective_value if is_solved else None
        outcome = None if value is None else (value, self.values())
        for variable, kind in whole:
            variable.var_type = kind
        return outcome

    def solve_root(self) -> None:
        """The linear relaxation gives a bound that any solver can be trusted with, and shows where to tighten."""
        for _ in range(MOST_ROOT_ROUNDS):
            if (relaxed := self.relax()) is None:
                return
            self.send_bound(relaxed[0])
            if not self.formulation.tighten(relaxed[1]):
                return

    def run(self, start: Any, deadline: float) -> None:
        if not self.formulation.doubt:
            notify(("noise", NOISE * self.formulation.objective_unit))
        if start is not None:
            self.consider(self.problem.decode(start))
        self.solve_root()
        watcher = watch_highs(self.model, self.send_bound, self.consider_values) if self.solver == "highs" else None
        while (left := deadline - time.time()) > 0:
            if self.best is not None and (known := self.formulation.start(self.best)):
                self.model.start = known
            # A solver that cannot be watched must stop early enough to hand over what it has.
            status = self.model.optimize() if watcher else self.model.optimize(max_seconds=0.85 * left)
            if status in NO_SOLUTION:
                notify(("infeasible", None))
            if status not in (Status.OPTIMAL, Status.FEASIBLE) or self.model.objective_value is None:
                return
            values = self.values()
            self.consider_values(values)
            if self.solver != "cbc":
                self.send_bound(self.model.objective_bound)
            elif status == Status.OPTIMAL:  # CBC's own bound can be false, above all after a time-out
                self.send_bound(self.model.objective_value - self.sign * SOLVER_GAP * abs(self.model.objective_value))
            if status != Status.OPTIMAL or not self.formulation.tighten(values):
                return
