"""Whipping predicted from the hull: the finite pulse of the bow's sections entering the water."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.hull.loading.ship import Ship
from diffsea.impact.entry import Entry, section_entry
from diffsea.motions.vessel import Vessel
from diffsea.numerics import checks, safe, sharding
from diffsea.numerics.quadrature import trapezoid_weights
from diffsea.numerics.trig import cos_sin
from diffsea.process.gaussian import Process, single_channel
from diffsea.solvers.choice import as_vessel
from diffsea.whipping.mode import POINTS, GirderMode, first_mode
from diffsea.whipping.slepian import covariances, entry_level, level_and_speed

_STRIPS, _STEPS = 40, 160


@sharding.auto_axes
def hull_beam(
    ship: Ship | Vessel,
    *,
    stiffness: ArrayLike | None = None,
    frequency: ArrayLike | None = None,
    damping_ratio: ArrayLike = 0.02,
    support: str = "free",
) -> GirderMode:
    """The ship's first bending mode, as a `GirderMode`.

    The girder is an Euler beam with the ship's masses and its sections' added mass at high
    frequency. Give its `stiffness` EI (N m², a number or a list evenly spaced along the ship), a
    measured two-node `frequency` (rad/s), or both. `damping_ratio` is a fraction of critical, and
    `support` is "free" or "simple".
    """
    model = as_vessel(ship).with_hull("The girder's mode")
    stations, masses = model.ship.hull.x, model.ship.masses
    length = stations[-1] - stations[0]
    x = stations[0] + length * np.linspace(0, 1, POINTS)
    # Differences of the mass forward of each cell's edges keep the total, however it is lumped.
    inner = jax.vmap(lambda cut: masses.forward_of(cut).sum())((x[1:] + x[:-1]) / 2)
    own = -jnp.diff(jnp.r_[masses.mass.sum(), inner, 0]) / trapezoid_weights(x)
    added = jnp.interp(x, stations, model.flow.section_added_mass())
    mass = jnp.maximum(own + added, 0)
    keys: dict[str, Any] = dict(damping_ratio=damping_ratio, support=support, start=stations[0])
    return first_mode(length, mass, stiffness=stiffness, frequency=frequency, **keys)


def forebody(ship: Ship) -> Float[Array, " strips"]:
    """The x (m) of the 40 strips that take the slam load, from amidships to the stem."""
    middle = ship.hull.length_pp / 2
    return middle + (ship.hull.x[-1] - middle) * (np.arange(_STRIPS) + 0.5) / _STRIPS


def strip_entries(ship: Ship) -> tuple[Entry, Float[Array, " strips"]]:
    """Each strip's water entry, stacked, and the draft of its keel."""
    hull, x = ship.hull, forebody(ship)
    entries = jax.vmap(section_entry)(hull.profile.y, hull.profile.z)
    after = jnp.clip(jnp.searchsorted(hull.x, x, method="compare_all"), 1, hull.x.size - 1)
    part = ((x - hull.x[after - 1]) / (hull.x[after] - hull.x[after - 1]))[:, None]
    between = jax.tree.map(lambda a: (1 - part) * a[after - 1] + part * a[after], entries)
    return between, ship.waterline(x) - hull.keel_height(x)


def added_masses(ship: Ship, rise: Float[Array, "*cases strips"]) -> Array:
    """Each strip's added mass per metre, with the water this far above its still level."""
    entries, drafts = strip_entries(ship)

    def strip(entry: Entry, rise: Array, draft: Array) -> Array:
        return entry.added_mass(draft + rise, ship.rho)

    return jax.vmap(strip, (0, -1, 0), -1)(entries, rise, drafts)


