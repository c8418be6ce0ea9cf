"""A hull with its loading."""

from collections.abc import Callable, Mapping, Sequence

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.errors import InputError, warn
from diffsea.hull.fittings.damping import BareHull, DecayDamping, Ikeda
from diffsea.hull.fittings.foils import Foil, check_foils
from diffsea.hull.fittings.tank import UTank
from diffsea.hull.geometry.base import Padded, padded
from diffsea.hull.geometry.hydrostatics import Hydrostatics, compute_hydrostatics, integrated
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.geometry.wetted import WettedHull, waterline_height, wetted_hull
from diffsea.hull.loading.floating import (
    check_afloat,
    check_breadth,
    check_deck,
    check_loading,
    equilibrium,
    float_at,
)
from diffsea.hull.loading.weights import MassDistribution, check_masses, like_buoyancy
from diffsea.numerics import checks, ranges, sharding, stages
from diffsea.numerics.constants import GRAVITY, SEA_WATER
from diffsea.numerics.exporting import exportable
from diffsea.numerics.memo import Memoised, once_per_trace
from diffsea.numerics.replace import Keys, copied, replaceable

_INSTEAD = dict(draft="displacement", displacement="draft", trim="lcg", lcg="trim")


def _inherited(fields: Keys, changes: Keys) -> Keys:
    """What was given before, unless a change takes its place, as a draft does a displacement's."""
    given = {name.removeprefix("given_"): v for name, v in fields.items() if v is not None}
    return {name: v for name, v in given.items() if changes.get(_INSTEAD.get(name, "")) is None}


@stages.stage("the free surfaces", light=True)
def _with_free_surface(frozen: Hydrostatics, tank: UTank | None, slack: ArrayLike) -> Hydrostatics:
    loss = 0.0 if tank is None else tank._loss_of_gm(frozen.volume)
    return copied(frozen, gm=frozen.gm - loss - slack)


