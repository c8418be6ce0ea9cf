"""Heave, pitch and the bow's acceleration through slams in regular head waves."""

from dataclasses import replace
from functools import partial

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.errors import InputError, check_choice
from diffsea.hull.loading.ship import Ship
from diffsea.numerics import checks, safe, sharding
from diffsea.numerics.quadrature import gauss
from diffsea.solvers.choice import as_vessel
from diffsea.solvers.settings import Solver
from diffsea.solvers.strip.model import StripModel
from diffsea.time_domain.large_motions import Equations, build_equations
from diffsea.time_domain.stepping import march
from diffsea.waves.dispersion import wave_number

METHODS = ("strip", "szebehely")
_BLOCK = 128  # steps differentiated at once


class History(eqx.Module):
    """The result of `time_domain.simulate`, for the wave amplitude · cos(ωe t) at the ship's LCG.

    - `time` (s), `heave` (m, up) and `pitch` (rad, bow down).
    - `bow_acceleration` (m/s², upward, without gravity) at the station asked for.
    - `slam_acceleration` (m/s²): the part of it that is due to the growth of added mass.
    - `peak`, `slam_peak` (m/s²): the greatest of each of those in the last two periods.
    """

    time: Float[Array, " times"]
    heave: Float[Array, " times"]
    pitch: Float[Array, " times"]
    bow_acceleration: Float[Array, " times"]
    slam_acceleration: Float[Array, " times"]  # the part due to the growth of added mass
    peak: Float[Array, ""]  # of `bow_acceleration`
    slam_peak: Float[Array, ""]  # of `slam_acceleration`


@sharding.auto_axes
def simulate(
    ship: Ship | StripModel,
    omega: ArrayLike,
    *,
    amplitude: ArrayLike,
    speed: ArrayLike,
    x: ArrayLike | None = None,
    method: str = "strip",
    piled_up: bool = True,
    periods: int = 8,
    steps: int = 800,
    strips: int = 200,
    solver: Solver | None = None,
) -> History:
    """Simulate heave, pitch and slams in regular head waves, and return the `History`.

    The wave has the frequency `omega` (rad/s) and `amplitude` (m), and `speed` is in m/s. The
    acceleration is that at `x` (m; by default Lpp). `piled_up` includes Wagner's rise of the water
    beside a section.

    The `method` "strip" is the linear strip theory plus all that immersion changes, and tends to
    `raos` in small waves. "szebehely" is the uncoupled eq. 8 of Szebehely, Todd and Lum (1956).
    Both start from the linear solution, and take `steps` in each of `periods` of encounter, on
    `strips` even strips. A `solver` with the panel theory gives its counts to the strip theory.
    """
    check_choice("method", method, METHODS)
    _check_counts(periods=(periods, 3), steps=(steps, 16), strips=(strips, 8))
    model, *wave = _inputs(ship, solver, omega, amplitude, speed)
    (x,) = checks.scalars(x=model.length_pp if x is None else x)
    model.check_position(x)
    history = _simulate(model, *wave, x, method, piled_up, periods, steps, strips)
    checks.expect(
        lambda pitch: np.abs(pitch) < 0.5,
        "Pitch reaches {:.3g} rad, and the equations hold well below 0.5 rad. "
        "Lower the amplitude or the speed, or raise steps.",
        history.pitch,
    )
    return history


def slam_estimate(
    ship: Ship | StripModel,
    omega: ArrayLike,
    *,
    amplitude: ArrayLike,
    speed: ArrayLike,
    piled_up: bool = True,
    strips: int = 200,
    solver: Solver | None = None,
) -> Array:
    """Estimate the bow's sudden upward acceleration (m/s²) in a slam, in order of magnitude.

    This is eq. 10 of Szebehely, Todd and Lum (1956), for regular head waves of frequency `omega`
    (rad/s) and `amplitude` (m), at `speed` (m/s). The ship, cut into `strips`, moves as in linear
    theory, and slams when its added inertia grows fastest while it pitches down. `piled_up`
    includes Wagner's rise of the water. A negative result means that the estimate finds no slam.
    """
    _check_counts(strips=(strips, 8))
    return _estimate(*_inputs(ship, solver, omega, amplitude, speed), piled_up, strips)


def sudden_acceleration(slope: Array, area: Array, inertia: Array, length: Array) -> Array:
    """Szebehely's eq. 10, −(s_m A_F / 4m² + s_i L A_M / 8I²), from heave and bow-up pitch.

    His eq. 9 is d[(m + mₐ) ż]/dt = F, so from rest ż = A_F / (m + mₐ). The sudden part of z̈ is −ṁₐ
    ż / (m + mₐ). Put mₐ = m and Iₐ = I, and the bow L/2 from the centre of gravity.
    """
    heave, pitch = -slope * area / (2 * inertia) ** 2
    return heave + length / 2 * pitch


