"""The IS Code 2008's criterion of severe wind and rolling (part A, 2.3), from secondary sources."""

from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Scalar

from diffsea.hull.fittings.damping import Ikeda
from diffsea.hull.loading.ship import Ship
from diffsea.numerics import safe
from diffsea.numerics.quadrature import running_integral

_PRESSURE, _GUST = 504.0, 1.5  # Pa, and the gust's arm over the steady wind's
_GREATEST_HEEL, _LAST_HEEL = np.radians([16.0, 50.0]).tolist()
# The Code's factors on the roll: by B/d, by Cb, by the keels' area in % of Lwl B, and by period.
_X1 = (
    (2.4, 2.5, 2.6, 2.7, 2.8, 2.9, 3.0, 3.1, 3.2, 3.4, 3.5),
    (1.0, 0.98, 0.96, 0.95, 0.93, 0.91, 0.9, 0.88, 0.86, 0.82, 0.8),
)
_X2 = (0.45, 0.5, 0.55, 0.6, 0.65, 0.7), (0.75, 0.82, 0.89, 0.95, 0.97, 1.0)
_K = (0.0, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0), (1.0, 0.98, 0.95, 0.88, 0.79, 0.74, 0.72, 0.7)
_S = (6, 7, 8, 12, 14, 16, 18, 20.0), (0.1, 0.098, 0.093, 0.065, 0.053, 0.044, 0.038, 0.035)


class Windage(NamedTuple):
    """The side above the water: its area (m²), and its centre's height above the baseline (m)."""

    area: Scalar
    height: Scalar


class Weather(eqx.Module):
    """The weather criterion, in m and rad.

    - `wind_arm`: the steady wind's heeling arm.
    - `heel`: under that wind, and the `greatest_heel` that the Code allows.
    - `roll`: to windward from there.
    - `area_ratio`: the Code's b/a, the righting energy beyond the gust's arm over that of the roll.
    """

    wind_arm: Scalar
    heel: Scalar
    greatest_heel: Scalar
    roll: Scalar
    area_ratio: Scalar


def _factor(table: tuple, at: Array) -> Array:
    return jnp.interp(at, *map(np.array, table))


def _roll(ship: Ship) -> Array:
    h, length, keels = ship.hydrostatics, jnp.diff(ship.wetted_ends)[0], ship.roll_damping
    area = 2 * keels.bilge_keel_height * keels.bilge_keel_length if isinstance(keels, Ikeda) else 0
    inertia = jnp.maximum(0.373 + 0.023 * h.beam / h.draft - 0.043 * length / 100, 0.1)
    period = 2 * inertia * h.beam / jnp.sqrt(jnp.maximum(h.gm, 1e-6))
    slope = 0.73 + 0.6 * (ship.kg - h.draft) / h.draft
    form = _factor(_X1, h.beam / h.draft) * _factor(_X2, h.block_coefficient)
    damped = form * _factor(_K, 100 * area / (length * h.beam))
    return np.radians(109) * damped * safe.sqrt(slope * _factor(_S, period))


def _deck_edge_angle(ship: Ship) -> Array:
    profile = ship.hull.profile
    freeboard = jnp.maximum(profile.deck - ship.waterline(ship.hull.x), 1e-9)
    angles = jnp.arctan2(freeboard, profile.y[:, -1])
    return safe.least(jnp.where(profile.has_deck, angles, np.pi / 2))


def weather(ship: Ship, windage: Windage, heels: Array, arms: Array, flooding: Array) -> Weather:
    """For righting `arms` at `heels` from zero, which straight lines join."""
    h = ship.hydrostatics
    steady = _PRESSURE * windage.area * (windage.height - h.draft / 2) / (ship.g * h.displacement)
    gust, areas = _GUST * steady, running_integral(arms, heels)

    def first(level: Array, passed: Array) -> Array:
        """The heel at which the arm comes to `level`, before the first place that has `passed`."""
        i = jnp.maximum(jnp.argmax(passed), 1)
        share = safe.divide(level - arms[i - 1], arms[i] - arms[i - 1])
        return jnp.where(passed.any(), heels[i - 1] + share * heels[1], heels[-1])

    def surplus(heel: Array) -> Array:
        """∫ (GZ − the gust's arm) dφ from upright, to either side."""
        size = jnp.abs(heel)
        i = jnp.clip(jnp.floor(size / heels[1]).astype(int), 0, heels.size - 2)
        mean = (arms[i] + jnp.interp(size, heels, arms)) / 2
        return areas[i] + mean * (size - heels[i]) - gust * heel

    heel, balance = (first(arm, (arms >= arm) & (heels > 0)) for arm in (steady, gust))
    roll, capsize = _roll(ship), first(gust, (arms < gust) & (heels > balance))
    last = jnp.maximum(jnp.minimum(jnp.minimum(flooding, _LAST_HEEL), capsize), balance)
    a, b = (surplus(end) - surplus(balance) for end in (heel - roll, last))
    allowed = jnp.minimum(_GREATEST_HEEL, 0.8 * _deck_edge_angle(ship))
    return Weather(steady, heel, allowed, roll, safe.divide(b, a))
