"""A plugin with the smallest of problems: walk along the integers to a goal. It needs no compiling."""

import os
import signal
import time
from pathlib import Path
from typing import Annotated, Literal

import metaloc


class Walk(metaloc.Problem):
    """The objective is the distance to the goal, plus an offset. Positions below `floor` are infeasible."""

    name = "walk"
    sense = "min"

    def __init__(self, goal=20, offset=0, floor=-1000):
        self.goal, self.offset, self.floor = goal, offset, floor

    @classmethod
    def recognises(cls, path):
        return path.suffix == ".walk"

    @classmethod
    def load(cls, path):
        return cls(*map(int, path.read_text().split()))

    @classmethod
    def samples(cls):
        return [cls()]

    def evaluate(self, solution):
        return metaloc.Evaluation(abs(solution[0] - self.goal) + self.offset, max(0, self.floor - solution[0]))

    def decode(self, data):
        if not isinstance(data, list) or len(data) != 1:
            raise metaloc.InputError("solution: expected one position.")
        return list(data)

    def searches(self):
        return {"default": {"initialiser": "origin", "perturbations": ["jump"], "stop": {"iterations": 30}}}


class Climb(Walk):
    """The same walk, as a maximisation."""

    name = "climb"
    sense = "max"

    @classmethod
    def recognises(cls, path):
        return False

    def evaluate(self, solution):
        objective, violation = super().evaluate(solution)
        return metaloc.Evaluation(-objective, violation)


BOTH = ["walk", "climb"]


@metaloc.initialiser(problems=BOTH)
def origin(context):
    return [0]


@metaloc.perturbation(problems=BOTH)
def jump(position, context, reach: Annotated[int, metaloc.Range(1, 30)] = 2, idle: Literal["a", "b"] = "a"):
    """`idle` has no effect."""
    return [position[0] + int(context.rng.integers(-reach, reach + 1))]


@metaloc.move(problems=BOTH)
def steps(position, context):
    neighbour = list(position)
    for step in (1, 3, -1):
        neighbour[0] = position[0] + step
        yield neighbour


@metaloc.move(problems=BOTH)
def stride(position, context):
    return [position[0] + 10] if position[0] + 10 <= context.problem.goal else None


@metaloc.observer(problems=BOTH)
def trouble(outcome, context, kind: str = "none", goal: int = -1, log: str = "", pause: float = 0.0, marker: str = ""):
    """On the first iteration: note the run in a file, wait, and misbehave on the instance with this goal.

    It behaves once the `marker` file exists.
    """
    if context.iteration != 1:
        return
    if log:
        with Path(log).open("a") as stream:
            print(context.problem.goal, os.getppid(), file=stream)
    time.sleep(pause)
    if context.problem.goal != goal or (marker and Path(marker).exists()):
        return
    if kind == "die once":
        Path(marker).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    {"raise": lambda: 1 / 0, "hang": lambda: time.sleep(600), "die": lambda: os._exit(7)}[kind]()
