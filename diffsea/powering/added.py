"""Added resistance in waves."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea.errors import check_choice
from diffsea.hull.loading.ship import Ship
from diffsea.motions.cautions import Findings, warn_of
from diffsea.motions.hull_vessel import HullVessel
from diffsea.motions.motions import Motions
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks, safe, sharding
from diffsea.numerics.quadrature import trapezoid_weights
from diffsea.numerics.trig import cis, direction_cosines
from diffsea.powering.form import Form, measure_form
from diffsea.powering.snnm import snnm
from diffsea.solvers.choice import as_vessel
from diffsea.solvers.response import as_condition, diagnose_regular, respond
from diffsea.solvers.settings import Solver
from diffsea.waves.dispersion import wave_number
from diffsea.waves.encounter import encounter_frequency
from diffsea.waves.sea import Sea

METHODS = ("strip", "snnm")
FASTEST = 0.3
_PLACES = 81
TOO_FAST = f"the Froude number is above {FASTEST}, where added resistance may be much too high"


def radiated(
    vessel: HullVessel, raos: Complex[Array, "6 n"], omega: Array, speed: Array, heading: Array
) -> Array:
    """The momentum that the sections' waves carry off, ∫ b |V|² (m − κ) dx / 2ωe, over ζ².

    b is a section's damping, and V its vertical velocity through the water. κ = k cos β is the
    incident wave number along the ship, and m = −∂ arg V / ∂x that of the waves sent out. With
    m = 0 this is Gerritsma and Beukelman's formula. But a ship that lies still in short waves sends
    them on as they came, with m = κ, and that costs it nothing.
    """
    wetted, k = vessel.ship.wetted, wave_number(omega, vessel.g)
    # The wave's phase must be followed where the stations are far apart.
    places = wetted.x[0] + (wetted.x[-1] - wetted.x[0]) * np.linspace(0, 1, _PLACES)
    between = jax.vmap(lambda unit: jnp.interp(places, wetted.x, unit))(np.eye(wetted.x.size))
    x, kappa = (places - vessel.hydrostatics.lcb)[None], k * direction_cosines(heading)[0]
    omega_e = omega - kappa * speed
    # The wave is felt at the section's mean depth, and under a bulb's narrow neck no deeper.
    mean = wetted.area / (wetted.breadth + 1e-6 * vessel.length_pp)
    felt = mean / (1 + safe.divide(mean, 1.5 * wetted.depth + 1e-6) ** 6) ** (1 / 6)
    water = omega[:, None] * jnp.exp(-k[:, None] * (felt @ between)[None])
    phase = cis(-kappa[:, None] * x)
    heave, pitch = raos[2][:, None], raos[4][:, None]
    hull = omega_e[:, None] * (heave - x * pitch) - 1j * speed * pitch
    # |V|² (m − κ) = −Im V* (∂/∂x + iκ) V, and `change` is the last factor times each node's dx.
    dx, ends = trapezoid_weights(places)[None], jnp.pad(water, [(0, 0), (1, 1)], mode="edge")
    change = (1j * kappa[:, None] * hull - omega_e[:, None] * pitch) * dx
    change -= (ends[:, 2:] - ends[:, :-2]) / 2 * phase
    flux = -jnp.imag(jnp.conj(hull - water * phase) * change)
    damping = vessel.flow.section_damping(omega_e, speed) @ between
    # No wave can run aft with more momentum than a head sea has, so thrust here is an error.
    return jnp.maximum(jnp.sum(damping * flux, axis=1) / 2, 0)


def bluntness(x: Array, breadth: Array, angle: Array) -> Array:
    """B · B_f = ∫ sin²(θ + angle) sin θ dl, over the part of the waterline that the waves reach."""
    dx, dy = jnp.pad(jnp.diff(x), 1), -jnp.diff(jnp.pad(breadth, 1)) / 2
    facing = jnp.cos(angle) * dy[None] + jnp.sin(angle) * np.array([[1], [-1]]) * dx[None]
    return jnp.sum(jnp.maximum(facing, 0) ** 2 * (dy / (dx**2 + dy**2 + 1e-12))[None])


def speed_gain(blunt: Array) -> Array:
    """NMRI's B_f · C_U, with C_U = max(68 − 310 B_f, 10), but held level where that would fall.

    As published it halves from B_f = 0.11 to 0.19, and would reward a blunter bow.
    """
    fine = jnp.clip(blunt, 0, 68 / 620)
    hump = fine * (68 - 310 * fine)
    return hump + safe.at_least(10 * blunt - 68**2 / 1240, 0.0, 0.5)


def reflected(vessel: HullVessel, form: Form, omega: Array, speed: Array, angle: Array) -> Array:
    """NMRI's ½ρgB B_f α_d (1 + C_U Fn) over ζ², with Lang and Mao's α_d = 1 − exp(−2 k_e T).

    α_d is the share of the encountered wave's energy that lies above the keel. A ship rides a long
    wave and does not reflect it, so the term fades out from λ/L = 1.25 to 2.5, where SNNM's ends.
    """
    wetted, g, lpp = vessel.ship.wetted, vessel.g, vessel.length_pp
    blunt = bluntness(wetted.x, wetted.breadth, angle) / form.beam
    size = blunt + speed_gain(blunt) * speed / jnp.sqrt(g * lpp)
    encountered = wave_number(encounter_frequency(omega, speed, np.pi - angle, g), g)
    short = safe.smoothstep(2.5 * lpp * wave_number(omega, g) / (2 * np.pi) - 1)
    return vessel.rho * g / 2 * form.beam * size * short * -jnp.expm1(-2 * encountered * form.draft)


def per_wave(
    vessel: HullVessel, method: str, raos: Array, omega: Array, speed: Array, heading: Array
) -> Float[Array, " n"]:
    """N per m² of wave amplitude, at one heading."""
    form, lpp = measure_form(vessel.ship), vessel.length_pp
    cos, sin = direction_cosines(heading)
    angle = jnp.arctan2(jnp.hypot(sin, 1e-6), -cos)
    kyy = vessel.ship.gyradii[1] / lpp
    fitted = vessel.rho * vessel.g * snnm(form, lpp, kyy, omega, speed, angle, vessel.g)
    if method == "snnm":
        return fitted
    own = radiated(vessel, raos, omega, speed, heading)
    own += reflected(vessel, form, omega, speed, angle)
    return safe.joined(angle, 3 / 8 * np.pi, np.pi / 8, own, fitted)


@sharding.auto_axes
@partial(jax.jit, static_argnames="method")
def per_component(motions: Motions, method: str, speed: Array | None = None) -> Array:
    """`per_wave` for the components of these motions' sea, at their speed or at another."""
    vessel = motions.vessel.with_hull("Added resistance")
    count = vessel.quadrature.frequencies
    at = motions.speed if speed is None else speed

    def direction(raos: Array, omega: Array, heading: Array) -> Array:
        # Heave and pitch do not depend on the roll's damping.
        solved = raos if speed is None else None
        raos = vessel.by_sections(omega, at, heading, omega[:: count - 1], solved)
        return per_wave(vessel, method, raos, omega, at, heading)

    raos, omega = motions.process.transfer.reshape(6, -1, count), motions.omega.reshape(-1, count)
    return jax.vmap(direction, (1, 0, 0))(raos, omega, motions.heading[::count]).ravel()


