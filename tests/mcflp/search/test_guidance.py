import itertools

import numpy as np
import pytest

import metaloc
from metaloc_mcflp.search.guidance import Pace


def test_a_schedule_follows_the_cpu_clock_under_a_limit_on_cpu_time(problem, cpu_clock):
    context = metaloc.Context(problem, np.random.default_rng(0))
    context.most_cpu_seconds = 100
    progress = []
    for each in itertools.islice(Pace(context, work=1, share_of_time=0.4), 100):
        progress.append(each)
        cpu_clock.seconds += 10
    assert progress == pytest.approx([0, 0.25, 0.5, 0.75])


def test_without_a_time_limit_a_schedule_follows_its_work(problem):
    pace, progress = Pace(metaloc.Context(problem, np.random.default_rng(0)), work=4, share_of_time=0.4), []
    for each in pace:
        progress.append(each)
        pace.done += 1
    assert progress == [0, 0.25, 0.5, 0.75]
