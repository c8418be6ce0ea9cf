"""The spectral components of a measured record, by Welch's method.

The cross-spectral matrix at each frequency is factored into one independent component for each
channel, so the number of components does not grow with the length of the record.
"""

from collections.abc import Sequence
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea.errors import InputError
from diffsea.numerics import checks, safe
from diffsea.numerics.linear import semidefinite_factor

SEGMENT = 512.0
FEWEST = 16


@partial(jax.jit, static_argnames="length")
def _amplitudes(
    values: Float[Array, "channels samples"], length: int
) -> Complex[Array, "channels bins channels"]:
    samples = values.shape[1]
    # Taking the first sample off first leaves a constant channel exactly zero.
    values = values - values[:, :1]
    values = values - values.mean(axis=1, keepdims=True)
    std = safe.sqrt(jnp.mean(values**2, axis=1))
    values = safe.divide(values, std[:, None])

    # The squares of half-overlapping sine windows sum to one, so samples count equally.
    count = 1 + int(np.ceil(2 * (samples - length) / length))
    starts = np.linspace(0, samples - length, count).round().astype(int)
    window = jnp.sin(np.pi * (jnp.arange(length) + 0.5) / length)
    cut = jax.vmap(lambda start: jax.lax.dynamic_slice_in_dim(values, start, length, axis=1))
    waves = jnp.fft.rfft(cut(starts) * window[None, None]) / length
    sides = np.r_[1, np.full(length // 2 - 1, 2), 1][:, None, None]
    spectra = jnp.einsum("sib,sjb->bij", waves, waves.conj()) * sides / count
    components = jax.vmap(semidefinite_factor)(spectra).swapaxes(0, 1)
    estimated = safe.sqrt(safe.abs2(components).sum(axis=(1, 2)))
    return components * safe.divide(std, estimated)[:, None, None]


def _within(omega: np.ndarray, omega_range: Sequence[float] | None) -> np.ndarray:
    band = np.asarray([0, np.inf] if omega_range is None else omega_range, float)
    if band.shape != (2,) or not 0 <= band[0] < band[1]:
        raise InputError(f"omega_range is {omega_range}. Give [low, high] with 0 ≤ low < high.")
    kept = np.flatnonzero((omega >= band[0]) & (omega <= band[1]))
    if not kept.size:
        raise InputError(
            f"omega_range holds none of the record's frequencies, which run to {omega[-1]:.3g} "
            f"rad/s in steps of {omega[2] - omega[1]:.3g}. Widen it."
        )
    return kept


def record_components(
    values: ArrayLike, step: float, omega_range: Sequence[float] | None, segment: float | None
) -> tuple[Array, Array, Array]:
    """The frequency, the transfer functions and the bandwidth of each, at unit variance."""
    if not checks.is_concrete(step, omega_range, segment):
        raise InputError("step, omega_range and segment set array sizes. Give plain numbers.")
    if np.ndim(step):
        raise InputError("step is a list. Give one number: the seconds between samples.")
    checks.positive(step=step, segment=SEGMENT if segment is None else segment)
    record, step = jnp.atleast_2d(checks.real(values)), float(step)
    channels, samples = record.shape[0], record.shape[-1]
    if record.ndim != 2 or samples < max(FEWEST, channels):
        raise InputError(
            f"The record has shape {record.shape}. Give (channels, samples), with {FEWEST} or "
            "more samples; transpose a table that has one column a channel."
        )
    checks.require(np.isfinite, "The record holds {:g}. Fill its gaps, or cut them off.", record)
    length = min(round(SEGMENT / step), samples // 2) if segment is None else round(segment / step)
    if not FEWEST // 2 <= length <= samples:
        raise InputError(
            f"A segment has {length} samples. Give a segment of {FEWEST // 2 * step:g} to "
            f"{samples * step:g} s, and the step in seconds."
        )
    length -= length % 2

    # The bins at zero and at the Nyquist frequency are half as wide as the rest.
    spacing = 2 * np.pi / (length * step)
    bounds = spacing * np.clip(np.arange(length // 2 + 2) - 0.5, 0, length // 2)
    omega, width = (bounds[1:] + bounds[:-1]) / 2, np.diff(bounds)
    kept = _within(omega, omega_range)
    transfer = _amplitudes(record, length)[:, kept[0] : kept[-1] + 1].reshape(channels, -1)
    components, bandwidth = (checks.real(np.repeat(a[kept], channels)) for a in (omega, width))
    return components, transfer, bandwidth
