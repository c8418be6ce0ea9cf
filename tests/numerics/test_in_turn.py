import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from diffsea.numerics.in_turn import in_turn


def plain(x, index, *, count):
    table = jnp.sin(x * jnp.outer(np.linspace(0, 1, count), np.linspace(1, 2, count)))
    return jnp.sum((table @ table)[index] ** 2 + (table @ table).T[0])


TRANSFORMATIONS = {
    "vmap": jax.vmap,
    "vmap of grad": lambda f: jax.vmap(jax.grad(f)),
    "grad of vmap": lambda f: jax.grad(lambda x: jax.vmap(f)(x).sum()),
    "hessian of vmap": lambda f: jax.hessian(lambda x: jax.vmap(f)(x).sum()),
}


@pytest.mark.parametrize("name", TRANSFORMATIONS)
def test_it_changes_no_result(name):
    ours, expected = (
        jax.jit(TRANSFORMATIONS[name](lambda x, f=f: f(x, 2, count=5)))(jnp.array([0.3, 1.0, 2.0]))
        for f in (in_turn(plain), plain)
    )
    assert_allclose(ours, expected, rtol=1e-12)


def test_a_batch_takes_the_scratch_memory_of_one_case():
    def scratch(cases):
        batch = jax.jit(jax.vmap(lambda x: in_turn(plain)(x, 2, count=100)))
        return batch.lower(jnp.ones(cases)).compile().memory_analysis().temp_size_in_bytes

    assert scratch(64) < 1.1 * scratch(2)
