"""The distribution of the slam impulses that a sea gives a bow, by quasi-Monte Carlo sampling.

Two slams at one speed differ widely: a keel that meets the water all at once rings the girder far
more than one that is wetted from end to end. Flare and forefoot also strike in waves that leave the
keel wet at the slam's station. So every cycle of the relative motion counts. A fixed, even sample
covers its speed and six more variables that settle the water's path along the forebody.
"""

from statistics import NormalDist

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike

from diffsea.crossings.levels import log_mean_rate
from diffsea.errors import check_choice
from diffsea.hull.loading.ship import Ship
from diffsea.motions.motions import Motions
from diffsea.numerics import constants, safe, sharding
from diffsea.numerics.trig import cos_sin
from diffsea.process.gaussian import Process
from diffsea.whipping import pulse
from diffsea.whipping.asymmetry import relative_motions
from diffsea.whipping.mode import GirderMode
from diffsea.whipping.slepian import Impacts, covariances, uncorrelated
from diffsea.whipping.total_moment import Slams

METHODS = ("scattered", "mean_path")
_KINDS, _BATCH, _STEPS, _LEVELS = 512, 64, 96, 128
_WATCHED = 24, 10  # strips near 0.8 L and 0.63 L


@constants.table
def _sample() -> tuple[np.ndarray, np.ndarray]:
    """Values of the level, the speed and the six others, and ln of each row's weight.

    They are importance-sampled, to fill the tail. The six others come from a Kronecker
    low-discrepancy sequence.
    """
    faster, wider, count = 1.8, 1.15, np.arange(_KINDS)
    root = np.roots([1, 0, 0, 0, 0, 0, -1, -1]).real.max()
    fractions = (0.5 + np.outer(count, root ** -np.arange(1.0, 7))) % 1
    others = wider * np.vectorize(NormalDist().inv_cdf)(fractions)
    speed = faster * np.sqrt(-2 * np.log1p(-(count + 0.5) / _KINDS))
    logs = -(speed**2 * (1 - faster**-2) + np.sum(others**2, 1) * (1 - wider**-2)) / 2
    return np.c_[0 * speed, speed, others], logs - np.logaddexp.reduce(logs)


@jax.jit
def _impacts(ship: Ship, beam: GirderMode, bow: Process, along: Process, x: Array) -> Impacts:
    watched = along.with_transfer(along.transfer[np.array(_WATCHED)])
    values, log_weights = _sample()
    parts = bow.derivative(), watched, watched.derivative(), bow.derivative(2), bow.derivative(3)
    known = uncorrelated(bow.stack(*parts))
    period = jnp.clip(bow.zero_crossing_period(), 1e-3, 1e3)
    cycle = np.linspace(-0.35, 0.55, _STEPS + 1)
    path, middle = covariances(along, known, period * cycle), (cycle[1:] + cycle[:-1]) / 2
    # Cutting the force off abruptly would itself ring the girder. The peak is referred to t = 0.
    window = safe.smoothstep((middle + 0.35) / 0.1) * safe.smoothstep((0.55 - middle) / 0.1)
    window *= jnp.exp(jnp.minimum(beam.decay_rate * period, 5) * middle) / (period * np.diff(cycle))
    turns = jnp.stack(cos_sin(beam.damped_frequency * period * middle)) * window[None]

    # A table in √immersion needs no search, and is fine at the keel.
    (entries, drafts), places = pulse.strip_entries(ship), pulse.forebody(ship)
    deepest, levels = entries.immersion[:, -1], np.linspace(0, 1, _LEVELS) ** 2
    table = jax.vmap(lambda e: e.added_mass(e.immersion[-1] * levels, ship.rho))(entries)
    table *= (jnp.interp(places, beam.x, beam.shape) * (places[1] - places[0]))[:, None]
    rows = _LEVELS * np.arange(places.size)[None]

    @jax.checkpoint
    def impulse(drawn: Array) -> Array:
        rise = path @ drawn
        level = safe.sqrt(jnp.minimum((drafts[None] + rise) / deepest[None], 1)) * (_LEVELS - 1)
        below = jnp.minimum(level.astype(int), _LEVELS - 2)
        low, high = (table.ravel()[rows + below + i] for i in (0, 1))
        gained = jnp.diff(low + (level - below) * (high - low), axis=0)
        blows = jnp.sum(gained * jnp.maximum(jnp.diff(rise, axis=0), 0), axis=1)
        return safe.sqrt(jnp.sum((turns @ blows) ** 2))

    drawn = jnp.asarray(values)
    peaks = jnp.abs(beam.moment_per_impulse(x)) * jax.lax.map(impulse, drawn, batch_size=_BATCH)
    cycles = log_mean_rate(bow.moment(0), bow.moment(2))
    return Impacts(known, drawn, cycles + log_weights, peaks)


@sharding.auto_axes
def predict_slams(
    motions: Motions,
    beam: GirderMode,
    *,
    slam_x: ArrayLike,
    x: ArrayLike,
    method: str = "scattered",
) -> Slams:
    """Predict the `Slams` of the keel at `slam_x` (m), with the whipping they cause at `x` (m).

    `motions` comes from `respond`, and the mode `beam` from `hull_beam`. Each strip of the forebody
    takes the force w dA/dt, as the water rises at speed w and its added mass A grows. Pass the
    result to `total_rate`, `largest_total` or `fatigue_rate`.

    The `method` "scattered" follows 512 paths of the water, which cover every cycle of the motion.
    "mean_path" follows only the mean path after the keel re-enters, and is up to 30% too low. Both
    give the coefficients of that mean slam, as `predict_coefficients` does.
    """
    check_choice("method", method, METHODS)
    ship, bow = motions.vessel.with_hull("Whipping").ship, motions.relative_motion(slam_x)
    along, draft = relative_motions(motions, pulse.forebody(ship)), ship.local_draft(slam_x)
    mean = pulse.predict_coefficients(ship, beam, bow, draft=draft, x=x, along=along)
    scattered = _impacts(ship, beam, bow, along, jnp.asarray(x)) if method == "scattered" else None
    return Slams(bow, beam, draft, *mean, scattered)
