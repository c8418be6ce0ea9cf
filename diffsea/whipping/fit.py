"""The whipping model fitted to measured peaks, by maximum likelihood."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.errors import InputError
from diffsea.numerics import checks, sharding
from diffsea.numerics.linear import solve_positive
from diffsea.whipping.peaks import log_peak_pdf


class Fit(NamedTuple):
    """The whipping model as `fit_peaks` fits it: the first peak is K = c₀v² + c₁v at v m/s.

    - `quadratic`, `linear`: c₀ in N m/(m/s)², and c₁ in N m/(m/s).
    - `impact_probability`: the fraction of the peaks that are due to whipping.
    - `log_likelihood`: the natural logarithm of the likelihood that the fit reaches.
    """

    quadratic: Array
    linear: Array
    impact_probability: Array
    log_likelihood: Array


def _log_densities(p: Array, peaks: Array, wave_std: Array | None, decay: Array) -> Array:
    """`p` holds ln c₀, ln c₁ and the logit of Pr, for speeds in σ."""
    c0, c1 = jnp.exp(p[:2])
    whipping = log_peak_pdf(peaks, velocity_std=1.0, quadratic=c0, linear=c1, decay=decay)
    if wave_std is None:
        return whipping
    waves = jnp.log(peaks / wave_std**2) - (peaks / wave_std) ** 2 / 2
    return jnp.logaddexp(whipping + jax.nn.log_sigmoid(p[2]), waves + jax.nn.log_sigmoid(-p[2]))


@jax.jit
def _maximise(peaks: Array, wave_std: Array | None, decay: Array) -> tuple[Array, Array]:
    data = jax.lax.stop_gradient((peaks, wave_std, decay))

    def fixed(p: Array) -> Array:
        return _log_densities(p, *data)

    def climb(state: tuple[Array, Array], _: None) -> tuple[tuple[Array, Array], Array]:
        # Fisher scoring, damped as by Levenberg and Marquardt.
        p, damping = state
        scores, here = jax.jacfwd(fixed)(p), fixed(p).mean()
        information = scores.T @ scores / peaks.size + damping * np.eye(3)
        trial = p + jnp.clip(solve_positive(information, scores.mean(axis=0)[None])[0], -1, 1)
        better = fixed(trial).mean() > here
        damping = jnp.clip(jnp.where(better, damping / 4, damping * 8), 1e-9, 1e3)
        return (jnp.where(better, trial, p), damping), here

    starts = jnp.array([[0.0, -2.0, -2.0], [-1.5, 0.5, -2.0], [1.0, 0.0, 0.0]])
    climbed = jax.vmap(lambda p: sharding.scan(climb, (p, jnp.array(0.01)), length=60))
    (ends, _), heights = climbed(starts)
    best = jax.lax.stop_gradient(ends[jnp.argmax(heights[:, -1])])

    # The derivative of the maximum with respect to the data, by the implicit function theorem.
    curvature = 1e-7 * np.eye(3) - jax.hessian(lambda p: fixed(p).mean())(best)
    gradient = jax.grad(lambda p: _log_densities(p, peaks, wave_std, decay).mean())(best)
    best += solve_positive(curvature, (gradient - jax.lax.stop_gradient(gradient))[None])[0]
    return best, _log_densities(best, peaks, wave_std, decay).sum()


@sharding.auto_axes
def fit_peaks(
    peaks: ArrayLike,
    *,
    velocity_std: ArrayLike,
    wave_std: ArrayLike | None = None,
    decay: ArrayLike = 0.1,
) -> Fit:
    """Fit the whipping model to measured bending-moment `peaks` (N m), by maximum likelihood.

    Returns a `Fit`: the coefficients of K = c₀v² + c₁v (first whipping peak against impact speed)
    and the fraction of peaks due to whipping. `velocity_std` is the RMS relative velocity at the
    bow (m/s), and a vibration is counted until it falls to `decay` times its first peak. `wave_std`
    is the RMS wave bending moment (N m), whose peaks are taken as Rayleigh. Without it, all the
    peaks are taken as whipping.
    """
    peaks = checks.real(peaks)
    if peaks.ndim != 1 or peaks.size < 20:
        raise InputError("The fit needs a list of 20 or more peaks. Give a longer record.")
    checks.positive(
        peaks=peaks, velocity_std=velocity_std, wave_std=1.0 if wave_std is None else wave_std
    )
    checks.fraction(decay=decay)
    scale = jax.lax.stop_gradient(peaks.mean())
    wave_std = None if wave_std is None else wave_std / scale
    p, log_likelihood = _maximise(peaks / scale, wave_std, checks.real(decay))
    return Fit(
        quadratic=jnp.exp(p[0]) * scale / velocity_std**2,
        linear=jnp.exp(p[1]) * scale / velocity_std,
        impact_probability=jnp.ones(()) if wave_std is None else jax.nn.sigmoid(p[2]),
        log_likelihood=log_likelihood - peaks.size * jnp.log(scale),
    )
