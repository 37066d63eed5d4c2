"""Compiling the kernels before a clock starts, by calling each on the smallest instance."""

import functools

import numpy as np

from metaloc.compiling import announce_compiling
from metaloc_mcflp.kernels import allocate, beam, curves, path, pricing
from metaloc_mcflp.kernels.network import build_network
from metaloc_mcflp.model.instance import Instance


def _smallest() -> Instance:
    ones = np.ones((1, 1, 1))
    return Instance(ones, ones[0], ones, ones[0, 0], ones, ones[None], ones, np.zeros(1, np.int64), ones[0, 0])


@functools.cache
def warm_up() -> None:
    instance = _smallest()
    network, plan, free, steps = build_network(instance), instance.status_quo(), np.arange(1), np.ones(1)
    kept, allocation = curves.build_curves(network), allocate.build_allocation(network)
    outlook = pricing.build_outlook(kept, free, instance.change, np.ones(1))
    states, pool = beam.build_beam(outlook, network.initial, 1)
    with announce_compiling("the MCFLP-BC search, which takes about 20 s"):
        allocate.allocate(network, allocation, plan, 0, 1)
        allocate.allocate_nearest(network, allocation, plan)
        curves.estimate(kept, plan)
        pricing.measure(kept, plan, outlook, 0)
        pricing.settle_prices(outlook, plan, network.initial, network.budget, steps)
        beam.finish(kept, outlook, states, pool, 0, beam.grow(outlook, states, pool, 0, 1.0, free))
        path.best_path(kept, plan, free, np.zeros((2, 1, 1), np.int64), 1.0, np.empty((3, 2, 1)))
