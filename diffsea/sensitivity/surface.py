"""Where on the hull added volume changes a result."""

from collections.abc import Callable

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from diffsea.hull.geometry.offsets import Hull
from diffsea.numerics import checks, safe


class SurfaceMap(eqx.Module):
    """The result of `surface_gradient`, on a grid over the hull's profile.

    `gradient[i, j]` is the function's change for each m³ added to the hull, both sides together,
    around `x[i]` (m from the aft perpendicular) and `z[j]` (m above the baseline).
    """

    x: Float[Array, " along"]
    z: Float[Array, " up"]
    gradient: Float[Array, "along up"]


def _outward(hull: Hull) -> tuple[Array, Array, Array]:
    """Each offset's unit normal in its section's plane, and the area of shell that it carries."""
    # Below the keel the contour goes on as its mirror image.
    y = jnp.concatenate([-hull.y[:, :1], hull.y, hull.y[:, -1:]], axis=1)
    z = jnp.pad(hull.z, [(0, 0), (1, 1)], mode="edge")
    across, up = (z[:, 2:] - z[:, :-2]) / 2, (y[:, :-2] - y[:, 2:]) / 2
    girth, x = safe.sqrt(across**2 + up**2), jnp.pad(hull.x, 1, mode="edge")
    return safe.divide(across, girth), safe.divide(up, girth), girth * (x[2:] - x[:-2])[:, None]


@eqx.filter_jit
def _surface_map(
    function: Callable[[Hull], Array], hull: Hull, spread: Array, along: int, up: int
) -> SurfaceMap:
    def moved(y: Array, z: Array) -> Array:
        return function(eqx.tree_at(lambda h: (h.y, h.z), hull, (y, z)))

    by_y, by_z = jax.grad(moved, argnums=(0, 1))(hull.y, hull.z)
    normal_y, normal_z, area = _outward(hull)
    x = jnp.linspace(hull.x[0], hull.x[-1], along)
    z = jnp.linspace(safe.least(hull.z.ravel()), safe.greatest(hull.z.ravel()), up)
    near_x = jnp.exp(-(((x[:, None] - hull.x[None]) / (spread[0] * (x[-1] - x[0]))) ** 2) / 2)
    above = (z[None, None] - hull.z[..., None]) / (spread[1] * (z[-1] - z[0]))
    near_z = jnp.exp(-(above**2) / 2)

    def swelling(per_offset: Array) -> Array:
        return near_x @ jnp.sum(near_z * per_offset[..., None], axis=1)

    change = swelling(by_y * normal_y + by_z * normal_z)
    return SurfaceMap(x, z, safe.divide(change, swelling(area)))


def surface_gradient(
    function: Callable[[Hull], Array],
    hull: Hull,
    *,
    spread: ArrayLike | tuple[float, float] = (0.03, 0.07),
    along: int = 61,
    up: int = 27,
) -> SurfaceMap:
    """Map where added volume changes a scalar `function(hull)`, as a `SurfaceMap` per m³.

    At each of `along` × `up` points of the profile, the shell swells along its normal n by a
    Gaussian φ. The map holds Σ φ n·∇f / Σ φ A, summed over the offsets with their areas A. `spread`
    is φ's standard deviation, as fractions of the hull's length and depth. The waterplane's effect
    lies on a line, so without a swelling of fixed size the map would depend on the spacing of the
    offsets there.
    """
    checks.positive(spread=spread, along=along - 1, up=up - 1)
    return _surface_map(function, hull, jnp.broadcast_to(checks.real(spread), (2,)), along, up)
