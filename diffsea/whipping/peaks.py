"""The peaks of the whipping moment, by a reduced-order model of impact-induced bending.

A slam at speed v starts a vibration whose first peak is K = quadratic · v² + linear · v. The speed
is Rayleigh, with no threshold. Peaks are counted until they fall to `decay` times the first.
"""

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import logsumexp
from jaxtyping import Array, ArrayLike

from diffsea import crossings
from diffsea.numerics import checks, safe
from diffsea.numerics.constants import GRAVITY
from diffsea.numerics.quadrature import gauss, wave_weights
from diffsea.process.gaussian import Process
from diffsea.waves.dispersion import wave_number
from diffsea.whipping.mode import GirderMode

OVERLAP = 0.5
_UNDERESTIMATED = "so slams overlap and the moment is underestimated"
OVERLAPPING = f"the girder is whipping for over {OVERLAP:.0%} of the time, {_UNDERESTIMATED}"


def _scaled(
    moment: ArrayLike,
    velocity_std: ArrayLike,
    quadratic: ArrayLike,
    linear: ArrayLike,
    decay: ArrayLike,
) -> tuple[list[Array], Array]:
    """The moment and the coefficients for v in σ, all over a typical peak, and that peak."""
    checks.non_negative(velocity_std=velocity_std, quadratic=quadratic)
    checks.finite(moment=moment, linear=linear)
    checks.require(
        lambda a, b: (a > 0) | (b >= 0),
        "quadratic is {:g} and linear {:g}. Make one positive.",
        quadratic,
        linear,
    )
    checks.fraction(decay=decay)
    a, b = checks.real(quadratic) * velocity_std**2, checks.real(linear) * velocity_std
    scale = jax.lax.stop_gradient(a + jnp.abs(b)) + 1e-9 * jnp.abs(checks.real(moment))
    scale += safe.tiny()
    values = checks.real(moment) / scale, a / scale + 1e-12, b / scale, checks.real(decay)
    return jnp.broadcast_arrays(*values), scale


def _half_square_speed(peak: Array, a: Array, b: Array) -> Array:
    """v²/2 of the slam with this first peak: minus the logarithm of its exceedance."""
    root = jnp.sqrt(b**2 + 4 * a * peak)
    return jnp.where(b < 0, (root - b) / (2 * a), 2 * peak / (root + jnp.abs(b))) ** 2 / 2


@jax.jit
@jnp.vectorize
def _log_exceedance(moment: Array, a: Array, b: Array, decay: Array) -> Array:
    """Peaks are even in ln M from ρK to K: the mean of P(K > k) over ln k from M to M/ρ."""
    peak = jnp.maximum(moment, 1e-12)
    square = 2 * _half_square_speed(peak, a, b)
    slow, fast = safe.sqrt(square), jnp.sqrt(square + 70)
    # The ratio of the first peak at that speed to this one, less one, without cancellation.
    growth = 70 / (fast + slow) * (a * (fast + slow) + b) / peak
    span = jnp.minimum(-jnp.log(decay), jnp.log1p(growth))
    nodes, weights = gauss(48)
    logs = np.log(weights) - _half_square_speed(peak * jnp.exp(span * nodes), a, b)
    return jnp.where(moment > 0, logsumexp(logs) + safe.log(span / -jnp.log(decay)), 0.0)


@checks.takes_lists
def log_peak_exceedance(
    moment: ArrayLike,
    *,
    velocity_std: ArrayLike,
    quadratic: ArrayLike,
    linear: ArrayLike,
    decay: ArrayLike = 0.1,
) -> Array:
    """The natural logarithm of `peak_exceedance`, with a gradient where that underflows."""
    return _log_exceedance(*_scaled(moment, velocity_std, quadratic, linear, decay)[0])


@checks.takes_lists
def peak_exceedance(
    moment: ArrayLike,
    *,
    velocity_std: ArrayLike,
    quadratic: ArrayLike,
    linear: ArrayLike,
    decay: ArrayLike = 0.1,
) -> Array:
    """The probability that a whipping peak exceeds `moment` M (N m), given a slam.

    A slam at speed v starts a vibration whose first peak is K = `quadratic` · v² + `linear` · v
    (N m). v is Rayleigh, for the RMS relative velocity `velocity_std` (m/s). Peaks are counted
    until they fall to `decay` ρ times the first. The result is the mean of P(K > k) over ln k, from
    k = M to M/ρ.

    >>> import diffsea
    >>> model = dict(velocity_std=1.0, quadratic=8.12e6, linear=1e6)
    >>> print(f"{diffsea.whipping.peak_exceedance(20e6, **model):.3f}")
    0.073
    """
    return jnp.exp(_log_exceedance(*_scaled(moment, velocity_std, quadratic, linear, decay)[0]))


