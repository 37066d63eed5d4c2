"""The permutation flow shop with Iterated Greedy (Ruiz and Stützle, 2007): order the jobs to finish them all soonest.

An instance file holds the numbers of jobs and of machines, and then one row of times for each machine.

    metaloc solve examples/flowshop.txt --plugin examples/flowshop.py --problem flowshop
"""

import functools
import math
from typing import Annotated

import numpy as np

import metaloc
from metaloc.compiling import kernel
from metaloc.files import Schema, read_text


@kernel
def makespans_with(times, order, job, heads, tails, makespans):
    """The makespan with the job at each place in the order, all for the cost of three evaluations (Taillard, 1990)."""
    count, machines = len(order), times.shape[1]
    for machine in range(machines + 1):
        heads[0, machine] = tails[count, machine] = 0
    for place in range(count):
        back = count - 1 - place
        heads[place + 1, 0] = tails[back, machines] = 0
        for machine in range(machines):
            last = machines - 1 - machine
            ready = max(heads[place + 1, machine], heads[place, machine + 1])
            heads[place + 1, machine + 1] = ready + times[order[place], machine]
            tails[back, last] = max(tails[back, last + 1], tails[back + 1, last]) + times[order[back], last]
    for place in range(count + 1):
        done = makespans[place] = 0
        for machine in range(machines):
            done = max(done, heads[place, machine + 1]) + times[job, machine]
            makespans[place] = max(makespans[place], done + tails[place, machine])


class Recipe(Schema):
    jobs: int = 20
    machines: int = 5
    seed: int = 1


class FlowShop(metaloc.Problem):
    """Order jobs that pass the same machines in turn, for the shortest makespan."""

    name = "flowshop"
    sense = "min"

    def __init__(self, times):
        """`times[job, machine]` are whole numbers."""
        self.times = np.ascontiguousarray(times, np.int64)
        self.jobs, self.machines = self.times.shape

    @classmethod
    def taillard(cls, jobs, machines, seed):
        """By Taillard's (1993) generator. Its seed 873654221 gives his first instance of 20 jobs and 5 machines."""
        times = []
        for _ in range(jobs * machines):
            seed = 16807 * seed % (2**31 - 1)
            times.append(1 + 99 * seed // (2**31 - 1))
        return cls(np.reshape(times, (machines, jobs)).T)

    @classmethod
    def generate(cls, options):
        return cls.taillard(**vars(options.validate(Recipe)))

    @classmethod
    def samples(cls):
        return [cls.taillard(8, 3, 12345)]

    @classmethod
    def load(cls, path):
        words = read_text(path).split()
        if len(words) < 3 or not all(map(str.isdecimal, words)) or len(words) != 2 + int(words[0]) * int(words[1]):
            raise metaloc.InputError(f"{path}: expected jobs and machines, then a row of whole times for each machine.")
        jobs, machines, *times = map(int, words)
        return cls(np.reshape(times, (machines, jobs)).T)

    def factors(self):
        return {"jobs": self.jobs, "machines": self.machines}

    def prepare(self, options):
        self.insertions([], 0)

    def insertions(self, order, job):
        """The makespan for each place at which the job could join this order of some other jobs."""
        order = np.array(order, np.int64)
        if not all(0 <= each < self.jobs for each in (job, order.min(initial=0), order.max(initial=0))):
            raise ValueError("there is no such job")  # the kernel checks no bounds
        heads, tails = np.empty((2, len(order) + 1, self.machines + 1), np.int64)
        makespans = np.empty(len(order) + 1, np.int64)
        makespans_with(self.times, order, int(job), heads, tails, makespans)
        return makespans

    def evaluate(self, solution):
        return metaloc.Evaluation(float(self.insertions(solution[:-1], solution[-1])[-1]))

    def copy(self, solution):
        return list(solution)

    def decode(self, data):
        if (
            not isinstance(data, list)
            or any(type(job) is not int for job in data)
            or sorted(data) != [*range(self.jobs)]
        ):
            raise metaloc.InputError(f"solution: expected each job from 0 to {self.jobs - 1} once.")
        return list(data)

    def searches(self):
        iterated_greedy = {
            "initialiser": "neh",
            "destroy": "remove_random",
            "repair": "insert_greedily",
            "moves": "reinsert",
            "acceptance": "constant_temperature",
            "stop": {"time": "jobs * machines * 0.03"},
        }
        return {"default": iterated_greedy}


@metaloc.destroy_operator(problems="flowshop")
def remove_random(order, context, count: Annotated[int, metaloc.Range(2, 8)] = 4):
    """Take out `count` random jobs. A partial solution is the order that is left, and the jobs to put back."""
    removed = context.rng.permutation(order)[:count].tolist()
    return [job for job in order if job not in removed], removed


@metaloc.repair_operator(problems="flowshop")
def insert_greedily(partial, context):
    """Put each job back at its best place."""
    order, removed = partial
    for job in removed:
        order.insert(int(context.problem.insertions(order, job).argmin()), job)
        context.count_evaluations(len(order))
    return order


@metaloc.initialiser(problems="flowshop")
def neh(context):
    """Insert the jobs one by one, the longest first (Nawaz, Enscore and Ham, 1983)."""
    return insert_greedily(([], np.argsort(-context.problem.times.sum(axis=1), kind="stable").tolist()), context)


def _with_job(others, place, job):
    return [*others[:place], job, *others[place:]]


@metaloc.move(problems="flowshop")
def reinsert(order, context):
    """Offer each job, in random turn, its best other place."""
    for place in context.rng.permutation(len(order)).tolist():
        others, job = order[:place] + order[place + 1 :], order[place]
        makespans = context.problem.insertions(others, job)
        context.count_evaluations(len(others))
        best = int(makespans.argmin())
        yield metaloc.Change(float(makespans[best] - makespans[place]), functools.partial(_with_job, others, best, job))


@metaloc.acceptance_rule(problems="flowshop")
def constant_temperature(candidate, current, context, factor: Annotated[float, metaloc.Range(0.05, 1)] = 0.4):
    """Accept as annealing would, at `factor` times a tenth of the mean processing time."""
    if "temperature" not in context.shared:
        context.shared["temperature"] = factor * float(context.problem.times.mean()) / 10
    return -context.shared["temperature"] * math.log(1 - context.rng.random()) >= candidate - current
