"""Wave resistance from the hull's own shape, and the change that it makes to Holtrop's total."""

from typing import Any

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.errors import InputError, warn
from diffsea.hull.loading.ship import Ship
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks, sharding, stages
from diffsea.powering.calm import Numbers, Resistance, resistance
from diffsea.solvers.choice import as_vessel
from diffsea.solvers.steady.far_waves import wave_making
from diffsea.solvers.steady.mesh import hull_nodes

PANELS, STERN = 60, 0.5
FULLEST, FROUDES = 0.70, (0.2, 0.35)
_SLACK = 0.005  # so that a hull or a speed that is nominally at a limit is inside it


def froude_and_force(ship: Ship, speed: Array) -> tuple[Array, Array]:
    """Fn, and the unit of `wave_making`."""
    length = ship.hull.length_pp
    return speed / jnp.sqrt(ship.g * length), ship.rho * ship.g * length**3


def out_of_range(ship: Ship, speed: ArrayLike) -> list[str]:
    """What lies outside the method's range. Nothing is said of a traced number."""
    found: list[str] = []
    if checks.is_concrete(speed) and not np.asarray(speed).any():
        return found
    block, depth = ship.hydrostatics.block_coefficient, ship.transom_immersion
    if checks.is_concrete(block) and float(block) > FULLEST + _SLACK:
        found.append(f"the block coefficient is {block:.2f} (valid up to {FULLEST:.2f})")
    if checks.is_concrete(ship.g, ship.hull.length_pp, speed):
        moving, g, (low, high) = np.extract(speed, speed), float(ship.g), FROUDES
        froudes = moving / np.sqrt(g * float(ship.hull.length_pp))
        worst = froudes[abs(froudes - (low + high) / 2).argmax()]
        if not low - _SLACK < worst < high + _SLACK:
            found.append(f"the Froude number is {worst:.3g} (valid from {low:g} to {high:g})")
        # Any deeper, and the still water's pressure at its foot is over half the stream's.
        if checks.is_concrete(depth) and float(depth) > (dry := moving.min() ** 2 / (4 * g)):
            found.append(f"the transom is {depth:.2f} m deep (taken as dry, up to {dry:.2f} m)")
    return found


def warn_of_range(ship: Ship, speed: ArrayLike) -> None:
    if outside := out_of_range(ship, speed):
        warn(
            f"Wave resistance by panels is outside its range: {'; '.join(outside)}. It may rank "
            "hulls worse than Holtrop's method there.",
            topic="wave resistance by panels",
        )


@stages.chain
def _wave_resistance(ship: Ship, speed: Array, sterns: Array, *, along: int) -> Array:
    froudes, force = froude_and_force(ship, speed.ravel())
    found = wave_making(hull_nodes(ship, along=along), froudes, sterns.ravel())
    return force * found.reshape(speed.shape + sterns.shape)


@sharding.auto_axes
def wave_resistance(
    ship: Ship | Vessel, *, speed: Numbers, stern_weight: Numbers = STERN, panels: int = PANELS
) -> Array:
    """The resistance (N) of the waves that the ship makes, at one or more speeds (m/s).

    Panels on the hull and the water solve the waves on the flow round the double body, at the
    static draft and trim and with a dry transom. The resistance is the energy that the far waves
    carry away. It is for block coefficients up to 0.70 and Froude numbers from 0.2 to 0.35, and
    serves for the change between two hulls, not for the level: see `powering.resistance_by_panels`.

    - `stern_weight`: the factor on the waves that start at the stern, which potential flow
      overstates. 1 is pure theory. The default was chosen on Todd's Series 60. A list adds a last
      axis to the result, at no further cost.
    - `panels`: how many lie along the hull. The other counts follow, so memory grows with its
      fourth power.

    Each speed takes about a second.

    >>> import diffsea
    >>> ship = diffsea.Ship(diffsea.wigley(), draft=6.25, kg=4.0)
    >>> print(f"{diffsea.wave_resistance(ship, speed=10.0, panels=30) / 1000:.0e} kN")
    7e+01 kN
    """
    speeds, sterns = checks.real(speed), checks.real(stern_weight)
    checks.non_negative(speed=speeds, stern_weight=sterns)
    if not (isinstance(panels, int | np.integer) and 20 <= panels <= 120):
        raise InputError(f"panels is {panels!r}. Give a whole number from 20 to 120.")
    if not isinstance(ship, Ship):
        ship = as_vessel(ship).with_hull("Wave resistance").ship
    ship = ship._measured().at_its_draft()
    warn_of_range(ship, speeds)
    return _wave_resistance(ship, speeds, sterns, along=int(panels))


def without_waves(calm: Resistance) -> Array:
    return calm.total - calm.calibration * calm.wave


def resistance_by_panels(
    ship: Ship,
    parent: Ship,
    *,
    speed: Numbers,
    stern_weight: ArrayLike = STERN,
    panels: int = PANELS,
    **options: Any,
) -> Array:
    """The total calm-water resistance (N) of a `ship` that was derived from a `parent`.

    `resistance`, with its `options`, sets the parent's level and gives the change in all but the
    waves. `wave_resistance` gives the change in those, which is added. `speed` is in m/s.
    """
    if np.ndim(stern_weight):
        raise InputError("stern_weight is a single number here. Use jax.vmap for several.")
    old, new = (resistance(one, speed=speed, **options) for one in (parent, ship))
    before, after = (
        wave_resistance(one, speed=speed, stern_weight=stern_weight, panels=panels)
        for one in (parent, ship)
    )
    return old.total + (without_waves(new) - without_waves(old)) + (after - before)
