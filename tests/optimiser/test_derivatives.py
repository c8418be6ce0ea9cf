"""Each part of a problem is differentiated once, in the mode that suits it."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from diffsea.optimiser.derivatives import Task, with_jacobian


def hull_like(rows):
    """Its objective and `rows` limits are expensive, and share one `erf`. The rest is cheap."""

    def problem(v):
        offsets = jnp.cumsum(v["x"] ** 2)
        waves = jax.lax.erf(jnp.outer(offsets, jnp.linspace(0, 1, 999)) / 9).sum(axis=0)
        limits = dict(fair=jnp.outer(offsets[:9], offsets[:9]), gm=offsets[3], motions=waves[:rows])
        return waves.sum(), limits

    return problem


@pytest.mark.parametrize(
    "variables, rows, passes", [(9, 0, 1), (9, 3, 4), (9, 10, 9), (14, 5, 6), (14, 10, 14)]
)
def test_the_expensive_part_stands_once_and_takes_the_fewest_passes(variables, rows, passes):
    task, x = Task(hull_like(rows), (("x", (variables,)),)), jnp.linspace(0.1, 1, variables)
    program = jax.jit(partial(with_jacobian, task))
    text = program.lower(x).as_text()
    assert text.count("chlo.erf") == 1 and f"tensor<{passes}x{variables}x999x" in text

    def flat(x):
        return jnp.concatenate([y.ravel() for y in jax.tree.leaves(task(x))])

    *values, jacobian = program(x)
    jax.tree.map(partial(np.testing.assert_allclose, rtol=1e-12), tuple(values), task(x))
    np.testing.assert_allclose(jacobian, jax.jacfwd(flat)(x), rtol=1e-12)


def test_a_type_error_in_a_derivative_is_the_users_to_see():
    calls = []

    def broken(primals, tangents):
        calls.append(1)
        raise TypeError("a mistake in the rule")

    square = jax.custom_jvp(lambda x: x**2)
    square.defjvp(broken)
    with pytest.raises(TypeError, match="a mistake"):
        with_jacobian(Task(lambda v: square(v["x"]), (("x", ()),)), jnp.ones(1))
    assert len(calls) == 1
