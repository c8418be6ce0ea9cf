"""A problem's values and Jacobian, from one trace of it.

A hull's objective and a few constraints need the waves, and thousands of rows of fairness need only
the offsets. So the trace is pruned to an expensive part and a cheap one, and each part is
differentiated once, in the mode that suits its number of rows.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax.extend.core import Jaxpr, JaxprEqn, jaxprs_in_params
from jax.interpreters.partial_eval import dce_jaxpr
from jaxtyping import Array

from diffsea.numerics.batching import chunked_map
from diffsea.numerics.checks import array_module
from diffsea.optimiser.variables import Shapes, named

Problem = Callable[[dict[str, Array]], Any]
_AT_ONCE = 8  # passes in one vmap, which bounds the memory
_CHEAP = 0.25  # of the costliest output's work: no more than this is worth compiling twice


class Task(eqx.Module):
    """A problem as a function of one vector, which returns its objectives and its constraints."""

    problem: Problem
    shapes: Shapes = eqx.field(static=True)

    def __call__(self, x: Array) -> tuple[Array, dict[str, Array]]:
        result = self.problem(named(self.shapes, x))
        objectives, limits = result if isinstance(result, tuple) else (result, {})
        limits = {name: jnp.asarray(limit, float) for name, limit in limits.items()}
        return jnp.atleast_1d(jnp.asarray(objectives, float)), limits


def flat(outputs: Any) -> Any:
    """The leaves of a pytree in one vector."""
    leaves = [leaf.ravel() for leaf in jax.tree.leaves(outputs)]
    return array_module(*leaves).concatenate(leaves)


def _equations(jaxpr: Jaxpr, repeats: int = 1) -> Iterator[tuple[JaxprEqn, int]]:
    """Every equation at any depth, and how many times the scans around it run it."""
    for equation in jaxpr.eqns:
        yield equation, repeats
        for inner in jaxprs_in_params(equation.params):
            yield from _equations(inner, repeats * equation.params.get("length", 1))


def _work(jaxpr: Jaxpr) -> int:
    """An estimate of the cost: the number of array elements that it computes."""
    return sum(
        repeats * math.prod(getattr(result.aval, "shape", ()))
        for equation, repeats in _equations(jaxpr)
        for result in equation.outvars
    )


def _pruned(jaxpr: Jaxpr, outputs: list[int]) -> Jaxpr:
    return dce_jaxpr(jaxpr, [i in outputs for i in range(len(jaxpr.outvars))], instantiate=True)[0]


def _parts(jaxpr: Jaxpr, sizes: np.ndarray, variables: int) -> list[list[int]]:
    """The outputs in one part or two, whichever split by cost needs the least work in all."""
    work = np.array([_work(_pruned(jaxpr, [i])) for i in range(len(sizes))], float)

    def cost(parts: list[np.ndarray]) -> float:
        return sum(work[part].max() * min(2 * sizes[part].sum(), variables) for part in parts)

    splits = [[work <= most, work > most] for most in np.unique(work[work < _CHEAP * work.max()])]
    best = min([[np.full(work.size, True)], *splits], key=cost)
    return [np.flatnonzero(part).tolist() for part in best]


def _differentiated(jaxpr: Jaxpr, constants: list, x: Array, rows: int) -> tuple[Array, Array]:
    """The outputs in one vector, and its Jacobian. A reverse pass counts as two forward ones."""

    def function(x: Array) -> Array:
        return flat(jax.core.eval_jaxpr(jaxpr, constants, x))

    reverse_only = any("custom_vjp" in e.primitive.name for e, _ in _equations(jaxpr))
    if reverse_only or 2 * rows <= x.size:
        values, pullback = jax.vjp(function, x)
        return values, chunked_map(pullback, jnp.eye(rows), chunk=_AT_ONCE)[0]
    chunk = _AT_ONCE if x.size > 2 * _AT_ONCE else x.size
    values, columns = chunked_map(
        lambda tangent: jax.jvp(function, (x,), (tangent,)), jnp.eye(x.size), chunk=chunk
    )
    return values[0], columns.T


def with_jacobian(task: Task, x: Array) -> tuple[Array, dict[str, Array], Array]:
    """The objectives, the constraints by name, and the Jacobian of them all in that order."""
    traced, shapes = jax.make_jaxpr(task, return_shape=True)(x)
    leaves, tree = jax.tree.flatten(shapes)
    sizes = np.array([leaf.size for leaf in leaves])
    values, rows = {}, {}
    for part in _parts(traced.jaxpr, sizes, x.size):
        ends = np.cumsum(sizes[part])
        found, jacobian = _differentiated(_pruned(traced.jaxpr, part), traced.consts, x, ends[-1])
        for i, end in zip(part, ends, strict=True):
            values[i] = found[end - sizes[i] : end].reshape(leaves[i].shape)
            rows[i] = jacobian[end - sizes[i] : end]
    objectives, limits = jax.tree.unflatten(tree, [values[i] for i in sorted(values)])
    return objectives, limits, jnp.concatenate([rows[i] for i in sorted(rows)])
