"""First and second derivatives of any function of a dict of numbers.

Forward mode is used: a study has few inputs, and a result for every criterion, speed and heading.
"""

from collections.abc import Callable, Mapping
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax.flatten_util import ravel_pytree
from jaxtyping import Array, ArrayLike

from diffsea.errors import InputError
from diffsea.numerics import checks, safe
from diffsea.numerics.batching import chunked_map

Numbers = dict[str, Array]
Function = Callable[[Numbers], Any]


def as_numbers(values: Mapping[str, ArrayLike]) -> Numbers:
    if not values:
        raise InputError("There is nothing to vary. Give a dict with at least one number.")
    checks.finite(
        **{f"'{name}'".replace("{", "{{").replace("}", "}}"): values[name] for name in values}
    )
    return {name: checks.real(value) for name, value in values.items()}


def _split(tree: Any, values: Numbers, axis: int = 0) -> dict[str, Any]:
    """Split an axis that runs over all the numbers, in the sorted order of a pytree's keys."""
    parts, start = {}, 0
    for name in sorted(values):
        value = values[name]

        def own(array: Array, start: int = start, value: Array = value) -> Array:
            part = jax.lax.slice_in_dim(array, start, start + value.size, axis=axis)
            return part.reshape(array.shape[:axis] + value.shape + array.shape[axis + 1 :])

        parts[name], start = jax.tree.map(own, tree), start + value.size
    return parts


@eqx.filter_jit
def _jacobian(function: Function, values: Numbers, chunk: int) -> tuple[Any, dict[str, Any]]:
    flat, unflatten = ravel_pytree(values)

    def along(direction: Array) -> tuple[Any, Any]:
        return jax.jvp(lambda x: function(unflatten(x)), (flat,), (direction,))

    results, jacobian = chunked_map(along, jnp.eye(flat.size), chunk=chunk)
    return jax.tree.map(lambda a: a[0], results), _split(jacobian, values)


def derivatives(
    function: Function, values: Mapping[str, ArrayLike], *, chunk: int = 8
) -> dict[str, Any]:
    """The derivative of `function(values)` with respect to each value, as a dict by name.

    `function` is a JAX function of a dict like `values`, which holds numbers or arrays. It may
    return any pytree of arrays. The axes of an array of values come first. `chunk` numbers are
    differentiated at a time.
    """
    jacobian = _jacobian(function, as_numbers(values), chunk)[1]
    return {name: jacobian[name] for name in values}


def elasticities(
    function: Callable[[Numbers], Array], values: Mapping[str, ArrayLike], *, chunk: int = 8
) -> Numbers:
    """The elasticity (x / y) ∂y/∂x of y = `function(values)` to each value x, as a dict by name.

    That is the percent change of y for one percent of x, or zero where y is zero. `function` is a
    JAX function of a dict like `values`, which holds numbers or arrays. The names are ranked by
    their largest magnitude, except under jit, vmap or grad. `chunk` numbers are differentiated at a
    time.

    >>> from diffsea.sensitivity import elasticities
    >>> def roll_period(v):
    ...     return 2.0 * v["gyradius"] / v["gm"] ** 0.5
    >>> for name, value in elasticities(roll_period, {"gm": 1.5, "gyradius": 8.0}).items():
    ...     print(f"{name} {value:.1f}")
    gyradius 1.0
    gm -0.5
    """
    numbers = as_numbers(values)
    result, jacobian = _jacobian(function, numbers, chunk)
    found = {}
    for name, value in numbers.items():
        change = jacobian[name] * value.reshape(value.shape + (1,) * result.ndim)
        found[name] = safe.divide(change, jnp.broadcast_to(result, change.shape))
    if checks.is_concrete(found):
        return dict(sorted(found.items(), key=lambda item: -np.abs(item[1]).max()))
    return found


@eqx.filter_jit
def _hessian(function: Function, values: Numbers, chunk: int) -> dict[str, dict[str, Any]]:
    flat, unflatten = ravel_pytree(values)
    rows, columns = np.triu_indices(flat.size)
    pair = np.zeros((flat.size, flat.size), int)
    pair[rows, columns] = pair[columns, rows] = np.arange(rows.size)

    def entry(row: Array, column: Array) -> Any:
        first, second = (jax.nn.one_hot(n, flat.size, dtype=flat.dtype) for n in (row, column))

        def derivative(x: Array) -> Any:
            return jax.jvp(lambda x: function(unflatten(x)), (x,), (first,))[1]

        return jax.jvp(derivative, (flat,), (second,))[1]

    matrix = jax.tree.map(lambda a: a[pair], chunked_map(entry, rows, columns, chunk=chunk))
    return {
        name: _split(row, values, values[name].ndim) for name, row in _split(matrix, values).items()
    }


def hessian(
    function: Function, values: Mapping[str, ArrayLike], *, chunk: int = 4
) -> dict[str, dict[str, Any]]:
    """The second derivatives of `function(values)`, as `result[first_name][second_name]`.

    `function` is a JAX function of a dict like `values`, which holds numbers or arrays. `chunk`
    pairs of numbers are differentiated at a time.
    """
    found = _hessian(function, as_numbers(values), chunk)
    return {first: {second: found[first][second] for second in values} for first in values}
