"""The pressure on the bottom of a section as it enters the water."""

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike

from diffsea.impact.entry import Entry
from diffsea.numerics import checks, safe
from diffsea.numerics.constants import SEA_WATER
from diffsea.numerics.roots import find_root


def bottom_pressure(
    entry: Entry,
    y: ArrayLike,
    *,
    immersion: ArrayLike,
    velocity: ArrayLike,
    acceleration: ArrayLike = 0.0,
    rho: ArrayLike = SEA_WATER,
) -> Array:
    """The impact pressure (Pa) on a section at `y` m from the centreline, without the static part.

    `entry` comes from `hull_entry`. `immersion` (m) is the keel's, with its `velocity` V (m/s) and
    `acceleration` (m/s²), all downward. The arguments broadcast.

    For a wetted half-breadth c, Wagner's ρVcċ/√(c² − y²) is matched to the flow that turns into the
    spray, so that the pressure peaks at ½ρċ² near y = c. Acceleration adds ρV̇ √(c² − y²), which
    alone acts on a rising section.
    """
    checks.finite(y=y, immersion=immersion, velocity=velocity, acceleration=acceleration)
    checks.positive(rho=rho)
    return _pressure(entry, *map(checks.real, (y, immersion, velocity, acceleration, rho)))


@jax.jit
def _pressure(entry: Entry, *values: Array) -> Array:
    y, immersion, velocity, acceleration, rho = jnp.broadcast_arrays(*values)
    c = entry.wetted(immersion)
    spreading = entry.spreading(immersion)
    widest = entry.half_breadth[-1]
    across = jnp.abs(y) / jnp.maximum(c, 1e-6 * widest)
    s = _root_parameter(8 * spreading**2 * (1 - across))
    inner = 2 * (spreading * jnp.maximum(velocity, 0)) ** 2 * s / (1 + s) ** 2
    # The outer solution over the part that the two share.
    impact = inner * jnp.sqrt(2 / (1 + across))
    pressure = rho * (impact + acceleration * safe.sqrt(c**2 - y**2))
    return jnp.where(jnp.abs(y) <= widest, pressure, 0.0)


def _root_parameter(distance: Array) -> Array:
    """Solve 2 ln s + 4s + s² − 5 = `distance`, which is π(c − y) over the spray's thickness."""
    distance = jnp.maximum(distance, -100.0)

    def miss(u: Array) -> Array:
        return 2 * u + 4 * jnp.exp(u) + jnp.exp(2 * u) - 5 - distance

    # In u = ln s, this start is never below the root, nor 3 above it.
    start = jnp.minimum((distance + 5) / 2, jnp.log1p(jnp.maximum(distance, 0)) / 2)
    slope = 2 * (1 + jnp.exp(start)) ** 2
    return jnp.exp(find_root(miss, start - 3, start + 1, start=start, slope=slope).value)


def _panel_fraction(width: Array, half_breadth: Array, spreading: Array) -> Array:
    """The greatest mean of `bottom_pressure` over a panel, over its peak.

    The pressure is equal at the worst panel's edges, s = exp(∓u). The inner solution then has the
    mean 16 sinh u / d, over a distance d = 4u + 8 sinh u + 2 sinh 2u.
    """
    share = width / half_breadth
    distance = 8 * spreading**2 * share + 1e-9

    def miss(u: Array) -> Array:
        return jnp.log((4 * u + 8 * jnp.sinh(u) + 2 * jnp.sinh(2 * u)) / distance)

    start = jnp.minimum(distance / 16, jnp.log1p(distance) / 2)
    u = start * find_root(lambda part: miss(part * start), 0.2 + 0 * start, 1.1 + 0 * start).value
    # The outer solution over its limit at the spray root. A panel may be wider than the wet part.
    outer = 2 * jnp.arcsin(jnp.sqrt(jnp.minimum(share / 2, 1 - 1e-6))) / jnp.sqrt(2 * share)
    return 16 * jnp.sinh(u) / distance * outer


def pressure_coefficient(
    entry: Entry,
    *,
    immersion: ArrayLike,
    order: ArrayLike = 1.0,
    panel_width: ArrayLike | None = None,
) -> Array:
    """The slam pressure coefficient k in p = ½ρkV², as the keel sinks to `immersion` (m).

    `entry` comes from `hull_entry`, and a tenth of the draft is a usual immersion. By Wagner's
    theory the peak runs outwards with the spray root, where k = (dc/dh)². The result is its power
    mean over time: the plain mean at `order` 1, so that a spike counts for as long as it lasts, and
    the greatest value as `order` grows. A wedge has π² / 4 tan²β at any order. The average fades
    out between 0.5 and 1.5 times `immersion`, which keeps its gradient smooth.

    With a `panel_width` (m, across the ship), k is that of the mean pressure on a plate panel, at
    the place where that is greatest. The panel's length is taken to be wetted all at once.
    """
    checks.positive(immersion=immersion, order=order)
    width = None
    if panel_width is not None:
        checks.positive(panel_width=panel_width)
        (width,) = checks.scalars(panel_width=panel_width)
    return _coefficient(entry, checks.real(immersion), checks.real(order), width)


@jax.jit
def _coefficient(entry: Entry, immersion: Array, order: Array, width: Array | None) -> Array:
    def one(immersion: Array, order: Array) -> Array:
        reached = entry.immersion / immersion
        fading = jnp.clip(reached - 0.5, 0, 1)
        weight = jnp.diff(jnp.minimum(reached, 0.5) + fading - fading**3 + fading**4 / 2)
        rise = jnp.maximum(jnp.diff(entry.immersion), 1e-9 * immersion)
        spreading = jnp.diff(entry.half_breadth) / rise
        logs = 2 * order * jnp.log(spreading)
        if width is not None:
            wet = (entry.half_breadth[1:] + entry.half_breadth[:-1]) / 2
            logs += order * jnp.log(_panel_fraction(width, wet, spreading))
        logs = jnp.where(weight > 0, logs, safe.least(logs))
        largest = jax.lax.stop_gradient(logs.max())
        log_mean = largest + safe.log(jnp.maximum(weight, 0) @ jnp.exp(logs - largest))
        return jnp.exp(log_mean / order)

    return jnp.vectorize(one)(*jnp.broadcast_arrays(immersion, order))
