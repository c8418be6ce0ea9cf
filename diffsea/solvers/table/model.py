"""Another solver's RAOs in place of a hull."""

from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea import sizes
from diffsea.errors import Caution, InputError, check_choice
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.geometry.wetted import waterline_height
from diffsea.motions.vessel import DOFS, Components, Quadrature, Vessel, default_cut_off
from diffsea.numerics import checks, ranges, safe, stages
from diffsea.numerics.constants import GRAVITY
from diffsea.numerics.replace import Keys, replaceable
from diffsea.solvers.settings import Solver
from diffsea.solvers.table import rao_grid

FIXED = (
    "Imported RAOs hold for one hull and loading and do not say how they change with either, so "
    "they have no shape or loading gradient. Vary the sea, speed, heading or a criterion's "
    "position or threshold, or give the hull's offsets."
)
# The fraction of a sea's energy that may lie outside the table without a warning.
_OUTSIDE, _FAR_OUTSIDE = 0.02, 0.25  # of the energy: warned of, and refused


def _optional(value: ArrayLike | Sequence[float] | None) -> Array | None:
    return None if value is None else checks.real(value)


def _inherited(fields: Keys, changes: Keys) -> Keys:
    parts = checks.array_module(fields).asarray(fields["parts"])
    values = (parts[..., 0, :] + 1j * parts[..., 1, :]).swapaxes(2, 3)
    return dict(
        values=values[:, :, [DOFS.index(dof) for dof in changes["dofs"] if dof in DOFS]],
        length_pp=fields["length"],
        centre_of_gravity=fields["centre"],
        g=fields["gravity"],
    )


