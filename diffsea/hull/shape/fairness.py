"""The rules by which a reshaped hull is as fair as its parent.

Each compares the two hulls at the same stations and heights, which shape variables keep. It gives
an excess for every place or pair of places, and never the worst of them, which would have kinks.
"""

from collections.abc import Callable

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.errors import InputError, check_choice
from diffsea.hull.geometry import lines
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.shape.lattice import half_beam
from diffsea.numerics import checks, safe, stages

RULES = ("beam", "flat_of_side", "flat_of_bottom", "waists", "steps", "tumblehome", "inflections")
TOLERANCE = 0.0028  # of the beam, in the breadth across both sides
_LEVELS = 25
_IDLE = -1.0


def _strides(count: int) -> np.ndarray:
    return np.unique(np.geomspace(1, count - 1, 9).round().astype(int))


def _falls(new: Array, old: Array, counts: Callable[[np.ndarray, np.ndarray], Array]) -> Array:
    """How much more each curve falls from one point to a later one than the parent's did."""
    pairs = [(i, i + k) for k in _strides(len(new)) for i in range(len(new) - k)]
    i, j = np.transpose(pairs)
    return jnp.where(counts(i, j), new[i] - new[j] - jnp.maximum(old[i] - old[j], 0), _IDLE)


def _bulges(at: Array, curves: Array, stride: int) -> Array:
    """How far each point stands outside the chord between its neighbours at this stride."""
    before, here, after = (slice(k * stride, len(curves) - (2 - k) * stride) for k in range(3))
    along = safe.divide(at[here] - at[before], at[after] - at[before], 0.5)
    return curves[here] - (1 - along) * curves[before] - along * curves[after]


def _all_three(present: Array, stride: int) -> Array:
    return present[: -2 * stride] & present[stride:-stride] & present[2 * stride :]


def _bends(new: tuple[Array, Array], old: tuple[Array, Array], present: Array, reach: int) -> Array:
    """A line that was convex or straight gets no hollow, and one that was hollow no bulge."""
    found = [jnp.zeros(0)]
    for stride in {max(reach // 4, 1), max(reach // 2, 1), max(reach, 1)}:
        if 2 * stride < len(present):
            now, was = _bulges(*new, stride), _bulges(*old, stride)
            excess = jnp.where(was < -TOLERANCE, now, jnp.minimum(was, 0) - now)
            found.append(jnp.where(_all_three(present, stride), excess, _IDLE).ravel())
    return jnp.concatenate(found)


@stages.stage("the fairness", light=True)
def _excesses(hull: Hull, parent: Hull) -> dict[str, Array]:
    """In fractions of the beam."""
    half, profile = half_beam(parent), parent.profile
    low, top = profile.lowest, profile.z[:, -1]
    fractions = np.linspace(0.002, 0.998, _LEVELS)
    levels = safe.least(low) + fractions * (safe.greatest(top) - safe.least(low))
    heights = low[:, None] + fractions[None] * (top - low)[:, None]

    def measured(h: Hull) -> tuple[Array, Array]:
        plan = jnp.column_stack([lines.waterlines(h, levels), lines.deck_edge(h)])
        return plan / half, lines.half_breadths(h, heights).T / half

    (plan, body), (old_plan, old_body) = measured(hull), measured(parent)
    present, order = old_plan > 0, np.arange(len(plan))[:, None]
    level_top = old_plan >= old_plan.max(axis=0, keepdims=True) - TOLERANCE / 4
    widest = (jnp.sum(order * level_top, axis=0) / level_top.sum(axis=0)).round()[None]

    def waists(flip: int) -> Array:
        there, peak = present[::flip], widest if flip > 0 else len(plan) - 1 - widest
        return _falls(
            plan[::flip], old_plan[::flip], lambda i, j: there[i] & there[j] & (j[:, None] <= peak)
        )

    # A flat of side is where the hull is at its widest, and a flat of bottom where that starts low.
    side, floor = old_body >= old_body.max() - TOLERANCE / 2, old_body[0]
    bottom = (floor > 0.1) & (floor > floor.max() / 2)
    bottom &= low < low[jnp.argmax(floor)] + 0.01 * half
    x, old_x, z = hull.x[:, None], parent.x[:, None], jnp.asarray(fractions)[:, None]
    kink, old_kink = _bulges(x, plan, 1), _bulges(old_x, old_plan, 1)
    # A smooth change bends further between stations that are further apart.
    gaps = jnp.maximum((old_x[2:] - old_x[:-2]) / (0.05 * parent.length_pp), 1.0) ** 2
    steps = jnp.stack([kink - old_kink, old_kink - kink]) - jnp.abs(old_kink)[None] / 2
    steps /= gaps[None]
    return dict(
        beam=jnp.where(parent.y > half / 2, hull.y / half - 1, _IDLE),
        flat_of_side=jnp.where(side, old_body - body, _IDLE),
        flat_of_bottom=jnp.where(bottom, floor - body[0], _IDLE),
        waists=jnp.stack([waists(1), waists(-1)]),
        steps=jnp.where(_all_three(present, 1)[None], steps / 2, _IDLE),
        tumblehome=_falls(body, old_body, lambda i, j: jnp.ones((i.size, 1), bool)),
        inflections=jnp.concatenate(
            [
                _bends((x, plan), (old_x, old_plan), present, len(plan) // 8),
                _bends((z, body), (z, old_body), old_body > 0, _LEVELS // 4),
            ]
        ),
    )


def fairness(hull: Hull, parent: Hull, **tolerances: ArrayLike | bool) -> dict[str, Array]:
    """Constraints for `optimise` that keep a reshaped `hull` as fair as its `parent`.

    Each is an array in fractions of the beam, and holds at zero or below. Compare the hulls before
    any scaling. A rule's keyword is its tolerance in the breadth, 0.0028 of the beam by default, or
    False to drop it:

    - `beam`: the greatest beam does not grow. `flat_of_side`: it is kept wherever the hull had it.
    - `flat_of_bottom`: the wider part of that flat does not shrink.
    - `waists`, `steps`: no waterline or deck edge gains one.
    - `tumblehome`: no section gains any.
    - `inflections`: no convex or straight line turns hollow, and no hollow one convex.

    >>> import diffsea
    >>> parent = diffsea.parametric_ship()
    >>> swollen = parent.reshaped(shape=[[0.5, 0.5], [0.5, 0.5]])
    >>> print([rule for rule, by in diffsea.fairness(swollen, parent).items() if by.max() > 0][0])
    beam
    """
    if hull.y.shape != parent.y.shape:
        raise InputError("The two hulls have different offsets. Give one reshaped from the other.")
    for name, tolerance in tolerances.items():
        check_choice("rule of fairness", name, RULES)
        if not isinstance(tolerance, bool):
            checks.positive(**{name: tolerance})
    limits: dict[str, ArrayLike | bool] = dict.fromkeys(RULES, TOLERANCE)
    limits |= {name: given for name, given in tolerances.items() if given is not True}
    found = _excesses(hull, parent)
    return {name: found[name].ravel() - limits[name] for name in RULES if limits[name] is not False}