def _check_counts(**counts: tuple[int, int]) -> None:
    for name, (count, least) in counts.items():
        if not isinstance(count, int | np.integer) or count < least:
            raise InputError(f"{name} is {count}. Give a whole number of {least} or more.")


def _inputs(
    ship: Ship | StripModel,
    solver: Solver | None,
    omega: ArrayLike,
    amplitude: ArrayLike,
    speed: ArrayLike,
) -> tuple[StripModel, Array, Array, Array]:
    if np.ndim(omega) or np.ndim(amplitude) or np.ndim(speed):
        raise InputError("omega, amplitude and speed are single numbers. Use jax.vmap for several.")
    checks.positive(omega=omega)
    checks.non_negative(amplitude=amplitude, speed=speed)
    model = as_vessel(ship, solver).with_hull("A slam in time")
    if type(model) is not StripModel:  # these equations are written strip by strip
        counts = getattr(model, "solver", None) or solver or Solver()
        model = StripModel(model.ship, replace(counts, theory="stf"))
    checks.expect(
        lambda a, w, g: a * wave_number(w, g) < np.pi / 7,
        "An amplitude of {:g} m at {:g} rad/s is a wave higher than 1/7 of its length, which "
        "breaks. The amplitude is half the height.",
        amplitude,
        omega,
        model.g,
    )
    return model, checks.real(omega), checks.real(amplitude), checks.real(speed)


def _summit(values: Array) -> tuple[Array, Array]:
    """The place and height of the greatest inner sample, refined by a parabola."""
    i = jnp.argmax(values[1:-1]) + 1
    slope, bend = (values[i + 1] - values[i - 1]) / 2, values[i + 1] + values[i - 1] - 2 * values[i]
    shift = jnp.clip(safe.divide(slope, jnp.maximum(-bend, 0)), -1, 1)
    return i + shift, values[i] + shift * (slope + shift * bend / 2)


@partial(jax.jit, static_argnums=(5, 6, 7, 8, 9))
def _simulate(
    model: StripModel,
    omega: Array,
    amplitude: Array,
    speed: Array,
    x: Array,
    method: str,
    piled_up: bool,
    periods: int,
    steps: int,
    strips: int,
) -> History:
    equations = build_equations(model, omega, amplitude, speed, strips, piled_up)
    accelerate = Equations.default if method == "strip" else Equations.szebehely
    dt, count = 2 * np.pi / equations.omega_e / steps, periods * steps + 1
    # Equal blocks, which overrun the last time by a few steps.
    blocks = dt * jnp.arange(-(-count // _BLOCK) * _BLOCK).reshape(-1, _BLOCK)
    path = march(accelerate, equations, equations.linear_state(blocks[0, 0]), blocks, dt)[:count]
    time, q, accelerations = blocks.ravel()[:count], path[:, 0], path[:, 2:]
    bow, slam = (accelerations @ jnp.stack([1.0, x - model.hydrostatics.lcb])).T
    peak, slam_peak = (_summit(part[-2 * steps - 2 :])[1] for part in (bow, slam))
    return History(time, q[:, 0], -q[:, 1], bow, slam, peak, slam_peak)


@partial(jax.jit, static_argnums=(4, 5))
def _estimate(
    model: StripModel, omega: Array, amplitude: Array, speed: Array, piled_up: bool, strips: int
) -> Array:
    equations = build_equations(model, omega, amplitude, speed, strips, piled_up)
    slope, area = slam_terms(equations)
    return sudden_acceleration(slope, area, equations.inertia, model.length_pp)


def slam_terms(equations: Equations, samples: int = 400) -> tuple[Array, Array]:
    """(s_m, s_i) at the slam, and (A_F, A_M) since heave and pitch were each last at rest."""
    omega_e = equations.omega_e
    along = jax.vmap(lambda t: equations.coefficients(t, equations.linear_state(t)))
    # In calm water the phases are arbitrary, but must have a gradient.
    lead = jnp.angle(jnp.where(safe.magnitude(equations.harmonic) > 0, equations.harmonic, 1.0))
    # The half period in which the bow pitches down.
    phase = np.pi * np.linspace(0, 1, samples) - lead[1]
    slam = np.pi * _summit(along(phase / omega_e)[1][:, 1])[0] / (samples - 1) - lead[1]
    span = (slam + lead) % np.pi
    nodes, weights = gauss(32)
    _, slope, _, force = along(jnp.append(slam - span[:, None] * nodes[None], slam) / omega_e)
    area = jnp.stack([weights @ force[:32, 0], weights @ force[32:64, 1]]) * span / omega_e
    return slope[-1], area
