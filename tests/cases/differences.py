"""Gradients against finite differences."""

import jax
import numpy as np
import pytest


def assert_differentiable(function, at):
    """Under jit and vmap, against central differences."""
    values, slopes = jax.jit(jax.vmap(jax.value_and_grad(function)))(
        at + np.array([0, 1e-6, -1e-6])
    )
    assert slopes[0] == pytest.approx(float(values[1] - values[2]) / 2e-6, rel=1e-4) != 0
