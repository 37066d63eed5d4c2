"""Contexts in which the tests call a component by itself."""

import numpy as np

import metaloc
from metaloc_mcflp import MCFLP


class Unsifted(MCFLP):
    """With an estimate of its own, which no kernel knows, the moves yield every neighbour."""

    def estimate(self, solution):
        return self.evaluate(solution)


def context_for(instance, seed=0, kind=MCFLP, penalty=1.0):
    return metaloc.Context(kind(instance), np.random.default_rng(seed), penalty)