@exportable
class Ship(Memoised):
    """A hull with its loading, floating upright. Lengths are in m.

    - `draft` is amidships, and `trim` is the draft aft less the draft forward. They set the mass.
    - Or give the `displacement` (kg), and perhaps `lcg` from the aft perpendicular. The draft, and
      with `lcg` the trim, then follow differentiably.
    - `kg`: the centre of gravity above the baseline. It lies over the centre of buoyancy.
    - `gyradii`: for roll, pitch and yaw, without added mass. By default 0.37 B, L/4 and L/4.
    - `roll_damping_ratio`: linear viscous roll damping, as a fraction of critical.
    - `roll_damping`: an `Ikeda` or a `DecayDamping`, which adds damping that grows with the roll
      and is linearised for each sea. A ship with neither has Ikeda's damping for its bare hull.
    - `free_surface`: the loss of GM to slack tanks. It lowers the righting arms, but G stays.
    - `foils`: a dict of `Foil` by name, such as a rudder, a skeg and fins.
    - `tank`: a `UTank`. Its free surface lowers the GM and the righting arms.
    - `mass_distribution`: for the girder loads. It also sets the default pitch and yaw gyradii.
    - `rho`, `g`: the water's density (kg/m³) and gravity (m/s²).

    `dataclasses.replace` and `equinox.tree_at` keep what was given, and the rest follows afresh:
    a ship given by its displacement keeps it with another hull.

    >>> import diffsea
    >>> hull = diffsea.parametric_ship()
    >>> ship = diffsea.Ship(hull, draft=6.0, kg=6.5, roll_damping_ratio=0.08)
    >>> print(9000 < ship.hydrostatics.displacement / 1000 < 10_000)  # tonnes
    True
    >>> print(f"freeboard {ship.freeboard(60.0):.1f} m")
    freeboard 6.0 m
    """

    hull: Hull
    given_draft: Float[Array, ""] | None
    kg: Float[Array, ""]
    given_trim: Float[Array, ""] | None
    given_displacement: Float[Array, ""] | None
    given_lcg: Float[Array, ""] | None
    given_gyradii: Float[Array, "3"] | None
    given_roll_damping_ratio: Float[Array, ""] | None
    roll_damping: Ikeda | DecayDamping | None
    mass_distribution: MassDistribution | None
    rho: Float[Array, ""]
    g: Float[Array, ""]
    foils: dict[str, Foil]
    tank: UTank | None
    free_surface: Float[Array, ""] | None

    @replaceable(_inherited)
    def __init__(
        self,
        hull: Hull,
        *,
        draft: ArrayLike | None = None,
        kg: ArrayLike,
        trim: ArrayLike = 0.0,
        displacement: ArrayLike | None = None,
        lcg: ArrayLike | None = None,
        gyradii: ArrayLike | Sequence[ArrayLike] | None = None,
        roll_damping_ratio: ArrayLike | None = None,
        roll_damping: Ikeda | DecayDamping | None = None,
        mass_distribution: MassDistribution | None = None,
        rho: ArrayLike = SEA_WATER,
        g: ArrayLike = GRAVITY,
        foils: Mapping[str, Foil] | None = None,
        tank: UTank | None = None,
        free_surface: ArrayLike | None = None,
    ) -> None:
        ranges.check("water", rho=rho, g=g)
        if (draft is None) == (displacement is None) or (draft is not None and lcg is not None):
            raise InputError("Give either the draft and any trim, or the displacement and any lcg.")
        known = checks.is_concrete(hull, draft, trim, displacement, lcg, rho)
        check_breadth(hull)
        size = ranges.size_of(hull)
        ranges.check("loading", size, draft=draft, trim=trim, displacement=displacement, lcg=lcg)
        ranges.check("loading", size, kg=kg, gyradii=gyradii, free_surface=free_surface)
        ranges.check("loading", roll_damping_ratio=roll_damping_ratio)
        if displacement is not None and known:
            with jax.ensure_compile_time_eval():
                draft, trim = self._memo["afloat"] = float_at(hull, displacement, lcg, trim, rho)
        elif displacement is not None:
            check_loading(hull, displacement, lcg, trim)
        if roll_damping is None or isinstance(roll_damping, BareHull):
            roll_damping = BareHull() if roll_damping_ratio is None else None
        ratio = None if roll_damping_ratio is None else checks.real(roll_damping_ratio)
        self.given_roll_damping_ratio = ratio
        self.free_surface = None if free_surface is None else checks.real(free_surface)
        if not isinstance(roll_damping, Ikeda | DecayDamping | None):
            raise InputError(
                "roll_damping takes an Ikeda or a DecayDamping. "
                "Give a plain fraction of critical damping as roll_damping_ratio."
            )
        if not isinstance(tank, UTank | None):
            raise InputError(f"tank is a {type(tank).__name__}. Give a UTank, or None.")
        self.foils = dict(foils) if isinstance(foils, Mapping) else foils or {}
        check_foils(self.foils, size)
        ranges.check("loading", size, **vars(roll_damping) if roll_damping else {})
        if tank:
            tank._check_inside(hull)
        self.hull, self.roll_damping, self.tank = hull, roll_damping, tank
        self.kg = checks.real(kg)
        self.given_draft = checks.real(draft) if displacement is None else None
        self.given_trim = checks.real(trim) if lcg is None else None
        self.given_displacement = None if displacement is None else checks.real(displacement)
        self.given_lcg = None if lcg is None else checks.real(lcg)
        self.given_gyradii = None if gyradii is None else checks.real(gyradii)
        self.rho, self.g = checks.real(rho), checks.real(g)
        if self.given_gyradii is not None and self.given_gyradii.shape != (3,):
            raise InputError("gyradii needs three numbers: for roll, pitch and yaw, in metres.")
        self.mass_distribution = mass_distribution
        if known:
            check_afloat(hull, self.draft, self.trim)
        if known and checks.is_concrete(kg, gyradii) and (mismatch := self.mass_mismatch(0.01)):
            warn(f"{mismatch} The masses are adjusted to fit.")

    def _check_whole(self, name: str) -> None:
        if not eqx.is_array_like(self.kg):  # tree_at is looking for a leaf
            raise InputError(
                f"This ship was built without its {name}, so tree_at has no such leaf to change. "
                f"Use dataclasses.replace(ship, {name}=...)."
            )

    @once_per_trace
    def _equilibrium(self) -> tuple[Array, Array]:
        trim = np.zeros(jnp.shape(self.kg)) if self.given_trim is None else self.given_trim
        solve: Callable[..., tuple[Array, Array]] = float_at
        for _ in range(jnp.ndim(self.displacement)):  # a batch of ships, out of vmap
            solve = jax.vmap(solve)
        return solve(self.hull, self.given_displacement, self.given_lcg, trim, self.rho)

    def _floated(self, name: str) -> tuple[Array, Array]:
        """The draft and trim for the given displacement. Concrete ones stay concrete."""
        self._check_whole(name)
        if "afloat" not in self._memo and checks.is_concrete(self):
            with jax.ensure_compile_time_eval():
                self._memo["afloat"] = self._equilibrium()
        return self._memo.get("afloat") or self._equilibrium()

    def at_its_draft(self) -> "Ship":
        """The same ship given by draft and trim, which no program then has to solve for again."""
        if self.given_displacement is None:
            return self
        given = dict(given_draft=self.draft, given_trim=self.trim)
        return copied(self, given_displacement=None, given_lcg=None, **given)

    @once_per_trace
    @sharding.auto_axes
    def _measured(self) -> "Ship":
        """The ship as stages take it: afloat, measured, and padded unless it is under a trace."""
        hull, draft, trim = padded(self.hull), self.given_draft, self.given_trim
        if not isinstance(hull, Padded):
            draft, trim = self.draft, self.trim
        elif draft is None or trim is None:
            draft, trim, _ = equilibrium(hull, self.displacement, self.given_lcg, trim, self.rho)
        wetted = wetted_hull(hull, draft, trim)
        measured = wetted, self._fluid(integrated(hull, wetted, draft, trim, self.kg, self.rho))
        given = dict(given_draft=draft, given_trim=trim, given_displacement=None, given_lcg=None)
        return copied(self, _Measured, hull=hull, measured=measured, **given)

    @property
    def draft(self) -> Float[Array, ""]:
        """The draft (m) amidships, as given or as the displacement sets it."""
        return self._floated("draft")[0] if self.given_draft is None else self.given_draft

    @property
    def trim(self) -> Float[Array, ""]:
        """The draft aft less the draft forward (m), as given or as `lcg` sets it."""
        return self._floated("trim")[1] if self.given_trim is None else self.given_trim

    @property
    def displacement(self) -> Float[Array, ""]:
        """The ship's mass (kg), as given or as the draft sets it."""
        if self.given_displacement is not None:
            return self.given_displacement
        self._check_whole("displacement")
        return self.hydrostatics.displacement

    @property
    def lcg(self) -> Float[Array, ""]:
        """The x (m) of the centre of gravity, as given or as the trim sets it."""
        if self.given_lcg is not None:
            return self.given_lcg
        self._check_whole("lcg")
        return self.hydrostatics.lcb

    @property
    def hydrostatics(self) -> Hydrostatics:
        """The `Hydrostatics` at the ship's draft and trim: displacement, centres, GM and so on."""
        if not checks.is_concrete(self):
            return self._measured().hydrostatics
        frozen = compute_hydrostatics(self.hull, self.draft, self.trim, self.kg, self.rho)
        return self._fluid(frozen)

    def _fluid(self, frozen: Hydrostatics) -> Hydrostatics:
        if self.tank is None and self.free_surface is None:
            return frozen
        return _with_free_surface(frozen, self.tank, self._slack)

    @property
    def roll_damping_ratio(self) -> Float[Array, ""]:
        """The linear viscous roll damping that was given, as a fraction of critical, or zero."""
        if self.given_roll_damping_ratio is not None:
            return self.given_roll_damping_ratio
        self._check_whole("roll_damping_ratio")
        return checks.real(0.0)

    @property
    def _slack(self) -> ArrayLike:
        return 0.0 if self.free_surface is None else self.free_surface

    def _loss_of_gm(self) -> ArrayLike:
        """The loss of GM (m) to the free surface of the U-tube tank."""
        return 0.0 if self.tank is None else self.tank._loss_of_gm(self.hydrostatics.volume)

    def _free_surface_loss(self) -> ArrayLike:
        """The loss of GM (m) to the U-tube tank and the slack tanks."""
        return self._loss_of_gm() + self._slack

    @property
    def gyradii(self) -> Float[Array, "3"]:
        """The radii of gyration (m) in roll, pitch and yaw, as given or by default."""
        if self.given_gyradii is not None:
            return self.given_gyradii
        self._check_whole("gyradii")
        masses = self.mass_distribution
        pitch = self.hull.length_pp / 4 if masses is None else masses.gyradius
        return jnp.stack([0.37 * self.wetted.smooth_beam, pitch, pitch])

    @property
    @sharding.auto_axes
    def masses(self) -> MassDistribution:
        """The `MassDistribution` that girder loads use, fitted to displacement, LCB and gyradius.

        It starts from `mass_distribution`, or else from the curve of section areas.
        """
        wetted = self.wetted
        start = self.mass_distribution or like_buoyancy(self.hull.x, wetted.x, wetted.area)
        return start.fitted(self.hydrostatics.displacement, self.hydrostatics.lcb, self.gyradii[1])

    def mass_mismatch(self, tolerance: float) -> str | None:
        """How the given masses miss the ship. `tolerance` is a fraction of the displacement."""
        masses = self.mass_distribution
        if masses is None or not checks.is_concrete(masses):
            return None
        with jax.ensure_compile_time_eval():
            floating, total, gyradius = self.hydrostatics, masses.mass.sum(), self.gyradii[1]
            check_masses(masses, self.hull, floating.displacement, self.given_gyradii is None)
            if not abs((ratio := total / floating.displacement) - 1) <= tolerance:
                twice = " A total may be among its rows." * bool(abs(ratio - 2) < 0.1)
                return (
                    f"The mass distribution sums to {total / 1000:,.0f} t, but the displacement is "
                    f"{floating.displacement / 1000:,.0f} t.{twice} Correct the items or the draft."
                )
            if abs(masses.centre - floating.lcb) > tolerance / 5 * self.hull.length_pp:
                image = self.hull.length_pp - masses.centre
                turned = abs(image - floating.lcb) < 0.2 * abs(masses.centre - floating.lcb)
                remedy = "Its x may run aft from the bow: set x_origin and x_direction. Or change"
                return (
                    f"The mass distribution's centre is at x = {masses.centre:.2f} m, but the "
                    f"centre of buoyancy is at {floating.lcb:.2f} m. "
                    f"{remedy if turned else 'Change'} the trim, or lcg."
                )
            if abs(masses.gyradius / gyradius - 1) > 4 * tolerance:
                return (
                    f"The mass distribution's gyradius is {masses.gyradius:.2f} m, but that given "
                    f"for pitch is {gyradius:.2f} m. Change one of them."
                )
        return None

    @property
    def wetted(self) -> WettedHull:
        """The hull below the waterline, from its after end to its fore end."""
        if not checks.is_concrete(self):
            return self._measured().wetted
        return wetted_hull(self.hull, self.draft, self.trim)

    @property
    def wetted_ends(self) -> Float[Array, "2"]:
        """The x (m) of the after and the fore end of the hull below the waterline."""
        return self.wetted.x[np.array([0, -1])]

    @property
    def transom_immersion(self) -> Array:
        """The depth (m) of the foot of the transom; zero if it is dry, or if there is none."""
        return self.wetted.transom.wet_depth

    @checks.takes_lists
    def waterline(self, x: ArrayLike) -> Array:
        """Height (m) of the still water above the baseline, at `x` m from the aft perpendicular."""
        return waterline_height(x, self.hull.length_pp, self.draft, self.trim)

    def local_draft(self, x: ArrayLike) -> Array:
        """Depth (m) of the keel below the still water, at `x` m from the aft perpendicular."""
        self.hull.check_position(x)
        return self.waterline(x) - self.hull.keel_height(x)

    def freeboard(self, x: ArrayLike) -> Array:
        """Height (m) of the deck edge above still water, at `x` m from the aft perpendicular."""
        self.hull.check_position(x)
        return self.hull.deck_height(x) - self.waterline(x)

    def check_deck(self, purpose: str) -> ArrayLike:
        """Refuse `purpose` if the offsets stop below the deck. Under a trace, NaN if so, or 0."""
        return check_deck(self.hull, self.draft, purpose)


class _Measured(Ship):
    measured: tuple[WettedHull, Hydrostatics]

    def _measured(self) -> Ship:
        return self

    @property
    def wetted(self) -> WettedHull:
        return self.measured[0]

    @property
    def hydrostatics(self) -> Hydrostatics:
        return self.measured[1]
