"""Shape variables: a smooth displacement of space that leaves a hull valid whatever their values.

The same functions move the parent's offsets and any other point, such as one of its CAD surfaces.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jax.tree_util import Partial
from jaxtyping import Array, ArrayLike, Float

from diffsea.errors import InputError
from diffsea.hull.geometry import lines
from diffsea.hull.geometry.base import Geometry
from diffsea.hull.geometry.hydrostatics import station_areas
from diffsea.hull.shape import lattice
from diffsea.hull.shape.lackenby import Shift, lackenby
from diffsea.hull.shape.regions import Regions, as_regions, free_breadths
from diffsea.numerics import checks, ranges, safe, sharding
from diffsea.numerics.quadrature import trapezoid_weights
from diffsea.numerics.roots import find_root

Offsets = Float[Array, "stations points"]
AnyHull = TypeVar("AnyHull", bound=Geometry)

FULLNESS = ("fullness_fore", "fullness_aft")
VARIABLES = ("lcb_shift", "prismatic_change", "vee_fore", "vee_aft", "flare", "shape", *FULLNESS)

# From keel to deck, for the greatest half-breadth.
_LEVELS = tuple((np.linspace(0.02, 1, 96) ** 2).tolist())


class Places(NamedTuple):
    """Points in rows, each row at one x. `along` carries a value for each station to the rows."""

    x: Float[Array, "stations 1"]
    z: Offsets
    free: Array | float
    along: Callable[[Array], Array]


def _thin(hull: Geometry) -> Array:
    """Below about this half-breadth, a place changes in proportion."""
    return 0.3 * lattice.half_beam(hull)


def _widened(y: Offsets, change: Offsets, thin: Array) -> Offsets:
    """Follow dy/dt = change · tanh(y / thin) for unit time.

    Paths of this flow never cross each other or the centre plane, so nor does the contour.
    """
    near = jnp.minimum(y, 20 * thin)  # far from the hull the flow is uniform, and sinh overflows
    start, growth = jnp.sinh(near / thin), jnp.exp(change / thin)
    return near * safe.divide(jnp.arcsinh(start * growth), jnp.arcsinh(start), growth) + (y - near)


def _areas(hull: Geometry, y: Offsets, draft: Array) -> Float[Array, " stations"]:
    moved = eqx.tree_at(lambda h: h.y, hull, y)
    return station_areas(moved, jnp.full_like(hull.x, draft))


def _towards_end(hull: Geometry, x: Array, sign: int) -> Array:
    """Rises from 0 amidships to 1 at a tenth of the length from the bow (+1) or stern (−1)."""
    return safe.smoothstep(sign * (x / hull.length_pp - 0.5) / 0.4)


def _vee(hull: Geometry, at: Places, draft: Array, fore: Array, aft: Array) -> Offsets:
    size = fore * _towards_end(hull, at.x, 1) + aft * _towards_end(hull, at.x, -1)
    return size * (jnp.tanh(2 * at.z / draft - 1) / np.tanh(1) - 1)


def _veed(vee: tuple, shifts: tuple, hull: Geometry, at: Places, y: Offsets) -> Offsets:
    own, mean = (at.along(shift) for shift in shifts)
    above = safe.smoothstep((at.z - vee[0]) / (0.5 * vee[0]))
    change = _vee(hull, at, *vee) + (1 - above) * own + above * mean
    return _widened(y, at.free * change, _thin(hull))


def _veeing(hull: Geometry, at: Places, y: Offsets, *vee: Array) -> Partial:
    """Move breadth from the bilge to the waterline. Each section keeps its area."""
    draft, thin, change = vee[0], _thin(hull), _vee(hull, at, *vee)
    # The area is linear in the half-breadths.
    weights = jax.grad(lambda y: _areas(hull, y, draft).sum())(y)

    def gain(shift: Array) -> Array:
        moved = _widened(y, at.free * (change + shift[:, None]), thin)
        return jnp.sum(weights * (moved - y), axis=1)

    # A section's area stops counting as it leaves the water.
    zero, slope = jnp.zeros_like(hull.x), jnp.sum(weights * at.free * jnp.tanh(y / thin), axis=1)
    allowed = gain(zero) / (1 + (slope / (0.01 * draft)) ** 2) ** 5
    shift = find_root(lambda s: gain(s) - allowed, -5 * thin, 5 * thin, start=zero, slope=slope)

    # That shift is abrupt beside a dome or a dry station, so the topsides take its mean nearby.
    ends = _towards_end(hull, hull.x, 1) + _towards_end(hull, hull.x, -1)
    forward = hull.x > hull.length_pp / 2
    near = jnp.exp(-(((hull.x[:, None] - hull.x[None]) / (0.06 * hull.length_pp)) ** 2))
    near *= (forward[:, None] == forward[None]) * (slope * trapezoid_weights(hull.x))[None]
    mean = ends * safe.divide(near @ shift.value, near @ ends)
    return Partial(_veed, vee, (shift.value, mean))


def _filled(
    fullness: tuple, heights: tuple, greatest: Array, hull: Geometry, at: Places, y: Offsets
) -> Offsets:
    low, high = heights
    height = jnp.clip((at.z - low) / (high - low), 0, 1)
    u = jnp.minimum(safe.divide(y, jnp.interp(height, np.array(_LEVELS), greatest), 1.0), 1.0)
    forward, abaft = (lattice.basis(height, v.size + 1) @ jnp.pad(v, (1, 0)) for v in fullness)
    bow = safe.smoothstep((at.x / hull.length_pp - 0.4) / 0.2)
    growth = jnp.expm1(at.free * (bow * forward + (1 - bow) * abaft))
    return y * (1 + growth) / (1 + growth * u)


def _filling(hull: Geometry, fore: Array, aft: Array) -> Partial:
    """Follow dy/dt = a · y (1 − y/b), where b is the greatest half-breadth at that height.

    With one a for each body at each height, a waterline's offsets keep their order and their ends.
    """
    low, high = hull.keel_height(hull.length_pp / 2), safe.greatest(hull.z.ravel())
    greatest = lines.waterlines(hull, low + np.array(_LEVELS) * (high - low))
    greatest = jax.lax.cummax(safe.greatest(greatest.T))
    return Partial(_filled, (fore, aft), (low, high), greatest)


def _flaring(hull: Geometry, at: Places, draft: Array) -> Offsets:
    """Tilts the forebody's sides about the waterline, and leaves its bottom alone."""
    height = at.z - draft
    freeboard = jnp.maximum(safe.greatest(hull.z.ravel()) - draft, 0.25 * draft)
    tilt = height / freeboard * safe.smoothstep(1 + height / (0.6 * draft))
    return _towards_end(hull, at.x, 1) * tilt


