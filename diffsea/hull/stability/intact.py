"""Intact stability: righting arms, the IS Code's criteria, and GM in a wave."""

from functools import partial

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float, Scalar

from diffsea.errors import InputError
from diffsea.hull.loading.ship import Ship
from diffsea.hull.stability.heeled import balanced
from diffsea.hull.stability.weather import Weather, Windage, weather
from diffsea.numerics import batching, checks, ranges, safe, sharding, stages
from diffsea.numerics.batching import chunked_map
from diffsea.numerics.replace import copied

# The least values of the IS Code 2008, part A, 2.2, in m·rad, m and rad. Our copy is second-hand.
REQUIRED = dict(
    area_to_30=0.055,
    area_to_40=0.090,
    area_30_to_40=0.030,
    arm_beyond_30=0.20,
    angle_of_greatest_arm=np.radians(25),
    gm=0.15,
)
HEELS = tuple(np.radians(np.linspace(0, 90, 37)).tolist())
_THIRTY = 12  # its place among them
_AT_ONCE = 8
_STEEPNESS = 1 / 60
# GM in a wave is the arm's slope over this heel, so that a flat counter immerses smoothly.
_SMALL = np.radians(1.0)


class Stability(eqx.Module):
    """A ship's intact stability at free trim, as `intact_stability` returns it.

    - `heel` (rad) and `arm` (m): the curve of righting arms, every 2.5° up to 90°.
    - `area_to_30`, `area_to_40`, `area_30_to_40` (m·rad): the areas under it between those angles.
    - `greatest_arm` (m), `angle_of_greatest_arm` (rad), and `arm_beyond_30`, the greatest from 30°.
      These and the areas stop at the `flooding_angle` (rad).
    - `gm` (m) in still water, and `gm_on_crest` and `gm_in_trough` with those amidships.
    - `weather`: the `wind_arm`, `heel`, `greatest_heel`, `roll` and `area_ratio` (b/a) of the
      weather criterion, or None if there was no windage.
    """

    heel: Float[Array, " heels"]
    arm: Float[Array, " heels"]
    area_to_30: Scalar
    area_to_40: Scalar
    area_30_to_40: Scalar
    arm_beyond_30: Scalar
    greatest_arm: Scalar
    angle_of_greatest_arm: Scalar
    gm: Scalar
    gm_on_crest: Scalar
    gm_in_trough: Scalar
    flooding_angle: Scalar
    weather: Weather | None

    @property
    def gm_swing(self) -> Scalar:
        """GM in the trough less GM on the crest, in m. It drives parametric roll."""
        return self.gm_in_trough - self.gm_on_crest

    @property
    def ratios(self) -> dict[str, Scalar]:
        """Each checked criterion of the IS Code 2008, over its requirement. 1 or more passes."""
        ratios = {name: getattr(self, name) / least for name, least in REQUIRED.items()}
        if wind := self.weather:
            heel = wind.greatest_heel / jnp.maximum(wind.heel, 1e-6)
            ratios |= dict(wind_heel=heel, weather_areas=wind.area_ratio)
        return ratios


def _afloat(ship: Ship, heel: Array, crest: Array) -> tuple[Array, Array]:
    kg = ship.kg + ship._free_surface_loss() + ship.check_deck("Stability")
    return balanced(ship.hull, ship.draft, ship.trim, kg, heel, crest)


@stages.stage("the righting arms")
def _in_block(ship: Ship, cases: tuple[Array, Array]) -> tuple[Array, Array]:
    return chunked_map(partial(_afloat, ship), *cases, chunk=_AT_ONCE)


def _solved(ship: Ship, heels: Array, crests: ArrayLike) -> tuple[Array, Array]:
    found = stages.in_blocks(partial(_in_block, ship), (heels, crests), _AT_ONCE)
    return batching.take(found, np.arange(heels.shape[0]))


@stages.stage("the angles of heel", light=True)
def _cases(length: Array, flooding: Array, height: Array | None) -> tuple[Array, Array]:
    crest = (_STEEPNESS * length if height is None else height) / 2
    extra = jnp.stack([jnp.minimum(flooding, np.radians(40)), _SMALL, _SMALL])
    return jnp.concatenate([np.array(HEELS), extra]), crest * np.r_[np.zeros(len(HEELS)), 0, 1, -1]


def _peak(arms: Array, end: Array) -> tuple[Array, Array]:
    """The greatest up to the place `end`, and its place, by a parabola through three."""
    within = jnp.where(np.arange(arms.size) <= end, arms, -jnp.inf)
    at = jnp.clip(jnp.argmax(within), 1, arms.size - 2)
    before, here, after = arms[at + np.arange(-1, 2)]
    slope, bend = (after - before) / 2, 2 * here - before - after
    shift = jnp.where(bend > 0, jnp.clip(safe.divide(slope, bend), -1, 1), jnp.sign(slope))
    shift = jnp.minimum(shift, end - at)
    return here + slope * shift - bend * shift**2 / 2, at + shift


