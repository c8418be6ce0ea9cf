"""Seeded time histories of a `Process`, made a block at a time.

The components are spread over their bands on a fine frequency grid. Independent Gaussian records
from that spectrum are faded into one another with weights whose squares sum to one, so the history
is stationary and never repeats.
"""

import math
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.numerics import checks, sharding
from diffsea.numerics.linear import semidefinite_factor
from diffsea.process.gaussian import Process

BLOCK = 8192


class Record(NamedTuple):
    """A simulated history: `time` (s), and `values` (channels, samples) in the process's units."""

    time: Float[Array, " samples"]
    values: Float[Array, "channels samples"]


class Simulator(eqx.Module):
    factor: Complex[Array, "bins channels channels"]
    key: Array
    step: Float[Array, ""]

    def _record(self, index: ArrayLike) -> Float[Array, "channels samples"]:
        shape = (2, *self.factor.shape[:2])
        noise = jax.random.normal(jax.random.fold_in(self.key, index), shape, self.step.dtype)
        spectrum = jnp.einsum("bij,bj->bi", self.factor, noise[0] + 1j * noise[1])
        return BLOCK * jnp.fft.irfft(spectrum.T, 2 * BLOCK)

    def block(self, index: ArrayLike) -> Float[Array, "channels block"]:
        """Samples from index · BLOCK on. Any block can be made without those before it."""
        angle = np.pi / 2 * np.arange(BLOCK)[None] / BLOCK
        ending, starting = self._record(index)[:, BLOCK:], self._record(index + 1)[:, :BLOCK]
        return np.cos(angle) * ending + np.sin(angle) * starting


@jax.jit
def simulator(process: Process, step: Array, seed: ArrayLike) -> Simulator:
    spacing = np.pi / (BLOCK * step)
    centre = jnp.abs(process.omega) / spacing + 0.5
    width = jnp.maximum(process.bandwidth / spacing, 1)
    low = jnp.clip(centre - width / 2, 1, BLOCK - 1)
    high = jnp.clip(centre + width / 2, low + 1, BLOCK)
    h = jnp.where(process.omega[None] < 0, process.transfer.conj(), process.transfer).T
    density = (process.variance / (high - low))[:, None, None] * h[:, :, None] * h[:, None].conj()
    # Each component's density is switched on and off at its edges, which fall inside bins.
    changes = jnp.zeros((BLOCK + 2, *density.shape[1:]), density.dtype)
    for edge, sign in ((low, 1), (high, -1)):
        index, rest = jnp.floor(edge).astype(int), (edge % 1)[:, None, None]
        changes = changes.at[index].add(sign * (1 - rest) * density)
        changes = changes.at[index + 1].add(sign * rest * density)
    spectra = jnp.cumsum(changes, axis=0)[: BLOCK + 1]
    # What is left of the running sum in empty bins is rounding, and no covariance at all.
    power = jnp.diagonal(spectra, axis1=1, axis2=2).real
    live = power > 100 * jnp.finfo(step.dtype).eps * power.max(axis=0, keepdims=True)
    spectra = jnp.where(live[:, :, None] & live[:, None], spectra, 0)
    return Simulator(jax.vmap(semidefinite_factor)(spectra), jax.random.key(seed), step)


def time_step(process: Process, step: float | None) -> float:
    """The step given, or 1/64 of the shortest mean period, rounded down to one or two digits."""
    if step is not None:
        checks.positive(step=step)
        if checks.is_concrete(process):
            power = np.abs(process.transfer) ** 2 * np.asarray(process.variance)
            lost = power[:, np.abs(process.omega) * step > np.pi].sum(1) / (power.sum(1) + 1e-300)
            coarse = f"A step of {step:g} s is too long for {{:.0%}} of the variance. Shorten it."
            checks.expect(lambda fraction: fraction < 0.01, coarse, lost)
        return float(step)
    if not checks.is_concrete(process):
        raise InputError("Under jit, vmap or grad the time step sets array sizes. Give `step`.")
    periods = np.atleast_1d(process.zero_crossing_period())
    finest = min(periods[periods > 0].min(initial=np.inf) / 64, 2.5 / np.abs(process.omega).max())
    unit = 10.0 ** math.floor(math.log10(finest))
    return unit * max(n for n in (1, 2, 2.5, 4, 5, 8) if n * unit <= finest * (1 + 1e-9))


def sample_count(duration: float, step: float) -> int:
    checks.positive(duration=duration)
    sizes.check(steps=duration / step)
    if duration < 2 * step:
        raise InputError(f"{duration:g} s in steps of {step:g} s is under 2 samples. Change one.")
    return round(duration / step)


@sharding.auto_axes
def simulate(
    process: Process, *, duration: float, step: float | None = None, seed: ArrayLike = 0
) -> Record:
    """Simulate every channel of a process for `duration` seconds, and return the `Record`.

    `step` is in s, by default about 1/64 of the shortest mean period. The history is Gaussian and
    never repeats. A longer one with the same `seed` and step starts the same.
    """
    step = time_step(process, step)
    samples = sample_count(duration, step)
    sizes.check(history=samples * process.channels)
    source = simulator(process, checks.real(step), seed)
    blocks = jax.lax.map(lambda i: source.block(i), jnp.arange(-(-samples // BLOCK)))
    values = blocks.swapaxes(0, 1).reshape(process.channels, -1)
    return Record(step * jnp.arange(samples), values[:, :samples])
