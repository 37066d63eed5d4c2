import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import gamma, kv

from metaloc_tuning.study.racing import gaussian_process
from metaloc_tuning.study.racing.gaussian_process import Data, GaussianProcess, fit_scales


@pytest.fixture
def data():
    """Only the first of three groups matters."""
    rng = np.random.default_rng(0)
    points = rng.uniform(-0.5, 0.5, (80, 4))
    scores = 12 * (points[:, 0] - 0.2) ** 2 + rng.normal(0, 0.3, 80)
    return Data(points, np.array([0, 1, 2, 2]), scores, np.ones(80), np.eye(4)[np.arange(80) % 4])


def test_the_kernel_is_materns_by_its_definition():
    distances = np.array([0.1, 1, 3])
    assert gaussian_process._matern(distances) == pytest.approx(
        2**-1.5 / gamma(2.5) * distances**2.5 * kv(2.5, distances)
    )


def test_the_gradient_is_that_of_the_loss(data, monkeypatch):
    losses, minimize = [], gaussian_process.minimize
    monkeypatch.setattr(gaussian_process, "minimize", lambda f, *a, **k: losses.append(f) or minimize(f, *a, **k))
    fit_scales(data, 0.5)
    logs = np.array([-1, 0.3, 0.1, 0.5, -1.2])
    assert losses[0](logs)[1] == pytest.approx(approx_fprime(logs, lambda at: losses[0](at)[0], 1e-6), abs=1e-3)


def test_it_finds_what_matters_the_noise_and_the_optimum(data):
    scales = fit_scales(data, 0.5)
    assert scales.lengths[0] < min(scales.lengths[1:]) / 3 and np.sqrt(scales.noise) == pytest.approx(0.3, abs=0.07)
    line = np.outer(np.linspace(-0.5, 0.5, 101), [1, 0, 0, 0])
    process = GaussianProcess(data, scales)
    assert line[process.mean(line).argmin(), 0] == pytest.approx(0.2, abs=0.06)
    assert process.sample(np.random.default_rng(0), 0)(line) == pytest.approx(process.mean(line))
