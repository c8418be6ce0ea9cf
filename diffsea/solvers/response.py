"""From a ship to its motions in regular waves and in a sea."""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Complex

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.hull.loading.ship import Ship
from diffsea.motions.cautions import Findings, diagnose, warn_of
from diffsea.motions.motions import Motions
from diffsea.motions.roll_damping import RAO_AMPLITUDE_DEG
from diffsea.motions.sea_grid import solve_grid
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks, ranges, sharding, stages
from diffsea.numerics.replace import copied
from diffsea.solvers.choice import as_vessel
from diffsea.solvers.settings import Solver
from diffsea.waves.sea import Sea


def as_condition(speed: ArrayLike, heading: ArrayLike) -> tuple[Array, Array]:
    if np.ndim(speed) or np.ndim(heading):
        raise InputError("speed and heading are single numbers. Use jax.vmap for several.")
    ranges.check("operation", speed=speed, heading=heading)
    return checks.real(speed), checks.real(heading)


def _check_speed(vessel: Vessel, speed: ArrayLike) -> None:
    ranges.check("operation", vessel._size(), speed=speed)
    vessel.check_speed(speed)


def check_frequencies(stations: int, omega: ArrayLike) -> None:
    sizes.check(omega=np.size(omega), strips=np.size(omega) * stations)
    ranges.check("sea", omega=omega)


def diagnose_regular(vessel: Vessel, omega: Array, speed: Array, heading: Array) -> Findings:
    """The vessel's findings for regular waves, each of which counts in full."""
    vessel, omega, speed, heading = jax.lax.stop_gradient((vessel, omega.ravel(), speed, heading))
    return vessel.diagnose(omega, speed, heading, jnp.ones_like(omega))


@stages.stage("the RAOs")
def _raos(
    vessel: Vessel, omega: Array, speed: Array, heading: Array, amplitude: Array
) -> tuple[Array, Findings]:
    found = vessel.linearised(speed, amplitude).raos(omega.ravel(), speed, heading)
    return found.reshape(6, *omega.shape), diagnose_regular(vessel, omega, speed, heading)


@stages.stage("the girder's RAOs")
def _girder_raos(
    vessel: Vessel, x: Array, omega: Array, speed: Array, heading: Array
) -> tuple[Array, Findings]:
    found = vessel.girder_raos(x, omega.ravel(), speed, heading)
    return found.reshape(2, *omega.shape), diagnose_regular(vessel, omega, speed, heading)


@sharding.auto_axes
def raos(
    ship: Ship | Vessel,
    omega: ArrayLike,
    *,
    speed: ArrayLike,
    heading: ArrayLike,
    roll_amplitude: ArrayLike = RAO_AMPLITUDE_DEG * np.pi / 180,
    solver: Solver | None = None,
) -> Complex[Array, "6 *omega"]:
    """The complex RAOs of the centre of gravity, at the wave frequencies `omega` (rad/s).

    The first axis is surge, sway, heave (m/m), roll, pitch and yaw (rad/m). With the wave cos(ωe t)
    at the centre of gravity, a motion is Re[RAO · exp(iωe t)]. `speed` is in m/s. `heading` (rad)
    is where the waves travel: π for head seas, π/2 towards port. A ship's `roll_damping` is
    linearised at `roll_amplitude` (rad; 10° by default). `solver` chooses the theory, by default
    the strip theory of Salvesen, Tuck and Faltinsen.

    A ship follows a long wave, and hardly feels a short one:

    >>> import numpy as np
    >>> import diffsea
    >>> hull = diffsea.parametric_ship()
    >>> ship = diffsea.Ship(hull, draft=6.0, kg=6.5, roll_damping_ratio=0.08)
    >>> heave = diffsea.raos(ship, [0.2, 2.0], speed=0.0, heading=np.pi)[2]
    >>> print(f"{abs(heave[0]):.1f}, {abs(heave[1]):.1f} m/m")
    1.0, 0.0 m/m
    """
    vessel, omega = as_vessel(ship, solver), checks.real(omega)
    if np.ndim(roll_amplitude):
        raise InputError("roll_amplitude is a single number. Use jax.vmap for several.")
    check_frequencies(vessel._stations, omega)
    ranges.check("loading", rao_amplitude=roll_amplitude)
    speed, heading = as_condition(speed, heading)
    _check_speed(vessel, speed)
    values, found = _raos(vessel._measured(), omega, speed, heading, checks.real(roll_amplitude))
    warn_of(type(vessel), found)
    return values


@sharding.auto_axes
def girder_raos(
    ship: Ship | Vessel,
    omega: ArrayLike,
    *,
    x: ArrayLike,
    speed: ArrayLike,
    heading: ArrayLike,
    solver: Solver | None = None,
) -> Complex[Array, "2 *omega"]:
    """The complex RAOs of the vertical shear force and bending moment at `x` (m).

    The first axis is the net upward force forward of x (N), then the hogging moment about z = KG
    (N m), each per metre of wave amplitude. `omega` holds wave frequencies (rad/s). `speed` is in
    m/s, and `heading` in rad (π is head seas). Phases lead the wave at the centre of gravity.
    """
    vessel, omega = as_vessel(ship, solver), checks.real(omega)
    check_frequencies(vessel._stations, omega)
    vessel.check_position(x)
    condition = as_condition(speed, heading)
    values, found = _girder_raos(vessel._measured(), checks.real(x), omega, *condition)
    warn_of(type(vessel), found)
    return values


@stages.chain
def _respond(vessel: Vessel, sea: Sea, speed: Array, heading: Array) -> tuple[Motions, Findings]:
    motions = solve_grid(vessel, sea, speed, heading).motions(sea)
    return motions, diagnose(motions, sea)


@sharding.auto_axes
def respond(
    ship: Ship | Vessel,
    sea: Sea,
    *,
    speed: ArrayLike,
    heading: ArrayLike,
    solver: Solver | None = None,
) -> Motions:
    """The ship's `Motions` in an irregular sea, at `speed` (m/s) and `heading` (rad).

    `heading` is where the waves travel: π for head seas, π/2 towards port. `solver` chooses the
    theory, by default the strip theory of Salvesen, Tuck and Faltinsen. Unless the sea has an
    `omega_range`, wave frequencies run from below its energy to 10 √(g/L), or to 2.5 times its
    peak if that is more. A ship's `roll_damping` is linearised for this sea as a whole.

    >>> import numpy as np
    >>> import diffsea
    >>> hull = diffsea.parametric_ship()
    >>> ship = diffsea.Ship(hull, draft=6.0, kg=6.5, roll_damping_ratio=0.08)
    >>> sea = diffsea.Sea.jonswap(hs=5.0, tp=9.0)
    >>> motions = diffsea.respond(ship, sea, speed=7.0, heading=np.pi)
    >>> print(f"RMS pitch {np.degrees(motions.motion('pitch').std()):.0f}°")
    RMS pitch 2°
    >>> print(motions.relative_motion(108.0).std() > motions.elevation(108.0).std())
    True
    """
    vessel, condition = as_vessel(ship, solver), as_condition(speed, heading)
    _check_speed(vessel, speed)
    motions, found = _respond(vessel._measured(), sea, *condition)
    warn_of(type(vessel), found)
    return copied(motions, vessel=vessel)
