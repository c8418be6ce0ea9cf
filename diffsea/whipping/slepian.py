"""The Slepian model: Gaussian responses around a slam, conditioned on their values at t = 0."""

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea.crossings.levels import standardised
from diffsea.numerics import safe
from diffsea.numerics.trig import cos_sin
from diffsea.process.gaussian import Process, fade


class Impacts(eqx.Module):
    """A weighted sample of slams.

    `known` has uncorrelated channels of unit variance. Each slam has its `values` of those at
    t = 0, ln of how often it comes in a second, and its first whipping peak (N m).
    """

    known: Process
    values: Float[Array, "kinds known"]
    log_rates: Float[Array, " kinds"]
    peaks: Float[Array, " kinds"]

    def around(self, response: Process, t: Float[Array, " times"]) -> tuple[Array, Array]:
        """The response's means as (kinds, times, channels), and its `covariances`."""
        shares = covariances(response, self.known, t)
        return jnp.einsum("tck,nk->ntc", shares, self.values), shares


def covariances(
    response: Process, known: Process, t: Array
) -> Float[Array, "times channels known"]:
    """Of the response at each time with the known channels at t = 0."""
    weighted = response.transfer[:, None] * (known.transfer.conj() * known.variance[None])[None]
    kept = fade(t[:, None] * known.bandwidth[None])
    cos, sin = (kept * part for part in cos_sin(t[:, None] * known.omega[None]))
    in_phase = jnp.einsum("tf,ckf->tck", cos, weighted.real)
    return in_phase - jnp.einsum("tf,ckf->tck", sin, weighted.imag)


def level_and_speed(relative: Process) -> Process:
    """The motion and its velocity, each over its RMS.

    Given those, the motion's mean path is −k ψ(t)/ψ(0) + w ψ′(t)/ψ″(0).
    """
    both = relative.stack(relative.derivative())
    return both.with_transfer(both.transfer * safe.divide(1.0, both.std())[:, None])


def uncorrelated(process: Process) -> Process:
    """Gram–Schmidt: uncorrelated channels of unit variance. A redundant one fades to zero."""
    rows = process.transfer * safe.divide(1.0, process.std())[:, None]

    def take(rows: Complex[Array, "known n"], index: Array) -> tuple[Array, Array]:
        unit = rows[index] * jax.lax.rsqrt(safe.abs2(rows[index]) @ process.variance + 1e-6)
        return rows - (rows @ (unit.conj() * process.variance)).real[:, None] * unit[None], unit

    return process.with_transfer(jax.lax.scan(take, rows, jnp.arange(len(rows)))[1])


def entry_level(relative: Process, draft: ArrayLike) -> Array:
    """−draft in σ. Beyond 12 σ no slam happens, and the path is held there to stay a ship's."""
    return jnp.clip(-standardised(draft, relative.moment(0)), -12, 12)
