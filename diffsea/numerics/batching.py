"""Batches of pytrees: picking from them, joining them, and mapping over them in bounded memory."""

from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp

from diffsea.numerics.checks import array_module


def take(tree: Any, index: Any, axis: int = 0) -> Any:
    """For an index that is known, in bounds and perhaps an array."""
    place = (*[slice(None)] * axis, index)
    return jax.tree.map(lambda a: array_module(a).asarray(a)[place], tree)


def stack(trees: Sequence[Any]) -> Any:
    return jax.tree.map(lambda *parts: array_module(*parts).stack(parts), *trees)


def concatenate(trees: Sequence[Any], axis: int = 0) -> Any:
    return jax.tree.map(lambda *parts: array_module(*parts).concatenate(parts, axis), *trees)


def chunked_map(function: Callable[..., Any], *batches: Any, chunk: int) -> Any:
    """`jax.vmap(function)(*batches)`, at most `chunk` at a time, in the gradient too.

    The last chunk is padded, where `lax.map` would compile the function a second time.
    """
    size = len(jax.tree.leaves(batches)[0])
    if size <= chunk:
        return jax.vmap(function)(*batches)
    count = -(-size // max(chunk, 1))
    width = -(-size // count)

    def split(array: Any) -> Any:
        padding = [(0, count * width - size)] + [(0, 0)] * (jnp.ndim(array) - 1)
        return jnp.pad(array, padding, mode="edge").reshape(count, width, *jnp.shape(array)[1:])

    step = jax.checkpoint(lambda arguments: jax.vmap(function)(*arguments), prevent_cse=False)
    results = jax.lax.map(step, jax.tree.map(split, batches))
    return jax.tree.map(lambda a: a.reshape(count * width, *a.shape[2:])[:size], results)
