"""Independent normal errors in a function's inputs, carried to its results."""

from collections.abc import Callable, Mapping
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool

from diffsea import sizes
from diffsea.errors import InputError, check_choice, warn
from diffsea.numerics import checks, safe
from diffsea.numerics.batching import chunked_map
from diffsea.sensitivity.calculus import Function, Numbers, as_numbers, derivatives


class Samples(eqx.Module):
    """The result of `monte_carlo`. Every array has the samples on its first axis.

    `inputs` holds the drawn values by name, and `results` what the function returned. `valid` flags
    the samples that count; the others have NaN results.
    """

    inputs: Numbers
    results: Any  # NaN where the sample is not valid
    valid: Bool[Array, " samples"]

    def mean(self) -> Any:
        """The mean of each result over the valid samples."""
        return jax.tree.map(lambda a: jnp.nanmean(a, axis=0), self.results)

    def std(self) -> Any:
        """The sample standard deviation of each result over the valid samples."""
        return jax.tree.map(lambda a: safe.sqrt(jnp.nanvar(a, axis=0, ddof=1)), self.results)

    def quantile(self, share: ArrayLike) -> Any:
        """The value of each result below which the fraction `share` of the valid samples lies."""
        return jax.tree.map(lambda a: jnp.nanquantile(a, share, axis=0), self.results)


def _deviations(values: Numbers, std: Mapping[str, ArrayLike]) -> Numbers:
    for name, deviation in std.items():
        check_choice("uncertain input", name, values)
        checks.non_negative(std=deviation)
        if np.shape(deviation) not in ((), values[name].shape):
            raise InputError(
                f"The std of '{name}' has shape {np.shape(deviation)}. "
                f"Give one number, or the value's shape, {values[name].shape}."
            )
    return {name: checks.real(std.get(name, 0.0)) for name in values}


def first_order_std(
    function: Function,
    values: Mapping[str, ArrayLike],
    std: Mapping[str, ArrayLike],
    *,
    chunk: int = 8,
) -> Any:
    """The standard deviation of `function(values)` to first order: √Σ (σᵢ ∂y/∂xᵢ)².

    `function` is a JAX function of a dict like `values`, which holds numbers or arrays. `std` gives
    their independent standard deviations σᵢ by name, and those that it lacks are exact. `chunk`
    numbers are differentiated at a time.
    """
    numbers = as_numbers(values)
    deviations, jacobian = _deviations(numbers, std), derivatives(function, numbers, chunk=chunk)

    def combined(*parts: Array) -> Array:
        total = jnp.zeros(())
        for (name, value), part in zip(numbers.items(), parts, strict=True):
            sigma = jnp.broadcast_to(deviations[name], value.shape)
            sigma = sigma.reshape(value.shape + (1,) * (part.ndim - value.ndim))
            total += jnp.sum((sigma * part) ** 2, axis=tuple(range(value.ndim)))
        return safe.sqrt(total)

    return jax.tree.map(combined, *jacobian.values())


def _where(valid: Array, array: Array, otherwise: ArrayLike) -> Array:
    mask = valid.reshape(-1, *[1] * (array.ndim - 1))
    return jnp.where(mask, array, jnp.broadcast_to(otherwise, array.shape))


@eqx.filter_jit
def _draw(values: Numbers, std: Numbers, seed: Array, samples: int) -> Numbers:
    keys = jax.random.split(jax.random.key(seed), len(values))
    drawn = {}
    for key, (name, value) in zip(keys, values.items(), strict=True):
        noise = jax.random.normal(key, (samples, *value.shape), value.dtype)
        drawn[name] = value[None] + jnp.broadcast_to(std[name], noise.shape) * noise
    return drawn


@eqx.filter_jit
def _solve(function: Function, values: Numbers, drawn: Numbers, kept: Array, chunk: int) -> Samples:
    # Refused samples keep their place, so that their number does not change the compiled shapes.
    harmless = {name: _where(kept, drawn[name], values[name]) for name in values}
    results = chunked_map(function, harmless, chunk=chunk)
    for leaf in jax.tree.leaves(results):
        kept &= jnp.isfinite(leaf).reshape(kept.size, -1).all(axis=1)
    return Samples(drawn, jax.tree.map(lambda a: _where(kept, a, jnp.nan), results), kept)


def monte_carlo(
    function: Function,
    values: Mapping[str, ArrayLike],
    std: Mapping[str, ArrayLike],
    *,
    samples: int = 1000,
    seed: int = 0,
    check: Callable[[dict[str, np.ndarray]], object] | None = None,
    chunk: int = 8,
) -> Samples:
    """Evaluate `function` at independent normal samples about `values`, and return the `Samples`.

    `function` is a JAX function of a dict like `values`, which holds numbers or arrays. `std` gives
    their standard deviations by name, and those that it lacks are exact. `chunk` samples are
    computed at a time.

    A sample is left out, with a warning, if a result is not finite or if `check(values)` raises
    InputError for it. `check` sees plain numbers, so leave it out under jit, and read `valid`
    instead.
    """
    if samples < 2:
        raise InputError(f"samples is {samples}. Give 2 or more.")
    sizes.check(samples=samples)
    numbers = as_numbers(values)
    drawn = _draw(numbers, _deviations(numbers, std), jnp.asarray(seed), samples)
    kept, cause = np.ones(samples, bool), ""
    if check is not None:
        plain = jax.device_get(drawn)
        for n in range(samples):
            try:
                check({name: value[n] for name, value in plain.items()})
            except InputError as error:
                kept[n], cause = False, cause or f" The first was refused thus: {error}"
    found = _solve(function, numbers, drawn, jnp.asarray(kept), chunk)
    if checks.is_concrete(found.valid) and (lost := samples - np.count_nonzero(found.valid)):
        count = f"{lost} of {samples} samples are not valid, or give no finite result"
        if samples - lost < 2:
            raise InputError(f"{count}. Give smaller standard deviations.{cause}")
        warn(f"{count}. The statistics describe only the rest, so they are biased.{cause}")
    return found
