"""Hulls from formulas."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea import sizes
from diffsea.hull.geometry.offsets import Hull
from diffsea.numerics import checks, ranges, safe


def _check(length_pp: ArrayLike, stations: int, **lengths: ArrayLike) -> None:
    sizes.check(stations=stations)
    ranges.check("hull", ranges.size_for(length_pp), length_pp=length_pp, **lengths)
    low = "depth is {:g} m. Give more than the draft, {:g} m."
    checks.require(np.greater, low, lengths["depth"], lengths["draft"])


def wigley(
    *,
    length_pp: ArrayLike = 100.0,
    beam: ArrayLike = 10.0,
    draft: ArrayLike = 6.25,
    depth: ArrayLike = 10.0,
    fullness: ArrayLike = 0.0,
    stations: int = 41,
) -> Hull:
    """The Wigley hull y = B/2 (1 − ζ²)(1 − ξ²)(1 + fullness ξ²), wall-sided above `draft`.

    ξ runs from −1 at the stern to 1 at the bow, and ζ from 0 at the waterline to 1 at the keel.
    Dimensions are in m. A `fullness` of 0 is the parabolic hull, and 0.2 is Journée's model III.
    """
    _check(length_pp, stations, beam=beam, draft=draft, depth=depth)
    xi, zeta = np.linspace(-1, 1, stations)[:, None], np.linspace(1, 0, 25)[None]
    y = (1 - zeta**2) * (1 - xi**2) * (1 + fullness * xi**2) * beam / 2
    z = jnp.append(draft * (1 - zeta[0]), depth)
    return Hull(
        length_pp * (xi[:, 0] + 1) / 2,
        jnp.concatenate([y, y[:, -1:]], axis=1),
        jnp.tile(z, (stations, 1)),
        length_pp=length_pp,
    )


def parametric_ship(
    *,
    length_pp: ArrayLike = 120.0,
    beam: ArrayLike = 19.0,
    draft: ArrayLike = 6.5,
    depth: ArrayLike = 12.0,
    fullness: ArrayLike = 0.5,
    transom: ArrayLike = 0.5,
    flare: ArrayLike = 0.3,
    bulb: ArrayLike = 0.0,
    stations: int = 31,
) -> Hull:
    """A `Hull` with a round bilge, a transom stern, a flared bow and an optional bulb.

    Dimensions are in m, and `draft` is the design draft. `fullness` runs from 0 (a fine warship) to
    1 (a full cargo ship). `transom` (its breadth at the waterline), `flare` (the deck's extra
    breadth at the bow) and `bulb` (its breadth) are fractions of `beam`.

    >>> import diffsea
    >>> hull = diffsea.parametric_ship(length_pp=150.0, beam=22.0, depth=14.0)
    >>> print(f"beam {2 * hull.y.max():.0f} m, depth {hull.deck_height(75.0):.0f} m")
    beam 22 m, depth 14 m
    """
    _check(length_pp, stations, beam=beam, draft=draft, depth=depth)
    for name, fraction in dict(fullness=fullness, transom=transom, flare=flare, bulb=bulb).items():
        checks.require(lambda v: (v >= 0) & (v <= 1), f"{name} is {{:g}}. Give 0 to 1.", fraction)
    draft, depth = checks.real(draft), checks.real(depth)
    along = np.linspace(0, 1, stations)[:, None]
    aft, fore = np.clip(1 - along / 0.45, 0, 1), np.clip((along - 0.45) / 0.55, 0, 1)

    def power(base: np.ndarray, exponent: ArrayLike) -> Array:
        return jnp.where(base > 0, jnp.exp(exponent * safe.log(base)), 0.0)

    waterline = 1 - power(fore, 2 + 2 * fullness) - (1 - transom) * power(aft, 2.5 + 2 * fullness)
    keel = 0.9 * draft * np.clip(1 - along / 0.2, 0, 1) ** 2
    # Sections are superellipses: nearly square amidships, and nearly V-shaped at the ends.
    squareness = 1.6 + (1 + 5 * fullness) * ((1 - aft**2) * (1 - fore**2)) ** 2
    angle = np.linspace(0, np.pi / 2, 19)[None]
    out, down = np.sin(angle), np.cos(angle).round(12)
    height = 1 - power(down, 2 / squareness)
    swelling = bulb * fore**12 * 4 * height * (1 - height) * (1 - height) * 27 / 16
    above = np.linspace(0, 1, 7)[None, 1:]
    topsides = (flare * fore**3 + (1 - transom) * aft**3 / 2 * (2 - above)) * above ** (1 + fore)
    y = [waterline * power(out, 2 / squareness) + swelling, waterline + topsides]
    z = [keel + (draft - keel) * height, jnp.tile(draft + (depth - draft) * above, (stations, 1))]
    half_breadths = jnp.maximum(jnp.concatenate(y, axis=1), 0.0) * beam / 2
    return Hull(length_pp * along[:, 0], half_breadths, jnp.concatenate(z, 1), length_pp=length_pp)
