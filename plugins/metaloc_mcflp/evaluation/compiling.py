"""What each method needs to compile its own kernels before a search's clock starts."""

import functools
from collections.abc import Callable

import numpy as np

from metaloc.compiling import announce_compiling
from metaloc_mcflp.evaluation.network import Network, build_network
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance


@functools.cache
def smallest_network() -> Network:
    """That of an instance in which every size is 1."""
    ones = np.ones((1, 1, 1))
    return build_network(
        Instance(ones, ones[0], ones, ones[0, 0], ones, ones[None], ones, np.zeros(1, np.int64), ones[0, 0])
    )


def compiler(call_kernels: Callable[[Network, Plan], object]) -> Callable[[], None]:
    """Make a component's `prepare` from a function that calls some kernels.

    The function is called once, with the smallest network and a plan for it.
    """

    @functools.cache
    def prepare() -> None:
        with announce_compiling("the MCFLP-BC search, which takes up to half a minute"):
            call_kernels(smallest_network(), np.zeros((1, 1), np.int64))

    return prepare
