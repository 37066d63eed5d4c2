import metaloc
import toy
from metaloc.processes import Worker
from walking import walk


def test_workers_keep_the_best_of_their_seeds():
    options = {"problem": toy.Walk(goal=500), "iterations": 50}
    best = min((walk(seed=seed, **options) for seed in (4, 5, 6)), key=lambda result: result.objective)
    together = metaloc.solve(toy.Walk(goal=500), iterations=50, seed=4, workers=3, plugins=["toy"])
    assert (together.seed, together.solution) == (best.seed, best.solution)


def test_ctrl_c_reaches_workers_that_are_still_starting(monkeypatch):
    begin = Worker._start

    def interrupted_start(worker):
        process = begin(worker)
        worker.interrupt()
        return process

    monkeypatch.setattr(Worker, "_start", interrupted_start)
    result = metaloc.solve(toy.Walk(), time_limit=500, workers=2, plugins=["toy"])
    assert (result.status, result.feasible) == ("interrupted", True)
