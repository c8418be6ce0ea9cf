"""Multi-fidelity optimisation."""

import jax.numpy as jnp
import numpy as np
import optax
import pytest
from numpy.testing import assert_allclose

import diffsea
from diffsea.optimiser.driver import Optimiser


@pytest.mark.parametrize("options", [{}, dict(optimiser=optax.lbfgs(), finish=False)])
def test_a_corrected_search_ends_at_the_exact_models_optimum(options):
    def exact(v):
        x, y = v["x"]
        return (x - 2) ** 2 + (y - 1) ** 2, {"circle": x**2 + y**2 - 1}

    def cheap(v):
        x, y = v["x"]
        return 0.9 * (x - 1.5) ** 2 + (y - 1.6) ** 2, {
            "circle": 0.8 * x**2 + y**2 + jnp.sin(x) / 5 - 1.3
        }

    variables = {"x": diffsea.Variable(np.zeros(2), -2, 2)}
    best = Optimiser(cheap, variables, exact=lambda _: exact, corrections=8, **options).run()[0]
    assert best.converged and best.feasible
    assert_allclose(best.values["x"], np.array([2, 1]) / 5**0.5, atol=2e-3)
    assert best.objective == pytest.approx(exact(best.values)[0], rel=1e-12)
    early = Optimiser(cheap, variables, exact=lambda _: exact, corrections=1).run()[0]
    assert not early.converged and exact(early.values)[1]["circle"] <= 0
