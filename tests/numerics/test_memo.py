import pickle

import equinox as eqx
import jax
import jax.numpy as jnp
from numpy.testing import assert_allclose

from diffsea.numerics.memo import Memoised, once_per_trace


class Angle(Memoised):
    value: jax.Array

    @once_per_trace
    def sine(self):
        return jnp.sin(self.value)


def test_one_trace_computes_it_once_and_a_changed_copy_again():
    def f(angle):
        first = angle.sine() + angle.sine()
        return first + eqx.tree_at(lambda a: a.value, angle, 2 * angle.value).sine()

    assert str(jax.make_jaxpr(f)(Angle(jnp.array(1.0)))).count(" sin ") == 2
    assert_allclose(jax.jit(f)(Angle(jnp.array(1.0))), 2 * jnp.sin(1.0) + jnp.sin(2.0))


def test_a_result_from_inside_a_loop_does_not_escape():
    def f(value):
        angle = Angle(value)
        return jax.lax.map(lambda x: x * angle.sine(), jnp.ones(2)).sum() + angle.sine()

    assert_allclose(jax.jit(jax.grad(f))(1.0), 3 * jnp.cos(1.0))
    with jax.checking_leaks():
        assert_allclose(jax.jit(f)(1.0), 3 * jnp.sin(1.0))


def test_the_memo_is_neither_in_the_pytree_nor_pickled():
    angle = Angle(jnp.array(1.0))
    before = jax.tree.structure(angle)
    angle._memo["kept"] = 1
    assert jax.tree.structure(angle) == before
    assert not pickle.loads(pickle.dumps(angle))._memo