@stages.stage("the stability criteria", light=True)
def _judged(
    ship: Ship, heels: Array, arms: Array, heights: Array, flooding: Array, windage: Windage | None
) -> Stability:
    heel, curve = heels[: len(HEELS)], arms[: len(HEELS)]
    on_crest, in_trough = arms[-2:] / np.sin(_SMALL)
    reaches_30 = flooding >= HEELS[_THIRTY] - 1e-9
    # The area under the curve is the work of heeling, which has raised G above B.
    to_40 = heights[-3] - heights[0]
    to_30 = jnp.where(reaches_30, heights[_THIRTY] - heights[0], to_40)
    greatest, place = _peak(curve, flooding / HEELS[1])
    dry = jnp.where(heel <= flooding + 1e-9, curve, -jnp.inf)
    beyond = jnp.where(place > _THIRTY, greatest, safe.greatest(dry[_THIRTY:]))
    return Stability(
        heel=heel,
        arm=curve,
        area_to_30=to_30,
        area_to_40=to_40,
        area_30_to_40=to_40 - to_30,
        arm_beyond_30=jnp.where(reaches_30, beyond, 0.0),
        greatest_arm=greatest,
        angle_of_greatest_arm=place * HEELS[1],
        gm=ship.hydrostatics.gm,
        gm_on_crest=on_crest,
        gm_in_trough=in_trough,
        flooding_angle=flooding,
        weather=windage and weather(ship, windage, heel, curve, flooding),
    )


@stages.chain
def stability_of(
    ship: Ship, flooding: Array, height: Array | None, windage: Windage | None
) -> Stability:
    ship = ship._measured().at_its_draft()
    heels, crests = _cases(ship.hull.length_pp, flooding, height)
    # What does not float the ship would only make these stages compile again.
    bare = copied(ship, foils={}, mass_distribution=None, given_gyradii=None)
    return _judged(bare, heels, *_solved(bare, heels, crests), flooding, windage)


def _check_ship(ship: Ship) -> None:
    if not isinstance(ship, Ship):
        raise InputError(f"Stability needs a Ship with offsets, not a {type(ship).__name__}.")
    ship.check_deck("Stability")


def check_windage(ship: Ship, height: ArrayLike) -> None:
    below = "windage_height is {:g} m, under the draft of {:g} m. Measure it from the baseline."
    checks.require(np.greater, below, height, ship.draft)


@sharding.auto_axes
def righting_arm(ship: Ship, heel: ArrayLike) -> Array:
    """The righting arm GZ (m) at each `heel` (rad, starboard down), with the ship free to trim.

    The hull is watertight up to its last offsets, with a straight deck between them. It keeps its
    displacement and centre of gravity. The arm is NaN at a heel where the ship finds no balance.

    >>> import numpy as np
    >>> import diffsea
    >>> ship = diffsea.Ship(diffsea.parametric_ship(), draft=6.0, kg=6.5)
    >>> arm = diffsea.righting_arm(ship, np.radians(2.0))
    >>> print(f"{arm / np.sin(np.radians(2.0)) / ship.hydrostatics.gm:.1f}")
    1.0
    """
    _check_ship(ship)
    heel = checks.real(heel)
    checks.finite(heel=heel)
    degrees = "heel is {:g} rad, over half a turn. Give radians, not degrees."
    checks.require(lambda angle: np.abs(angle) < 3.2, degrees, heel)
    if not heel.size:
        return heel
    arms = _solved(ship._measured().at_its_draft(), heel.ravel(), np.zeros(heel.size))[0]
    return jnp.reshape(arms, heel.shape)


@sharding.auto_axes
def intact_stability(
    ship: Ship,
    *,
    flooding_angle: ArrayLike | None = None,
    wave_height: ArrayLike | None = None,
    windage_area: ArrayLike | None = None,
    windage_height: ArrayLike | None = None,
) -> Stability:
    """The ship's `Stability`: its righting arms, the IS Code's criteria, and GM in a wave.

    `flooding_angle` (rad) is the heel at which an opening immerses. The wave is as long as the ship
    and `wave_height` (m) from trough to crest, by default Lpp/60. The ship is balanced on it as if
    it stood still. Free surfaces count as a rise of G. The weather criterion is checked if the
    side above water has a `windage_area` (m²), centred at `windage_height` (m) above the baseline.

    >>> import diffsea
    >>> ship = diffsea.Ship(diffsea.parametric_ship(), draft=6.0, kg=6.5)
    >>> print(min(diffsea.intact_stability(ship).ratios.values()) > 1)
    True
    """
    _check_ship(ship)
    flooding = checks.real(np.pi / 2 if flooding_angle is None else flooding_angle)
    size = ranges.size_of(ship.hull)
    ranges.check("stability", size, flooding_angle=flooding, wave_height=wave_height)
    ranges.check("stability", size, windage_area=windage_area, windage_height=windage_height)
    wave_height = None if wave_height is None else checks.real(wave_height)
    if (windage_area is None) != (windage_height is None):
        raise InputError("The weather criterion needs both windage_area and windage_height.")
    windage = None
    if windage_area is not None and windage_height is not None:
        windage = Windage(*checks.scalars(windage_area=windage_area, windage_height=windage_height))
        check_windage(ship, windage_height)
    return stability_of(ship, flooding, wave_height, windage)