@checks.takes_lists
def log_peak_pdf(
    moment: ArrayLike,
    *,
    velocity_std: ArrayLike,
    quadratic: ArrayLike,
    linear: ArrayLike,
    decay: ArrayLike = 0.1,
) -> Array:
    """The natural logarithm of `peak_pdf`, with a gradient where that underflows."""
    (peak, a, b, ratio), scale = _scaled(moment, velocity_std, quadratic, linear, decay)
    safe_peak = jnp.maximum(peak, 1e-9)
    near, far = _half_square_speed(safe_peak, a, b), _half_square_speed(safe_peak / ratio, a, b)
    log_between = safe.log(-jnp.expm1(near - far)) - near
    log = log_between - jnp.log(-safe_peak * jnp.log(ratio)) - jnp.log(scale)
    return jnp.where(peak > 0, log, -1e30)


@checks.takes_lists
def peak_pdf(
    moment: ArrayLike,
    *,
    velocity_std: ArrayLike,
    quadratic: ArrayLike,
    linear: ArrayLike,
    decay: ArrayLike = 0.1,
) -> Array:
    """The probability density, per N m, of a whipping peak `moment` M (N m), given a slam.

    A slam at speed v starts a vibration whose first peak is K = `quadratic` · v² + `linear` · v
    (N m). v is Rayleigh, for the RMS relative velocity `velocity_std` (m/s). Peaks are counted
    until they fall to `decay` ρ times the first. The density is P(M < K < M/ρ) / (M ln(1/ρ)).
    """
    keys = dict(velocity_std=velocity_std, quadratic=quadratic, linear=linear, decay=decay)
    return jnp.exp(log_peak_pdf(moment, **keys))


@checks.takes_lists
def impact_probability(
    process: Process, beam: GirderMode, *, draft: ArrayLike, decay: ArrayLike = 0.1
) -> Array:
    """The fraction of the time for which the girder is whipping: n ln(1/decay) / ζω, at most 1.

    n is the keel's re-entries per second, for the relative motion `process` (m) and the local
    `draft` (m). After each, the mode `beam` rings with the decay rate ζω until it has fallen to
    `decay` times its first peak. Above 0.5 it warns that slams overlap.
    """
    checks.fraction(decay=decay)
    fraction = crossings.rate(process, level=draft) * -jnp.log(decay) / beam.decay_rate
    fraction = jnp.minimum(fraction, 1.0)
    message = f"The girder is whipping for {{:.0%}} of the time, {_UNDERESTIMATED}."
    checks.expect(lambda p: p <= OVERLAP, message, fraction)
    return fraction


@checks.takes_lists
def mixed_exceedance(
    moment: ArrayLike,
    *,
    wave_exceedance: ArrayLike,
    impact_probability: ArrayLike,
    velocity_std: ArrayLike,
    quadratic: ArrayLike,
    linear: ArrayLike,
    decay: ArrayLike = 0.1,
) -> Array:
    """The probability that a peak, of whipping or of the waves, exceeds `moment` (N m).

    It is Pr · P(whipping peak > M) + (1 − Pr) · `wave_exceedance`, where Pr is
    `impact_probability`, the fraction of the time spent whipping, and `wave_exceedance` the
    probability that a wave peak exceeds the moment. The two moments are never added, so the tail is
    too low where they are of like size; `total_rate` adds them.

    A slam at speed v starts a vibration whose first peak is K = `quadratic` · v² + `linear` · v
    (N m). v is Rayleigh, for the RMS relative velocity `velocity_std` (m/s). Peaks are counted
    until they fall to `decay` ρ times the first.
    """
    message = "impact_probability is {:g}. Give 0 to 1."
    checks.require(lambda p: (p >= 0) & (p <= 1), message, impact_probability)
    keys = dict(velocity_std=velocity_std, quadratic=quadratic, linear=linear, decay=decay)
    whipping = peak_exceedance(moment, **keys)
    return impact_probability * whipping + (1 - impact_probability) * wave_exceedance


@checks.takes_lists
def pitch_only_motion(
    omega: ArrayLike,
    density: ArrayLike,
    *,
    length_pp: ArrayLike,
    inertia: ArrayLike,
    damping: ArrayLike,
    stiffness: ArrayLike,
    moment: ArrayLike | None = None,
    g: ArrayLike = GRAVITY,
) -> Process:
    """The relative motion (m) at the bow of a ship that only pitches, at rest in head seas.

    The pitch θ, bow down, obeys I θ̈ + c θ̇ + K θ = M, with `inertia` I (kg m², added inertia
    included), `damping` c (N m s/rad) and `stiffness` K (N m/rad). The result is the `Process` of θ
    L/2 plus the wave at the bow, for the wave spectrum `density` (m² s/rad) at `omega` (rad/s).

    `moment` is the complex M (N m) per metre of wave amidships. It defaults to that on a
    rectangular waterplane with the given stiffness.
    """
    checks.positive(length_pp=length_pp, inertia=inertia, damping=damping, stiffness=stiffness)
    omega = checks.real(omega)
    phase = wave_number(omega, g) * length_pp
    if moment is None:
        lever = jax.vmap(lambda k: wave_weights(jnp.array([-0.5, 0.5]), -k)[1].sum())(phase)
        moment = -12 * stiffness / length_pp * lever
    pitch = (moment / stiffness) / (1 + (1j * omega * damping - omega**2 * inertia) / stiffness)
    return Process.from_spectrum(omega, density, pitch * length_pp / 2 + jnp.exp(0.5j * phase))
