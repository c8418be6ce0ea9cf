"""Mapping over a batch in bounded memory."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp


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
