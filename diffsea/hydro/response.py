"""From a ship to its motions in regular waves and in a sea."""

import jax
import numpy as np
from jaxtyping import Array, ArrayLike, Complex

from diffsea.errors import InputError, warn
from diffsea.hull.ship import Ship
from diffsea.hydro.girder import as_strip_model, regular_loads
from diffsea.hydro.model import StripModel
from diffsea.hydro.motions import Motions
from diffsea.hydro.roll_damping import RAO_AMPLITUDE_DEG, warn_of_range
from diffsea.hydro.sea_lines import solve_lines
from diffsea.hydro.solver import Solver
from diffsea.hydro.vessel import OUTSIDE_SHARE, Vessel
from diffsea.numerics import checks
from diffsea.waves.sea import Sea

PACE_SHARE = 0.05  # of a sea's energy, beyond which to warn
WEAK_THEORY = (
    "the ship nearly keeps pace with the waves (|ωe| < 2U/L and < ω/2). Strip theory is weak "
    "there, and surge, sway and yaw are capped; treat those results as rough."
)


def as_vessel(ship: Ship | Vessel, solver: Solver | None) -> Vessel:
    if isinstance(ship, Ship):
        return StripModel(ship, solver)
    if not isinstance(ship, Vessel):
        raise InputError(
            f"This needs a ship, not a {type(ship).__name__}. Give Ship(hull, draft=..., kg=...)."
        )
    if solver is not None and solver != ship.solver:
        raise InputError("This model was built with another solver. Pass the solver only once.")
    return ship


def check_stability(gm: float, rolls: bool) -> None:
    """Refuse GM ≤ 0 if the waves excite roll, and warn otherwise."""
    if gm > 0:
        return
    cause = f"GM is {gm:.3f} m, so the ship cannot float upright."
    if rolls:
        raise InputError(f"{cause} Lower kg or widen the hull.")
    warn(f"{cause} Only the results in long-crested head and following seas hold.")


def keeps_pace(
    omega: ArrayLike, encounter: ArrayLike, speed: ArrayLike, length: ArrayLike
) -> Array:
    """Which waves are met too slowly for strip theory."""
    return (abs(encounter) < 2 * speed / length) & (abs(encounter) < omega / 2)  # type: ignore


def as_condition(speed: ArrayLike, heading: ArrayLike) -> tuple[Array, Array]:
    if np.ndim(speed) or np.ndim(heading):
        raise InputError("speed and heading are single numbers. Use jax.vmap for several.")
    checks.non_negative(speed=speed)
    checks.finite(heading=heading)
    degrees = "heading is {:g} rad, over two turns. Give radians: π is head seas."
    checks.expect(lambda angle: np.abs(angle) <= 4 * np.pi, degrees, heading)
    return checks.real(speed), checks.real(heading)


def _check_result(vessel: Vessel, omega: Array, speed: Array, heading: Array, share: Array) -> None:
    if not checks.is_concrete(vessel, omega, speed, heading, share):
        return
    if not isinstance(vessel, StripModel):
        with jax.ensure_compile_time_eval():
            outside = jax.device_get(vessel.outside(omega, heading, share))
        for cause, message in vessel.range_warnings().items():
            if outside[cause] > OUTSIDE_SHARE:
                warn(f"Some {message}")
        return
    w, beta, u = np.asarray(omega), np.asarray(heading), float(speed)
    rolls = bool(np.any(np.abs(np.sin(beta)) > 1e-6))
    check_stability(float(vessel.hydrostatics.gm), rolls)
    if rolls and vessel.ship.roll_damping is not None:
        with jax.ensure_compile_time_eval():
            warn_of_range(jax.device_get(vessel.damping_figures(speed)))
    encounter = w - w**2 * u * np.cos(beta) / float(vessel.g)
    weak = keeps_pace(w, encounter, u, float(vessel.ship.hull.length_pp))
    if np.sum(weak * np.asarray(share)) > PACE_SHARE:
        warn(
            f"At {u:g} m/s, from ω = {w[weak].min():.3g} to {w[weak].max():.3g} rad/s {WEAK_THEORY}"
        )


@jax.jit
def _raos(vessel: Vessel, omega: Array, speed: Array, heading: Array, amplitude: Array) -> Array:
    vessel = vessel.linearised(speed, amplitude)
    return vessel.raos(omega.ravel(), speed, heading).reshape(6, *omega.shape)


def raos(
    ship: Ship | Vessel,
    omega: ArrayLike,
    *,
    speed: ArrayLike,
    heading: ArrayLike,
    roll_amplitude: ArrayLike = RAO_AMPLITUDE_DEG * np.pi / 180,
    solver: Solver | None = None,
) -> Complex[Array, "6 *omega"]:
    """Surge, sway, heave (m/m), roll, pitch and yaw (rad/m) of the centre of gravity.

    With the wave cos(ωe t) at the centre of gravity, a motion is Re[RAO · exp(iωe t)]. `heading`
    is where the waves travel: π for head seas, π/2 towards port. A ship's `roll_damping` is
    linearised at `roll_amplitude` (rad; 10° by default).
    """
    vessel, omega = as_vessel(ship, solver), checks.real(omega)
    if np.ndim(roll_amplitude):
        raise InputError("roll_amplitude is a single number. Use jax.vmap for several.")
    checks.non_negative(omega=omega, roll_amplitude=roll_amplitude)
    speed, heading = as_condition(speed, heading)
    vessel.check_speed(speed)
    _check_result(vessel, omega, speed, heading, checks.real(1.0))
    return _raos(vessel, omega, speed, heading, checks.real(roll_amplitude))


def girder_raos(
    ship: Ship | Vessel,
    omega: ArrayLike,
    *,
    x: ArrayLike,
    speed: ArrayLike,
    heading: ArrayLike,
    solver: Solver | None = None,
) -> Complex[Array, "2 *omega"]:
    """The shear force (N/m) and bending moment (N m/m) at x; see `Motions.bending_moment`."""
    model, omega = as_strip_model(as_vessel(ship, solver)), checks.real(omega)
    checks.non_negative(omega=omega)
    model.check_position(x)
    loads = regular_loads(model, checks.real(x), omega.ravel(), *as_condition(speed, heading))
    return loads.reshape(2, *omega.shape)


@jax.jit
def _respond(vessel: Vessel, sea: Sea, speed: Array, heading: Array) -> Motions:
    return solve_lines(vessel, sea, speed, heading).motions(sea)


def respond(
    ship: Ship | Vessel,
    sea: Sea,
    *,
    speed: ArrayLike,
    heading: ArrayLike,
    solver: Solver | None = None,
) -> Motions:
    """The ship's motions in a sea, at `speed` (m/s) and `heading` (rad; π is head seas).

    Unless the sea has an `omega_range`, wave frequencies run from below its energy to the larger
    of 2.5 rad/s and 8 √(g/L). A ship's `roll_damping` is linearised for this sea as a whole.
    """
    vessel, condition = as_vessel(ship, solver), as_condition(speed, heading)
    vessel.check_speed(speed)
    motions = _respond(vessel, sea, *condition)
    if checks.is_concrete(motions):
        variance = np.asarray(motions.process.variance)
        share = checks.real(variance / max(variance.sum(), 1e-30))
        _check_result(motions.vessel, motions.omega, motions.speed, motions.heading, share)
    return motions
