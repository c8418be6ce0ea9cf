"""What leads to slamming in regular waves. Szebehely, Todd and Lum (1956), chapter III."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.errors import InputError
from diffsea.hull.loading.ship import Ship
from diffsea.impact.entry import Entry
from diffsea.motions.cautions import Findings, warn_of
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks, safe
from diffsea.numerics.constants import SEA_WATER
from diffsea.numerics.trig import cis, direction_cosines
from diffsea.solvers.choice import as_vessel
from diffsea.solvers.response import diagnose_regular
from diffsea.solvers.settings import Solver
from diffsea.waves.dispersion import wave_frequency


class SlamConditions(NamedTuple):
    """The result of `slam_conditions`. Each field has the speed's axes, then the wavelength's.

    - `limiting_draft_ratio`: the keel emerges if the local draft over the wave height is less.
    - `emerges`: whether it does.
    - `phase`: the lag of the bow's rise behind the wave's, 0 to 2π. At π they oppose each other.
    - `relative_amplitude` (m) and `greatest_velocity` (m/s) of the water's motion up the hull.
    - `encounter_frequency` (rad/s), with its sign.
    - `entry_velocity` (m/s) as the keel re-enters, or zero if it stays wet.
    - `entry_angle` (rad, bow up) of the keel to the wave, at re-entry or else when it is nearest
      the surface.
    """

    limiting_draft_ratio: Array
    emerges: Array
    phase: Array
    relative_amplitude: Array
    encounter_frequency: Array
    greatest_velocity: Array
    entry_velocity: Array
    entry_angle: Array


class FlareHistory(NamedTuple):
    """The result of `flare_impact`: one encounter period, from the least immersion.

    - `time` (s), the keel's `immersion` (m) and its rate of change `velocity` (m/s).
    - `impact_force`: V² dmₐ/dh while the section sinks, for the added mass mₐ at immersion h.
    - `force`: that plus mₐV̇. Both are upward, in N/m, without buoyancy.
    """

    time: Array
    immersion: Array
    velocity: Array
    impact_force: Array  # V² dmₐ/dh, while the section sinks
    force: Array  # with mₐV̇ added

    @property
    def peak(self) -> Array:
        """The greatest impact force in the period, in N/m."""
        return safe.greatest(self.impact_force)


def slam_conditions(
    ship: Ship | Vessel,
    *,
    x: ArrayLike,
    speed: ArrayLike,
    wavelength: ArrayLike,
    wave_height: ArrayLike,
    heading: ArrayLike = np.pi,
    solver: Solver | None = None,
) -> SlamConditions:
    """Keel emergence, phase, relative velocity and keel-to-wave angle in regular waves.

    Returns the `SlamConditions` at `x` (m) from the linear motions, after Szebehely, Todd and Lum
    (1956), chapter III. Every `speed` (m/s) is paired with every `wavelength` (m). `wave_height`
    (m, trough to crest) is one number or one for each wavelength. `heading` is in rad, by default
    head seas.
    """
    if np.ndim(x) or np.ndim(heading):
        raise InputError("x and heading are single numbers. Use jax.vmap for several.")
    checks.non_negative(speed=speed, wave_height=wave_height)
    checks.positive(wavelength=wavelength)
    checks.finite(heading=heading)
    x, speed, wavelength, height, heading = map(
        checks.real, (x, speed, wavelength, wave_height, heading)
    )
    if height.shape not in ((), wavelength.shape):
        raise InputError("Give one wave_height, or one for each wavelength.")
    vessel = as_vessel(ship, solver)
    vessel.check_position(x)
    vessel.check_speed(speed)
    vessel.require("heave", "pitch")
    warn_of_range(vessel, speed, wavelength, heading)
    return _conditions(vessel, x, speed, wavelength, height, heading)


def warn_of_range(vessel: Vessel, speed: Array, wavelength: Array, heading: Array) -> None:
    if checks.is_concrete(vessel, speed, wavelength, heading):
        warn_of(type(vessel), _diagnose(vessel, speed, wavelength, heading))


@jax.jit
def _diagnose(vessel: Vessel, speed: Array, wavelength: Array, heading: Array) -> Findings:
    omega = wave_frequency(2 * np.pi / wavelength.ravel(), vessel.g)
    return jax.vmap(lambda u: diagnose_regular(vessel, omega, u, heading))(speed.ravel())


@jax.jit
def _conditions(
    vessel: Vessel, x: Array, speed: Array, wavelength: Array, height: Array, heading: Array
) -> SlamConditions:
    k, amplitude = 2 * np.pi / wavelength.ravel(), height.ravel() / 2
    omega, kappa = wave_frequency(k, vessel.g), k * direction_cosines(heading)[0]
    lever = x - vessel.centre_of_gravity[0]
    wave = cis(-kappa * lever)
    draft, deepening = jax.jvp(vessel.local_draft, (x,), (jnp.ones_like(x),))

    def at(speed: Array) -> SlamConditions:
        raos = vessel.raos(omega, speed, heading)
        bow, encounter = raos[2] - lever * raos[4], omega - kappa * speed
        ratio = safe.magnitude(wave - bow)
        reach = amplitude * ratio
        spare = safe.sqrt(reach**2 - draft**2)
        # exp(iωe t) when the water, rising, passes the keel.
        passing = jax.lax.complex(-jnp.clip(draft, -reach, reach), -jnp.sign(encounter) * spare)
        instant = passing * jnp.conj(wave - bow) * safe.divide(1.0, ratio**2)
        lag = wave * jnp.conj(bow)
        lag = jnp.angle(jnp.where(safe.abs2(lag) < safe.tiny(), 1.0, lag))
        return SlamConditions(
            limiting_draft_ratio=ratio / 2,
            emerges=reach > draft,
            phase=lag % (2 * np.pi),
            relative_amplitude=reach,
            encounter_frequency=encounter,
            greatest_velocity=jnp.abs(encounter) * reach,
            entry_velocity=jnp.abs(encounter) * spare,
            entry_angle=((1j * kappa * wave - raos[4]) * instant).real - deepening,
        )

    maps = jax.vmap(at)(speed.ravel())
    return jax.tree.map(lambda a: a.reshape(speed.shape + wavelength.shape), maps)


def flare_impact(
    entry: Entry,
    *,
    draft: ArrayLike,
    amplitude: ArrayLike,
    omega: ArrayLike,
    rho: ArrayLike = SEA_WATER,
    samples: int = 256,
) -> FlareHistory:
    """The `FlareHistory` of the force d(mₐV)/dt (N/m) on a section in a regular wave.

    `entry` comes from `hull_entry`. The immersion is `draft` − `amplitude` cos ωt (m), with `omega`
    in rad/s, at `samples` times in one period. The keel need not emerge; if it stays wet, take an
    `entry` without piled-up water. Water left behind by a rising section gives no impact.

    `amplitude` and `omega` may be the `relative_amplitude` and `encounter_frequency` of
    `slam_conditions`. Time is then the last axis.
    """
    checks.finite(draft=draft, omega=omega)
    checks.non_negative(amplitude=amplitude)
    checks.positive(rho=rho, samples=samples)
    angle = checks.real(np.linspace(0, 2 * np.pi, samples, endpoint=False))
    return _flare(entry, angle, *map(checks.real, (draft, amplitude, omega, rho)))


@jax.jit
def _flare(entry: Entry, angle: Array, *values: Array) -> FlareHistory:
    columns = [value[..., None] for value in values]
    angle, draft, amplitude, omega, rho = jnp.broadcast_arrays(angle, *columns)
    omega = jnp.abs(omega)
    immersion, velocity = draft - amplitude * jnp.cos(angle), amplitude * omega * jnp.sin(angle)
    mass, growth = jax.jvp(
        lambda h: entry.added_mass(h, rho), (immersion,), (jnp.ones_like(angle),)
    )
    impact = growth * jnp.maximum(velocity, 0) ** 2
    force = impact + mass * amplitude * omega**2 * jnp.cos(angle)
    return FlareHistory(safe.divide(angle, omega), immersion, velocity, impact, force)
