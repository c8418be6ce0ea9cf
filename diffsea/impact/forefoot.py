"""The forefoot through one regular wave. Szebehely, Todd and Lum (1956), chapters IV and V."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.errors import InputError
from diffsea.hull.loading.ship import Ship
from diffsea.impact.entry import hull_entry
from diffsea.impact.regular_waves import warn_of_range
from diffsea.impact.section_pressure import bottom_pressure
from diffsea.motions.hull_vessel import HullVessel
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks, safe
from diffsea.numerics.trig import cis, direction_cosines
from diffsea.solvers.choice import as_vessel
from diffsea.solvers.settings import Solver
from diffsea.waves.dispersion import wave_frequency

_KEEL_POINTS = 201


class Tuning(NamedTuple):
    """The result of `tuning_factors`.

    - `heave_period`, `pitch_period`: the natural periods (s), each uncoupled and at rest.
    - `heave`, `pitch`: each over the period of encounter. At 1 the motion resonates.
    """

    heave_period: Array
    pitch_period: Array
    heave: Array
    pitch: Array


class ForefootHistory(NamedTuple):
    """The result of `forefoot_history`: one period of encounter, from a crest at the ship's LCG.

    - `time` (s).
    - `emerged_length` (m): of the keel forward of amidships that has left the water, at each time.
    - `immersion` (m) of the keel, and its `velocity` (m/s), as (time, x).
    - `pressure` (Pa) of impact on the bottom, without the static part, as (time, x, y).
    """

    time: Array
    emerged_length: Array
    immersion: Array
    velocity: Array
    pressure: Array


def _encounter(vessel: Vessel, speed: Array, wavelength: Array, heading: Array) -> Array:
    k = 2 * np.pi / wavelength
    return wave_frequency(k, vessel.g) - k * speed * direction_cosines(heading)[0]


def tuning_factors(
    ship: Ship | Vessel,
    *,
    speed: ArrayLike,
    wavelength: ArrayLike,
    heading: ArrayLike = np.pi,
    solver: Solver | None = None,
) -> Tuning:
    """The natural periods of heave and pitch, and their `Tuning` to regular waves.

    Szebehely, Todd and Lum (1956) found the worst slams at a pitch tuning factor of 0.8 to 1.1.
    `speed` (m/s), `wavelength` (m) and `heading` (rad; by default head seas) broadcast.
    """
    checks.non_negative(speed=speed)
    checks.positive(wavelength=wavelength)
    vessel = as_vessel(ship, solver).with_hull("A natural period")
    wave = jnp.broadcast_arrays(*map(checks.real, (speed, wavelength, heading)))
    heave, _, pitch, _ = vessel.natural_frequencies
    encounter = jnp.abs(_encounter(vessel, *wave))
    return Tuning(2 * np.pi / heave, 2 * np.pi / pitch, encounter / heave, encounter / pitch)


def forefoot_history(
    ship: Ship | Vessel,
    *,
    x: ArrayLike,
    y: ArrayLike,
    speed: ArrayLike,
    wavelength: ArrayLike,
    wave_height: ArrayLike,
    heading: ArrayLike = np.pi,
    samples: int = 256,
    solver: Solver | None = None,
) -> ForefootHistory:
    """The pressure over the forefoot in place and time, and the length of keel that emerges.

    Returns the `ForefootHistory` at `samples` times, at the stations `x` and the distances `y` from
    the centreline (m). The wave is regular, with `wavelength` and `wave_height` (m, trough to
    crest), at `speed` (m/s) and `heading` (rad; by default head seas).

    As Szebehely, Todd and Lum (1956) do for their Figs. 17–18, it takes the linear motions, leaves
    out the forward speed, and finds each section's `bottom_pressure`. A bottom flatter than 3°
    counts as 3°, and its pressure is then an upper bound.
    """
    wave = speed, wavelength, wave_height, heading
    if any(map(np.ndim, wave)) or max(np.ndim(x), np.ndim(y)) > 1:
        raise InputError("Give one wave, and x and y as numbers or lists. Use jax.vmap for more.")
    checks.non_negative(speed=speed, wave_height=wave_height)
    checks.positive(wavelength=wavelength, samples=samples)
    checks.finite(y=y, heading=heading)
    vessel = as_vessel(ship, solver).with_hull("The forefoot's pressure")
    x, y, speed, wavelength, height, heading = map(checks.real, (x, y, *wave))
    vessel.check_position(x)
    warn_of_range(vessel, speed, wavelength, heading)
    return _history(vessel, x.ravel(), y.ravel(), speed, wavelength, height, heading, samples)


@partial(jax.jit, static_argnums=7)
def _history(
    vessel: HullVessel,
    x: Array,
    y: Array,
    speed: Array,
    wavelength: Array,
    height: Array,
    heading: Array,
    samples: int,
) -> ForefootHistory:
    k, ship = 2 * np.pi / wavelength, vessel.ship
    raos = vessel.raos(wave_frequency(k, vessel.g)[None], speed, heading)[:, 0]
    omega = _encounter(vessel, speed, wavelength, heading)
    angle = jnp.linspace(0, 2 * np.pi, samples, endpoint=False)
    turn = cis(jnp.where(omega < 0, -angle, angle))[:, None]

    def rise(x: Array) -> Array:
        lever = x - vessel.centre_of_gravity[0]
        wave = cis(-k * direction_cosines(heading)[0] * lever)
        return turn * (height / 2 * (wave - raos[2] + lever * raos[4]))[None]

    keel = jnp.linspace(ship.hull.length_pp / 2, ship.hull.x[-1], _KEEL_POINTS)
    drafts, water = ship.local_draft(keel), rise(x)
    # Keel that is dry in calm water does not emerge.
    length = _length_below(jnp.minimum(drafts[None] + rise(keel).real, drafts[None]), keel)
    length -= _length_below(drafts[None], keel)
    immersion, velocity = ship.local_draft(x)[None] + water.real, -omega * water.imag

    def section(x: Array, *motion: Array) -> Array:
        keys = dict(zip(("immersion", "velocity", "acceleration"), motion, strict=True))
        return bottom_pressure(hull_entry(ship.hull, x), y[None], rho=ship.rho, **keys)

    motion = (a[..., None] for a in (immersion, velocity, -(omega**2) * water.real))
    pressure = jax.vmap(section, (0, 1, 1, 1), 1)(x, *motion)
    time = safe.divide(angle, jnp.abs(omega))
    return ForefootHistory(time, length, immersion, velocity, pressure)


def _length_below(depth: Array, x: Array) -> Array:
    """The length over which each row, straight between the `x`, is below zero."""
    dry, size = (a[:, 1:] + a[:, :-1] for a in (jnp.maximum(-depth, 0), jnp.abs(depth)))
    return safe.divide(dry, size) @ jnp.diff(x)
