"""Counting events in simulated histories, in memory that does not grow with their length."""

from collections.abc import Callable
from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float

from diffsea.numerics import checks, safe, sharding
from diffsea.process.gaussian import Process, single_channel
from diffsea.simulation.histories import BLOCK, sample_count, simulator, time_step

# Takes (channels, samples) and the time step, and flags each step in which an event happens.
Detector = Callable[[Array, Array], Array]

_BATCH = 2048
_Z = 1.959964


class Count(NamedTuple):
    """The events counted in a simulation.

    `events` happened in `duration` seconds. `low` and `high` bound the expected number with 95%
    confidence, allowing for events that come in groups.
    """

    events: Array
    low: Array
    high: Array
    duration: Array

    @property
    def rate(self) -> Array:
        """The counted events per second."""
        return self.events / self.duration


class Tally(eqx.Module):
    """Running sums over batches of samples. Their scatter shows how much the events cluster."""

    sums: Float[Array, "4"] = eqx.field(default_factory=lambda: jnp.zeros(4))

    def add(self, amounts: Float[Array, " block"], wanted: Bool[Array, " block"]) -> "Tally":
        counts = jnp.where(wanted, amounts, 0).reshape(-1, _BATCH).sum(axis=1)
        sizes = wanted.reshape(-1, _BATCH).mean(axis=1)
        whole = sizes == 1
        terms = jnp.stack([counts, whole, whole * counts, whole * counts**2])
        return Tally(self.sums + terms.sum(axis=1))

    def mean(self, samples: int) -> tuple[Array, Array]:
        """The mean amount a sample, and the half width of its 95% interval."""
        everything, batches, total, squares = self.sums
        scatter = squares - safe.divide(total**2, batches)
        variance = safe.divide(scatter, batches * (batches - 1), jnp.nan)
        return everything / samples, _Z * safe.sqrt(variance) / _BATCH

    def count(self, duration: ArrayLike) -> Count:
        """The score interval of a Poisson count whose variance is scaled up by the clustering."""
        events, batches, total, squares = self.sums
        scatter = safe.divide(batches * squares - total**2, total)
        # A prior of two batches with Poisson scatter steadies the estimate from a short record.
        dispersion = (scatter + 2) / (jnp.where(total > 0, batches - 1, 0) + 2)
        middle = events + _Z**2 * dispersion / 2
        half = _Z * jnp.sqrt(dispersion * events + (_Z * dispersion) ** 2 / 4)
        return Count(events, jnp.maximum(middle - half, 0), middle + half, jnp.asarray(duration))


def with_velocity(process: Process) -> Process:
    single_channel(process, "Counting crossings")
    return process.stack(process.derivative())


def up_crossings(values: Array, level: ArrayLike, threshold_velocity: ArrayLike) -> Array:
    """Flags on a position and its velocity, as `with_velocity` gives them."""
    gap, velocity = values[0] - level, values[1]
    speed = velocity[:-1] - safe.divide(gap[:-1], jnp.diff(gap)) * jnp.diff(velocity)
    fast = (speed > threshold_velocity) | (threshold_velocity == 0)
    return (gap[:-1] < 0) & (gap[1:] >= 0) & fast


def runs(flags: Array, count: int, steps: ArrayLike) -> Array:
    """The events that end a run of `count`, each within `steps` samples of the one before."""

    def advance(state: tuple[Array, Array], flag: Array) -> tuple[tuple[Array, Array], Array]:
        since, length = state[0] + 1, jnp.where(state[0] + 1 <= steps, state[1], 0) + flag
        return (jnp.where(flag, 0, since), length), flag & (length >= count)

    return sharding.scan(advance, (jnp.zeros((), int), jnp.zeros((), int)), flags)[1]


def flag_block(detect: Detector, before: Array, block: Array, step: Array) -> Array:
    """Events in the steps that end at this block's samples. They may look one block back."""
    return detect(jnp.concatenate([before, block], axis=1), step)[-BLOCK:]


@sharding.auto_axes
def count_events(
    process: Process,
    detect: Detector,
    *,
    duration: float,
    step: float | None = None,
    seed: ArrayLike = 0,
) -> Count:
    """Simulate a process for `duration` seconds, and return the `Count` of events of your own.

    `detect(values, step)` takes a history as (channels, samples), and returns a flag for each time
    step in which an event happens. `step` is in s, by default about 1/64 of the shortest mean
    period. The same `seed` gives the same history.
    """
    step = time_step(process, step)
    samples = sample_count(duration, step)
    source = simulator(process, checks.real(step), seed)

    def advance(state: tuple[Array, Array, Tally], _: None) -> tuple[tuple, None]:
        index, before, tally = state
        block, sample = source.block(index), index * BLOCK + np.arange(BLOCK)
        flags = flag_block(detect, before, block, source.step) & (sample > 0)
        return (index + 1, block, tally.add(flags, sample < samples)), None

    # The history before t = 0 is taken as still at its first value.
    start = jnp.broadcast_to(source.block(0)[:, :1], (process.channels, BLOCK))
    (*_, tally), _ = sharding.scan(advance, (0, start, Tally()), length=-(-samples // BLOCK))
    return tally.count(samples * step)


@sharding.auto_axes
def count_crossings(
    process: Process,
    *,
    level: ArrayLike,
    threshold_velocity: ArrayLike = 0.0,
    duration: float,
    step: float | None = None,
    seed: ArrayLike = 0,
) -> Count:
    """Simulate a process for `duration` seconds, and return the `Count` of up-crossings of `level`.

    Only those faster than `threshold_velocity` count. For slams, give the relative motion (m),
    minus the local draft as `level`, and the threshold in m/s. `step` is in s, by default about
    1/64 of the mean period. The same `seed` gives the same history.
    """
    checks.non_negative(threshold_velocity=threshold_velocity)

    def detect(values: Array, _: Array) -> Array:
        return up_crossings(values, level, threshold_velocity)

    step = time_step(process, step)
    return count_events(with_velocity(process), detect, duration=duration, step=step, seed=seed)