def in_sea(motions: Motions, method: str, speed: Array | None = None) -> Array:
    """The mean added resistance, 2 ∫ S · R/ζ² dω, in N."""
    return 2 * per_component(motions, method, speed) @ motions.process.variance


def too_fast(vessel: Vessel, speed: ArrayLike) -> Array:
    return jnp.greater(speed, (FASTEST + 1e-3) * jnp.sqrt(vessel.g * vessel.length_pp))


def warn_if_fast(vessel: Vessel, speed: ArrayLike) -> None:
    checks.expect(np.logical_not, f"Here {TOO_FAST}.", too_fast(vessel, speed))


@partial(jax.jit, static_argnames="method")
def _regular(
    vessel: HullVessel, method: str, omega: Array, speed: Array, heading: Array
) -> tuple[Array, Findings]:
    flat = vessel.solvable(omega.ravel())
    found = per_wave(vessel, method, vessel.by_sections(flat, speed, heading), flat, speed, heading)
    return found.reshape(omega.shape), diagnose_regular(vessel, omega, speed, heading)


@sharding.auto_axes
def added_resistance(
    ship: Ship | Vessel,
    omega: ArrayLike,
    *,
    speed: ArrayLike,
    heading: ArrayLike,
    method: str = "strip",
    solver: Solver | None = None,
) -> Array:
    """The mean added resistance in regular waves, in N per m² of wave amplitude.

    `omega` is the wave frequency (rad/s), `speed` is in m/s, and `heading` in rad (π is head seas).
    The result is negative where the waves push the ship along.

    - "strip" follows the hull's shape and motions: the momentum of the waves that its sections
      radiate, plus NMRI's reflection from the waterline. It covers waves within 45° of the bow, and
      passes smoothly into SNNM, which alone covers beam to following seas.
    - "snnm" is that regression on the main dimensions, at every heading.

    >>> import numpy as np
    >>> import diffsea
    >>> ship = diffsea.Ship(diffsea.parametric_ship(), draft=6.0, kg=6.5)
    >>> omega = [1.5, 0.7, 0.3]
    >>> short, peak, long = diffsea.added_resistance(ship, omega, speed=7.0, heading=np.pi)
    >>> print(peak > short > long)
    True
    """
    check_choice("method of added resistance", method, METHODS)
    vessel, omega = as_vessel(ship, solver).with_hull("Added resistance"), checks.real(omega)
    checks.non_negative(omega=omega)
    found, findings = _regular(vessel, method, omega, *as_condition(speed, heading))
    warn_of(type(vessel), findings)
    warn_if_fast(vessel, speed)
    return found


def mean_added_resistance(
    ship: Ship | Vessel,
    sea: Sea,
    *,
    speed: ArrayLike,
    heading: ArrayLike,
    method: str = "strip",
    solver: Solver | None = None,
) -> Array:
    """The mean added resistance (N) in a sea: 2 ∬ S(ω, β) · R/ζ² dω dβ.

    `speed` is in m/s and `heading` in rad (π is head seas). `method` is "strip" or "snnm", as for
    `added_resistance`. Short waves make much of it, so do not cut the sea's `omega_range` short.
    """
    check_choice("method of added resistance", method, METHODS)
    motions = respond(ship, sea, speed=speed, heading=heading, solver=solver)
    warn_if_fast(motions.vessel, speed)
    return in_sea(motions, method)