class RAOTable(Vessel):
    """Tabulated RAOs of the centre of gravity, to pass wherever a ship is asked for.

    `values` is complex, in m/m and rad/m, with the axes `speeds` (m/s), `headings` (rad; π is head
    seas), `dofs` and `omega` (wave frequency, rad/s). Phases lead the wave at the centre of
    gravity, as in `diffsea.raos`. Headings on one side are mirrored. Amplitudes are linear between
    the nodes, held below the lowest frequency and zero above the highest. A traced speed outside
    the table gives NaN.

    Lengths are in m, and but for `length_pp` are needed only by what uses them: `centre_of_gravity`
    by any position, `draft` and `trim` by the waterline, `depth` (of a level deck) by the
    freeboard, `beam` by a study's deck map. `zero_dofs` are absent from `dofs` and may be taken as
    zero. `solver` sets how finely a sea is divided.
    """

    speeds: Float[Array, " speeds"]
    headings: Float[Array, " headings"]  # from 0 to 2π, with their mirror images
    omega: Float[Array, " n"]
    parts: Float[Array, "speeds headings n 3 6"]  # real, imaginary and absolute values
    length: Array
    centre: Array | None
    draft: Array | None
    trim: Array
    depth: Array | None
    beam: Array | None
    gravity: Array
    solver: Solver
    dofs: tuple[str, ...] = eqx.field(static=True)

    @replaceable(_inherited)
    def __init__(
        self,
        omega: ArrayLike | Sequence[float],
        values: ArrayLike,
        *,
        speeds: ArrayLike | Sequence[float],
        headings: ArrayLike | Sequence[float],
        length_pp: ArrayLike,
        centre_of_gravity: ArrayLike | Sequence[float] | None = None,
        draft: ArrayLike | None = None,
        trim: ArrayLike = 0.0,
        depth: ArrayLike | None = None,
        beam: ArrayLike | None = None,
        dofs: Sequence[str] = DOFS,
        zero_dofs: Sequence[str] = (),
        g: ArrayLike = GRAVITY,
        solver: Solver | None = None,
    ) -> None:
        if not checks.is_concrete(length_pp, centre_of_gravity, draft, trim, depth, beam):
            raise InputError(FIXED)
        if not checks.is_concrete(omega, speeds, headings):
            raise InputError("The table's axes cannot be traced. Build it outside jit and grad.")
        sizes.check(omega=np.size(omega), raos=np.size(values))
        size = ranges.size_for(length_pp)
        ranges.check("raos", size, length_pp=length_pp, draft=draft, depth=depth, beam=beam)
        ranges.check("raos", size, trim=trim, centre_of_gravity=centre_of_gravity)
        ranges.check("water", g=g)
        ranges.check("operation", heading=headings)
        checks.finite(values=values)
        checks.non_negative(omega=omega, speeds=speeds)
        checks.rising(omega=omega)
        if np.size(speeds) > 1:
            checks.rising(speeds=speeds)
        if draft is not None and depth is not None:
            checks.require(np.greater, "depth is {:g} m. Give more than draft, {:g}.", depth, draft)
        if centre_of_gravity is not None:
            point = np.asarray(centre_of_gravity, float)
            if point.shape != (3,) or not np.isfinite(point).all() or abs(point[1]) > 1e-6:
                raise InputError("centre_of_gravity needs three numbers: x, 0 and z in metres.")
        for dof in (*dofs, *zero_dofs):
            check_choice("dof", dof, DOFS)
        if both := [dof for dof in zero_dofs if dof in dofs]:
            raise InputError(f"The RAOs hold {both[0]}. Remove it from zero_dofs.")
        shape = np.size(speeds), np.size(headings), len(set(dofs)), np.size(omega)
        if np.shape(values) != shape or not all(shape):
            raise InputError(
                f"values has shape {np.shape(values)}. Give {shape}: speed, heading, dof, omega."
            )
        angles, source, signs = rao_grid.whole_circle(np.ravel(np.asarray(headings, float)))
        rows = np.array([dofs.index(dof) if dof in dofs else 0 for dof in DOFS])
        signs = signs * np.isin(DOFS, dofs)[None]
        given = checks.array_module(values).asarray(values)
        whole = given[:, source][:, :, rows] * signs[None, :, :, None]
        with jax.ensure_compile_time_eval():
            whole = jnp.asarray(whole, jnp.result_type(complex)).swapaxes(2, 3)
            self.parts = jnp.stack([whole.real, whole.imag, safe.magnitude(whole)], axis=3)
        self.speeds = checks.real(np.ravel(np.asarray(speeds)))
        self.headings, self.omega = checks.real(angles), checks.real(omega)
        self.length, self.trim, self.gravity = map(checks.real, (length_pp, trim, g))
        self.centre, self.draft = _optional(centre_of_gravity), _optional(draft)
        self.depth, self.beam = _optional(depth), _optional(beam)
        self.dofs = tuple(dof for dof in DOFS if dof in (*dofs, *zero_dofs))
        self.solver = solver or Solver()

    @property
    def values(self) -> Complex[Array, "speeds headings 6 n"]:
        """The complex RAOs (m/m, rad/m) as (speed, heading, dof, omega), mirror images included."""
        return jax.lax.complex(self.parts[..., 0, :], self.parts[..., 1, :]).swapaxes(2, 3)

    @property
    def g(self) -> Array:
        return self.gravity

    @property
    def length_pp(self) -> Array:
        return self.length

    @property
    def centre_of_gravity(self) -> Array:
        if self.centre is None:
            raise InputError(
                "A position on the ship needs the point whose motions the RAOs are. Give them "
                "centre_of_gravity or reference_point: x from the aft perpendicular, 0, and z "
                "from the baseline."
            )
        return self.centre

    @property
    def cut_off(self) -> Array:
        return default_cut_off(self.length, self.g)

    @property
    def least_speed(self) -> Array:
        return self.speeds[0]

    @property
    def hull(self) -> NoReturn:
        raise InputError(f"This needs the hull's offsets. {FIXED}")

    hydrostatics = wetted = at_its_draft = hull

    @property
    def quadrature(self) -> Quadrature:
        return self.solver.quadrature

    @property
    def known_dofs(self) -> tuple[str, ...]:
        return self.dofs

    def deck_half_breadth(self, x: ArrayLike) -> Array:
        return jnp.full(jnp.shape(x), jnp.nan if self.beam is None else self.beam / 2)

    def check_deck(self, purpose: str) -> ArrayLike:
        if self.depth is None:
            raise InputError(f"{purpose} needs the deck, which RAOs do not hold. Give them depth.")
        return 0.0

    def outline(self) -> Hull:
        if self.beam is None:
            raise InputError("A map needs the deck's breadth, which RAOs do not hold. Give beam.")
        y, z = jnp.ones((2, 2)) * self.beam / 2, np.array([[0, 1.0], [0, 1.0]]) * self.length
        return Hull(np.array([0, 1.0]) * self.length, y, z, length_pp=self.length)

    def require(self, *dofs: str) -> None:
        if missing := [dof for dof in dofs if dof not in self.dofs]:
            raise InputError(
                f"This needs {', '.join(missing)}, which the RAOs lack. Add them to the file, or "
                f"give zero_dofs = {missing} to take them as zero."
            )

    def check_position(self, x: ArrayLike) -> None:
        # The overhangs are unknown.
        checks.require(
            lambda x, length: (x >= -0.1 * length) & (x <= 1.1 * length),
            "x = {:g} m lies outside the ship, whose length_pp is {:g} m. "
            "Measure x forward from the aft perpendicular.",
            x,
            self.length,
        )

    @checks.takes_lists
    def waterline(self, x: ArrayLike) -> Array:
        if self.draft is None:
            raise InputError("This needs the waterline, which RAOs do not hold. Give them draft.")
        return waterline_height(x, self.length, self.draft, self.trim)

    @checks.takes_lists
    def local_draft(self, x: ArrayLike) -> Array:
        """Depth (m) of the keel, taken to lie on the baseline, below the still water at `x` (m)."""
        self.check_position(x)
        return self.waterline(x)

    @checks.takes_lists
    def freeboard(self, x: ArrayLike) -> Array:
        self.check_position(x)
        if self.depth is None:
            raise InputError(
                "This needs the deck's height, which RAOs do not hold. Give them depth, or give "
                "the criterion z."
            )
        return self.depth - self.waterline(x)

    def check_speed(self, speed: ArrayLike) -> None:
        if checks.is_concrete(self.speeds):
            low, high = np.asarray(self.speeds)[[0, -1]]
            span = f"{low:g} m/s only" if low == high else f"{low:g} to {high:g} m/s"
            checks.require(
                lambda u: (u >= low - rao_grid.SPEED_SLACK) & (u <= high + rao_grid.SPEED_SLACK),
                f"The speed is {{:g}} m/s, but the RAOs are for {span}. Keep to that, or "
                "compute RAOs at this speed.",
                speed,
            )

    def diagnose(self, omega: Array, speed: Array, heading: Array, weight: Array) -> dict[str, Any]:
        low, high = self.omega[0] * (1 - 1e-4), self.omega[-1] * (1 + 1e-4)
        return dict(
            off_frequencies=jnp.sum(weight * ((omega < low) | (omega > high))),
            off_headings=jnp.sum(weight * rao_grid.in_gap(self.headings, heading)),
            lowest=self.omega[0],
            highest=self.omega[-1],
            headings=self.headings,
        )

    @classmethod
    def check_findings(cls, found: dict[str, Any]) -> None:
        if np.any(found["off_headings"] > _FAR_OUTSIDE):
            raise InputError(
                f"Over a quarter of the waves lie outside the RAOs' headings, {_headings(found)}. "
                "Add headings to the RAOs, or change heading_deg or the sea's spreading."
            )

    @classmethod
    def cautions(cls, found: dict[str, Any]) -> Iterator[Caution]:
        low, high = np.min(found["lowest"]), np.max(found["highest"])
        yield Caution(
            f"some waves lie outside the RAOs' frequencies, {low:.3g} to {high:.3g} rad/s. "
            "Motions are held below these and zero above. Extend the RAOs.",
            found["off_frequencies"] > _OUTSIDE,
        )
        yield Caution(
            f"some waves lie outside the RAOs' headings, {_headings(found)}. "
            "The nearest heading stands in. Add headings to the RAOs.",
            found["off_headings"] > _OUTSIDE,
        )

    def raos(self, omega: Array, speed: Array, heading: Array) -> Complex[Array, "6 n"]:
        by_speed = rao_grid.speed_weights(self.speeds, speed)
        weights = jnp.outer(by_speed, rao_grid.heading_weights(self.headings, heading))
        right = jnp.clip(jnp.searchsorted(self.omega, omega), 1, self.omega.size - 1)
        start, end = self.omega[right - 1], self.omega[right]
        t = jnp.clip((omega - start) / (end - start), 0.0, 1.0)[:, None, None]
        curve = jnp.tensordot(weights, self.parts, axes=2)
        blend = (1 - t) * curve[right - 1] + t * curve[right]
        real, imaginary, amplitude = blend.transpose(1, 2, 0)
        # The complex mean gives only the phase: its size falls where neighbours differ in phase.
        mean = jax.lax.complex(real, imaginary)
        size = safe.magnitude(mean)
        cancels = size <= 1e-6 * amplitude + safe.tiny() ** 0.5
        amplitude *= (omega <= self.omega[-1] * (1 + 1e-4))[None]
        return jnp.where(cancels, 1.0, mean) * (amplitude / jnp.where(cancels, 1.0, size))

    @stages.stage("the motions in waves")
    def components(self, band: Array, speed: Array, headings: Array) -> Components:
        omega, width = rao_grid.frequencies(band, self.omega, self.quadrature.frequencies)
        return Components(
            omega, width, jax.vmap(self.raos, (None, None, 0), 1)(omega, speed, headings)
        )


def _headings(found: dict[str, Any]) -> str:
    return rao_grid.spans(found["headings"].reshape(-1, found["headings"].shape[-1])[0])
