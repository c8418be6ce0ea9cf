"""The parameters of form that the empirical methods ask for, measured smoothly from the offsets.

Each changes continuously with the shape and the draft.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.hull.geometry.profile import Profile
from diffsea.hull.loading.ship import Ship
from diffsea.numerics import safe, sharding, stages


class Form(NamedTuple):
    """In SI units. Coefficients are on the waterline's length."""

    length: Any  # of the waterline
    beam: Any
    draft: Any  # of the keel amidships
    trim: Any
    volume: Any
    wetted_area: Any
    lcb: Any  # in percent of the length, forward of its middle
    midship: Any
    waterplane: Any
    transom_area: Any = 0.0
    bulb_area: Any = 0.0  # at the stem
    bulb_depth: Any = 0.0  # of that area's centre below the surface
    entrance: Any = 0.0  # from each end of the waterline to 99% of the beam
    run: Any = 0.0

    @property
    def block(self) -> Any:
        return self.volume / (self.length * self.beam * self.draft)

    @property
    def prismatic(self) -> Any:
        return self.block / self.midship


def _bulge(profile: Profile) -> Array:
    """The most that each station holds, below any level, beyond a box as wide as it is there.

    Only a section with a neck has any, so this finds a bulb whether or not the water covers it.
    """
    y, z = profile.y, profile.z - profile.z[:, :1]
    excess = jnp.cumsum((z[:, 1:] + z[:, :-1]) * -jnp.diff(y), axis=1)
    return jnp.maximum(safe.greatest(excess), 0.0)


def _to_shoulder(run: Array, breadth: Array) -> Array:
    """How far the waterline runs from its first node before it has 99% of the beam.

    `breadth` is over the beam. The result is a mean over 98.5 to 99.5%, so that it has no step as
    a parallel stretch crosses that level.
    """
    index = np.arange(breadth.size)
    so_far = jnp.where(index[None] <= index[:, None], breadth[None], -1)
    widest = breadth[jnp.argmax(so_far, axis=1)]
    level = (widest - 0.985) / 0.01
    t = jnp.clip(level, 0.0, 1.0)
    reached, integral = t**2 * (3 - 2 * t), t**3 * (1 - t / 2) + jnp.maximum(level - 1, 0)
    rise = jnp.diff(level)
    mean = jnp.diff(integral) / jnp.maximum(rise, 1e-3)
    return run @ (1 - jnp.where(rise > 1e-3, mean, (reached[1:] + reached[:-1]) / 2))


@sharding.auto_axes
def measure_form(ship: Ship) -> Form:
    return _form(ship._measured())


@stages.stage("the form", light=True)
def _form(ship: Ship) -> Form:
    wetted, h, lpp = ship.wetted, ship.hydrostatics, ship.hull.length_pp
    x, area, breadth = wetted.x, wetted.area, wetted.breadth
    # Stations with nothing in them are no part of the length, and nor is a bulb beyond the stem.
    empty = (area[1:] + area[:-1] < 1e-9 * lpp**2) & (x[1:] < lpp / 2)
    aft, stem = x[0] + jnp.diff(x) @ empty, jnp.minimum(x[-1], lpp)
    length, middle, beam = stem - aft, (aft + stem) / 2, wetted.smooth_beam
    draft = jnp.maximum(ship.waterline(lpp / 2) - ship.hull.keel_height(lpp / 2), 1e-3 * lpp)

    window = stem + 0.01 * lpp * np.linspace(-1, 1, 16)
    bulb, moment = (
        jnp.interp(window, x, values, right=0.0).mean() for values in (area, wetted.vertical_moment)
    )
    bulge = jnp.interp(window, ship.hull.x, _bulge(ship.hull.profile), right=0.0).mean()
    bulbous = safe.smoothstep(2 * safe.divide(bulge, bulb))

    steps, wide = jnp.diff(jnp.clip(x, aft, stem)), breadth / wetted.soft_greatest(breadth, 1000)
    ends = jnp.stack([_to_shoulder(steps[::-1], wide[::-1]), _to_shoulder(steps, wide)])
    entrance, run = safe.at_least(ends, 0.03 * lpp, 0.02 * lpp)
    upright = area * draft / jnp.maximum(draft + ship.waterline(x) - ship.draft, 0.3 * draft)
    return Form(
        length=length,
        beam=beam,
        draft=draft,
        trim=ship.trim,
        volume=h.volume,
        wetted_area=h.wetted_area,
        lcb=100 * (h.lcb - middle) / length,
        midship=wetted.soft_greatest(upright) / (beam * draft),
        waterplane=h.waterplane_area / (length * beam),
        transom_area=jnp.maximum(wetted.transom.area, 0.0),
        bulb_area=bulbous * bulb,
        bulb_depth=-safe.divide(moment, bulb + 1e-9 * lpp**2),
        entrance=entrance,
        run=run,
    )
