"""Where a hull floats: the draft and trim for a displacement, and waterlines that miss the hull."""

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.errors import InputError, warn
from diffsea.hull.geometry.base import Geometry, padded
from diffsea.hull.geometry.offsets import Hull
from diffsea.hull.geometry.wetted import waterline_height, wetted_hull
from diffsea.numerics import checks, ranges, safe, sharding, stages
from diffsea.numerics.quadrature import moment_weights
from diffsea.numerics.roots import find_root, find_root_pair


@stages.stage("the draft and trim", light=True)
def equilibrium(
    hull: Geometry, displacement: Array, lcg: Array | None, trim: Array | None, rho: Array
) -> tuple[Array, ...]:
    """The draft and the trim, and the fraction by which they miss. Give either `lcg` or `trim`."""
    volume = displacement / rho
    low, high = jax.lax.stop_gradient((hull.profile.lowest.min(), hull.profile.deck.max()))
    depth = high - low

    def misses(draft: Array, trim: Array) -> Array:
        wetted = wetted_hull(hull, draft, trim)
        arms = (wetted.x - (0.0 if lcg is None else lcg)) / hull.length_pp
        found, moment, _ = hull.length_pp * moment_weights(arms) @ wetted.area / volume
        return jnp.stack([found - 1, 10 * moment])

    if trim is not None:
        draft, miss = find_root(
            lambda t: misses(t, trim)[0], low - depth, high + depth, slope=2 / depth
        )
        return draft, trim, jnp.abs(miss)

    # A box of the hull's size floats higher than the hull, but near enough to start from.
    box = jax.lax.stop_gradient(volume / (1.6 * hull.y.max() * hull.length_pp))
    keel = jax.lax.stop_gradient(hull.keel_height(hull.length_pp / 2))

    def waterline(u: Array) -> tuple[Array, Array]:
        return keel + box * (1 + u[0] / 2), box * u[1]

    u, miss = find_root_pair(lambda u: misses(*waterline(u)), -50.0, 50.0)
    return *waterline(u), safe.sqrt(miss @ miss)


def check_loading(
    hull: Hull, displacement: ArrayLike, lcg: ArrayLike | None, trim: ArrayLike
) -> None:
    if lcg is not None:
        checks.require(lambda t: t == 0, "trim is {:g} m, but lcg sets it. Remove one.", trim)
        hull.check_position(lcg)


@sharding.auto_axes
def float_at(
    hull: Hull, displacement: ArrayLike, lcg: ArrayLike | None, trim: ArrayLike, rho: ArrayLike
) -> tuple[Array, Array]:
    """The draft and trim at which the hull displaces that mass, with its buoyancy under `lcg`."""
    check_loading(hull, displacement, lcg, trim)
    centre, held = (None, checks.real(trim)) if lcg is None else (checks.real(lcg), None)
    mass, rho = checks.real(displacement), checks.real(rho)
    draft, trim, miss = equilibrium(padded(hull), mass, centre, held, rho)
    if checks.is_concrete(draft, miss):
        tonnes = f"{float(mass) / 1000:,.6g} t"
        if not float(miss) < 1e-4:
            place = "" if lcg is None else f" with its centre at x = {lcg:g} m"
            raise InputError(
                f"The hull cannot float {tonnes}{place}. Check the displacement, and that any "
                "lcg is measured forward from the aft perpendicular."
            )
    return draft, trim


def check_breadth(hull: Hull) -> None:
    if checks.is_concrete(hull.y) and not np.asarray(hull.y).any():
        raise InputError("Every half-breadth is zero. Check the y column of the offsets.")


def check_afloat(hull: Hull, draft: ArrayLike, trim: ArrayLike) -> None:
    """Refuse a waterline that misses the hull."""
    if not checks.is_concrete(hull, draft, trim):
        return
    with jax.ensure_compile_time_eval():
        y, z, deck, has_deck, _ = jax.device_get(hull.profile)
    x, length, draft_, trim_ = map(np.asarray, (hull.x, hull.length_pp, draft, trim))
    water = np.asarray(waterline_height(x, length, draft_, trim_))
    loading = f"The draft of {draft_:g} m" + (f" with a trim of {trim_:g} m" if trim_ else "")
    wet = (z < water[:, None]).any(axis=1) & (y > 0).any(axis=1)
    if not wet.any():
        raise InputError(
            f"{loading} is at or below the keel (z = {z.min():g} m), so the hull does not float. "
            "Give a deeper draft, measured from z = 0."
        )
    flooding = np.where(has_deck, water - deck, -np.inf)
    if flooding.max() > 1e-6 * length:
        at = flooding.argmax()
        raise InputError(
            f"{loading} is above the deck (z = {deck[at]:g} m at x = {x[at]:g} m)."
            f"{ranges.likely_unit(float(draft_), 0.3 * deck.max(), 0.8 * deck.max(), 'm')} "
            "Give a smaller draft, or offsets that reach higher."
        )
    tunnel = wet & (z[:, 0] > water)
    if tunnel.any():
        warn(
            f"At x = {x[tunnel][0]:g} m the centreline is dry but the hull is wet further out. "
            "The flow is solved for a monohull, with that gap closed at the waterline."
        )


def lacks_deck(hull: Geometry, draft: ArrayLike) -> bool:
    """Whether the offsets stop below the deck. A level line close above the water hardly is one."""
    trust, top, beam, draft = map(float, (hull.deck_trust, np.max(hull.z), np.max(hull.y), draft))  # type: ignore[arg-type]
    return trust < 0.25 or (trust < 0.75 and top - draft < max(0.2 * beam, 0.3 * draft))


def check_deck(hull: Geometry, draft: ArrayLike, purpose: str) -> ArrayLike:
    if not checks.is_concrete(hull, draft):
        return jnp.where(hull.deck_trust < 0.25, jnp.nan, 0.0)
    if lacks_deck(jax.device_get(hull), draft):
        raise InputError(
            f"{purpose} needs the deck, and the hull's file seems to stop below it. Give the hull "
            "its depth, to which its sides are carried up, or has_deck = true if it is whole."
        )
    return 0.0
