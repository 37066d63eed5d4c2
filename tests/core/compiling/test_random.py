import numpy as np
from scipy import stats

from metaloc.compiling import specialise
from metaloc.compiling.random import Random


def draws(rng, out):
    for row in out:
        row[0], row[1], row[2] = rng.random(), rng.integers(3), rng.integers(-2, 2)
        row[3], row[4], row[5] = rng.uniform(1.0, 3.0), rng.normal(5.0, 2.0), rng.choice((7, 8))


def test_the_numbers_have_their_distributions_and_are_the_same_uncompiled():
    compiled, plain = np.zeros((2, 3000, 6))
    specialise(draws, (Random(np.ones(1, np.uint64)), compiled))()
    draws(Random(np.ones(1, np.uint64)), plain)
    np.testing.assert_allclose(compiled, plain, rtol=1e-14)
    assert [sorted(set(plain[:, column])) for column in (1, 2, 5)] == [[0, 1, 2], [-2, -1, 0, 1], [7, 8]]
    for column, law in {0: stats.uniform(), 3: stats.uniform(1, 2), 4: stats.norm(5, 2)}.items():
        assert stats.kstest(plain[:, column], law.cdf).pvalue > 0.01
