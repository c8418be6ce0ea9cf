"""What `shard_map` and a mesh with explicit axes need. Without a mesh, these do nothing."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import equinox as eqx
import jax
import jax.numpy as jnp

Function = TypeVar("Function", bound=Callable[..., Any])
Carry = TypeVar("Carry")


def varying(start: Carry, inputs: Callable[[], Any]) -> Carry:
    """A loop's first carry, typed to differ between devices wherever the loop's `inputs()` do.

    `shard_map` requires a carry to keep its type. XLA removes the operations that this adds.
    """
    if not jax.sharding.get_abstract_mesh().manual_axes:
        return start
    never = jnp.zeros((), bool)
    for leaf in jax.tree.leaves((start, inputs())):
        never &= jnp.any(leaf)
    return jax.tree.map(lambda a: jnp.where(never, a, a), start)


def scan(step: Callable[..., Any], start: Any, xs: Any = None, length: int | None = None) -> Any:
    """`jax.lax.scan`, from a start that `shard_map` accepts."""
    start = varying(start, lambda: step(start, jax.tree.map(lambda a: a[0], xs)))

    def typed(carry: Any, x: Any) -> Any:
        after, y = step(carry, x)
        return varying(after, lambda: carry), y

    return jax.lax.scan(typed, start, xs, length)


def auto_axes(function: Function) -> Function:
    """Leave the sharding inside `function` to the compiler, if its arguments have explicit axes.

    JAX cannot `vmap` a loop or a gather over such an axis, which is the default of `jax.make_mesh`.
    """

    @wraps(function)
    def call(*arguments: Any, **keys: Any) -> Any:
        tracers = (a for a in jax.tree.leaves((arguments, keys)) if isinstance(a, jax.core.Tracer))
        meshes = (jax.typeof(a).sharding.mesh for a in tracers)
        mesh = next((mesh for mesh in meshes if mesh.explicit_axes), None)
        if mesh is None:
            return function(*arguments, **keys)
        traced, fixed = eqx.partition((arguments, keys), lambda a: isinstance(a, jax.core.Tracer))

        def of_traced(traced: Any) -> Any:
            arguments, keys = eqx.combine(traced, fixed)
            return function(*arguments, **keys)

        with jax.sharding.use_abstract_mesh(mesh):
            return jax.sharding.auto_axes(of_traced, out_sharding=jax.P())(traced)

    return cast(Function, call)