def modal_impulses(
    ship: Ship, beam: GirderMode, rise: Float[Array, "times strips"], step: Array
) -> Array:
    """∫ shape · w dA dx in each time step, for the entry speed w and the added mass A.

    Water that leaves takes nothing back.
    """
    x = forebody(ship)
    entry_speed = jnp.maximum(jnp.diff(rise, axis=0), 0) / step
    gained = jnp.diff(added_masses(ship, rise), axis=0) * entry_speed
    return gained @ jnp.interp(x, beam.x, beam.shape) * (x[1] - x[0])


@jax.jit
def _first_peaks(
    ship: Ship, beam: GirderMode, relative: Process, along: Process, draft: Array, speeds: Array
) -> Array:
    """The modal impulse that each speed, in σ, leaves in the vibration."""
    period = jnp.clip(relative.zero_crossing_period(), 1e-3, None)
    cycle = np.linspace(-0.35, 0.5, _STEPS + 1)
    path = covariances(along, level_and_speed(relative), period * cycle)
    step = period * (cycle[1] - cycle[0])
    middle = (cycle[1:] + cycle[:-1]) / 2
    # Cutting the force off abruptly would itself ring the girder.
    window = safe.smoothstep((middle + 0.35) / 0.1) * safe.smoothstep((0.5 - middle) / 0.1)
    turns = jnp.stack(cos_sin(beam.damped_frequency * period * middle)) * window[None]

    def impulse(speed: Array) -> Array:
        mean = path @ jnp.stack([entry_level(relative, draft), speed])
        rise = jnp.broadcast_to(mean, (cycle.size, _STRIPS))
        return safe.sqrt(jnp.sum((turns @ modal_impulses(ship, beam, rise, step)) ** 2))

    return jax.vmap(impulse)(speeds)


@sharding.auto_axes
def first_peak(
    ship: Ship,
    beam: GirderMode,
    relative: Process,
    velocity: ArrayLike,
    *,
    draft: ArrayLike,
    x: ArrayLike,
    along: Process | None = None,
) -> Array:
    """The first whipping peak (N m) at `x` (m) after a slam at `velocity` (m/s), from the hull.

    Each strip of the forebody takes the force w dA/dt, for its added mass A, as the water rises at
    speed w along its mean path through such a slam.

    `beam` is the girder's mode, and `relative` the relative motion (m) at the slam's station, whose
    local `draft` is in m. `along` holds the relative motion at each x of `forebody(ship)`. Without
    it the whole forebody moves with `relative`, which overstates the load.
    """
    single_channel(relative, "A slam")
    checks.non_negative(velocity=velocity)
    speeds = safe.divide(checks.real(velocity), relative.derivative().std())
    impulses = _first_peaks(
        ship.at_its_draft(), beam, relative, along or relative, checks.real(draft), speeds.ravel()
    )
    return jnp.abs(beam.moment_per_impulse(x)) * impulses.reshape(speeds.shape)


def predict_coefficients(
    ship: Ship,
    beam: GirderMode,
    relative: Process,
    *,
    draft: ArrayLike,
    x: ArrayLike,
    along: Process | None = None,
) -> tuple[Array, Array]:
    """Predict c₀ and c₁ of K = c₀v² + c₁v, the first whipping peak (N m) at `x` (m).

    Returns (`quadratic`, `linear`), for the slam's speed v in m/s. They are fitted to `first_peak`
    from 1.5 to 4.5 times the RMS relative velocity, to suit the tail.

    `beam` is the girder's mode, and `relative` the relative motion (m) at the slam's station, whose
    local `draft` is in m. `along` holds the relative motion at each x of `forebody(ship)`. Without
    it the whole forebody moves with `relative`, which overstates the load.
    """
    speeds, sigma = np.linspace(1.5, 4.5, 7), relative.derivative().std()
    slopes = first_peak(ship, beam, relative, speeds * sigma, draft=draft, x=x, along=along)
    slopes /= speeds
    quadratic = jnp.maximum(slopes @ (speeds - 3) / np.sum((speeds - 3) ** 2), 0)
    return safe.divide(quadratic, sigma**2), safe.divide(slopes.mean() - 3 * quadratic, sigma)