def _swollen(given: dict, draft: Array, hull: Geometry, at: Places, y: Offsets) -> Offsets:
    changes = [given["flare"] * _flaring(hull, at, draft)] if "flare" in given else []
    changes += [lattice.field(hull, given["shape"], at.x[:, 0], at.z)] if "shape" in given else []
    return _widened(y, at.free * sum(changes[1:], changes[0]), _thin(hull))


class ShapeChange(eqx.Module):
    """The displacement of space that shape variables make, once they are solved for a `parent`.

    Each of `widenings` in turn changes the half-breadths, and then `shift` moves the stations.
    """

    parent: Geometry
    fixed: Regions | None = None
    widenings: tuple[Partial, ...] = ()
    shift: Shift | None = None

    @jax.jit
    def __call__(self, points: Float[Array, "points 3"]) -> Float[Array, "points 3"]:
        hull, (x, y, z) = self.parent, points.T[:, :, None]
        free = free_breadths(hull, self.fixed, x, z)
        at = Places(x, z, free, partial(lines.between_stations, hull, x))
        side = jnp.where(y < 0, -1, 1)
        y = side * y
        for widen in self.widenings:
            y = widen(hull, at, y)
        return jnp.hstack([x if self.shift is None else self.shift(x), side * y, z])


@sharding.auto_axes
@jax.jit
def _solved(
    hull: AnyHull, draft: Array, given: dict[str, Array], fixed: Regions | None
) -> tuple[ShapeChange, AnyHull, Array]:
    """Each step is solved on the offsets that the one before it leaves."""
    values = dict.fromkeys(VARIABLES, jnp.zeros(())) | given
    x, y, shift, delivered, widenings = hull.x, hull.y, None, jnp.zeros(2), []
    free = free_breadths(hull, fixed, x[:, None], hull.z)
    at = Places(x[:, None], hull.z, free, lambda values: values[:, None])
    if set(FULLNESS) & set(given):
        widenings.append(_filling(hull, *(jnp.atleast_1d(values[name]) for name in FULLNESS)))
        y = widenings[-1](hull, at, y)
    if "vee_fore" in given or "vee_aft" in given:
        widenings.append(_veeing(hull, at, y, draft, values["vee_fore"], values["vee_aft"]))
        y = widenings[-1](hull, at, y)
    if "flare" in given or "shape" in given:
        widenings.append(Partial(_swollen, given, draft))
        y = widenings[-1](hull, at, y)
    if "lcb_shift" in given or "prismatic_change" in given:
        wanted = jnp.stack([values["lcb_shift"], values["prismatic_change"]])
        shift, delivered = lackenby(hull, _areas(hull, y, draft), wanted, fixed)
        x = shift(x)
    change = ShapeChange(hull, fixed, tuple(widenings), shift)
    return change, eqx.tree_at(lambda h: (h.x, h.y), hull, (x, y)), delivered


def reshaped(
    hull: AnyHull,
    draft: ArrayLike | None,
    values: dict[str, ArrayLike | None],
    fixed: ArrayLike | None,
) -> tuple[AnyHull, ShapeChange]:
    """See `Hull.reshaped`. A variable that is None costs nothing."""
    given = {name: checks.real(value) for name, value in values.items() if value is not None}
    if not given:
        return hull, ShapeChange(hull)
    for name, value in given.items():
        if name == "shape":
            lattice.as_lattice(value)
        elif name in FULLNESS:
            if value.ndim > 1 or not value.size:
                raise InputError(f"{name} has size {value.shape}. Give a list from bilge to deck.")
        elif value.ndim:
            raise InputError(f"{name} has size {value.shape}. Give one number.")
        elif draft is None:
            raise InputError(f"{name} is measured at a waterline. Give the design draft too.")
    ranges.check("hull", ranges.size_of(hull), design_draft=draft, **given)
    draft = checks.real(1.0 if draft is None else draft)
    regions = None if fixed is None else as_regions(hull, fixed)
    change, moved, delivered = _solved(hull, draft, given, regions)
    if checks.is_concrete(moved, delivered):
        if not np.isfinite(moved.y).all():
            raise InputError("A shape variable is many times the beam. Give it in metres.")
        for name, got in zip(VARIABLES, np.asarray(delivered), strict=False):
            message = f"{name} is {{:g}}, but shifting stations gives only {{:.3g}}. Ask for less."
            checks.expect(lambda a, b: abs(a - b) < 1e-4, message, given.get(name, got), got)
    return moved, change
