"""Solve the RAOs once on a grid of frequency and direction, then reuse them for any spectrum."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Float

from diffsea import sizes
from diffsea.motions.direction_grid import place_directions
from diffsea.motions.motions import Motions
from diffsea.motions.roll_damping import Equivalent, RollCompliance, Rolling, RollLaw
from diffsea.motions.vessel import Components, Quadrature, Vessel
from diffsea.numerics import safe, stages
from diffsea.numerics.replace import copied
from diffsea.numerics.trig import direction_cosines
from diffsea.process.gaussian import Factored, Process
from diffsea.waves.scatter import Scatter
from diffsea.waves.sea import DirectionalSystem, Sea, WaveSystem


class Fan(eqx.Module):
    """One wave system's components. Their last two axes are direction and frequency.

    Frequencies that all the directions share have only the last.
    """

    band: Float[Array, "2"]
    headings: Float[Array, " directions"]
    weights: Float[Array, " directions"]
    components: Components

    def in_a_row(self) -> tuple[Components, Array]:
        """The components of all the directions, with the heading of each."""
        omega, width, headings = jnp.broadcast_arrays(
            jnp.atleast_2d(self.components.omega),
            jnp.atleast_2d(self.components.width),
            self.headings[:, None],
        )
        fan = replace(self.components, omega=omega, width=width), headings
        return jax.tree.map(lambda a: a.reshape(*a.shape[:-2], -1), fan)

    def variance(self, system: WaveSystem, count: int) -> Array:
        axis = 0 if self.components.omega.ndim == 2 else None
        each = jax.vmap(system.variance, (axis, axis, None, 0, None))(
            self.components.omega,
            self.components.width,
            self.band,
            jnp.arange(self.headings.size),
            count,
        )
        return (self.weights[:, None] * each).ravel()


class Row(eqx.Module):
    """The components of every direction in one row, with the least roll damping."""

    omega: Float[Array, " components"]
    heading: Float[Array, " components"]
    process: Process
    roll: RollCompliance | None  # only if the damping depends on the sea
    roll_law: tuple[RollLaw, Array] | None

    def _rolling(self) -> Rolling:
        assert self.roll and self.roll_law
        process, (law, natural) = self.process, self.roll_law
        angle = process.variance * safe.abs2(process.transfer[3])
        return Rolling(law, self.roll, angle, angle * (process.omega / natural) ** 2)

    def equivalent(self) -> Equivalent:
        if self.roll is None:
            return Equivalent(self.roll_law and self.roll_law[0].linear)
        return self._rolling().equivalent()

    def grown(self, factor: Array) -> tuple[Array, Equivalent]:
        """The factor on the waves, and the damping, that give `factor` times the undamped roll.

        That is the `equivalent` of a higher sea, found without a search.
        """
        if self.roll is None:
            return factor, self.equivalent()
        undamped = safe.sqrt((rolling := self._rolling()).variance.sum())
        linear, damped = rolling.at(factor * undamped)
        return factor * safe.divide(undamped, damped, 1.0), linear

    def damped(self, linear: Equivalent) -> Process:
        if self.roll is None or self.roll_law is None:
            return self.process
        extra = linear.ratio - self.roll_law[0].regular(0.0)  # type: ignore[operator]
        raos = self.roll.damped(self.process.transfer, extra, linear.shares)
        return self.process.with_transfer(raos)


def _row(fans: Sequence[Fan], variance: Array, speed: Array, g: Array, roll_law: Any) -> Row:
    rows = [fan.in_a_row() for fan in fans]
    components, headings = jax.tree.map(lambda *a: jnp.concatenate(a, axis=-1), *rows)
    doppler = components.omega * speed * direction_cosines(headings)[0] / g
    # Where ωe turns back in following seas, the curvature still spreads a component.
    curvature = doppler * components.width / components.omega
    slope = jnp.sqrt((1 - 2 * doppler) ** 2 + curvature**2 + 1e-12)
    encounter = components.omega * (1 - doppler)
    process = Process(encounter, variance, components.raos, slope * components.width)
    return Row(components.omega, headings, process, components.roll, roll_law)


@stages.stage("the response to the sea")
def _in_sea(fans: Sequence[Fan], sea: Sea, *rest: Any, count: int) -> tuple:
    pairs = zip(fans, sea.systems, strict=True)
    row = _row(fans, jnp.concatenate([fan.variance(s, count) for fan, s in pairs]), *rest)
    return row.omega, row.heading, row.damped(linear := row.equivalent()), linear.ratio


@stages.stage("the seas of the scatter diagram")
def _over_periods(fan: Fan, scatter: Scatter, *rest: Any) -> tuple[Row, Array]:
    def spectrum(period: Array) -> Array:
        (system,), waves = scatter.sea(1.0, period).systems, fan.components
        return system.spectrum.variance(waves.omega, waves.width, fan.band).ravel()

    spread = jnp.repeat(fan.weights, fan.components.omega.shape[-1])
    return _row([fan], spread, *rest), jax.vmap(spectrum)(scatter.period)


class Cells(eqx.Module):
    """The seas of a scatter diagram, at little cost for each further period or height."""

    vessel: Vessel
    speed: Float[Array, ""]
    spread: Row  # its variances are the directions' shares of the energy
    spectra: Float[Array, "periods frequencies"]  # for an Hs of 1 m

    def row(self, spectrum: Array, hs: ArrayLike) -> Row:
        return copied(self.spread, process=Factored(self.spread.process, spectrum, jnp.square(hs)))

    def motions(self, spectrum: Array, hs: ArrayLike, linear: Equivalent | None = None) -> Motions:
        """In one cell. The `linear` ship for it is found unless it is given."""
        row = self.row(spectrum, hs)
        linear = linear or row.equivalent()
        waves = row.omega, row.heading
        return Motions(self.vessel, self.speed, *waves, row.damped(linear), linear.ratio)


class SeaGrid(eqx.Module):
    """All of a response that does not depend on the spectra."""

    vessel: Vessel
    speed: Float[Array, ""]
    fans: tuple[Fan, ...]
    roll_law: tuple[RollLaw, Array] | None

    def motions(self, sea: Sea) -> Motions:
        """The motions in a sea whose systems have the directions that this grid was solved for.

        Each spectrum is integrated over the components' band, whatever its own would be.
        """
        count, ship = self.vessel.quadrature.directions, (self.speed, self.vessel.g, self.roll_law)
        return Motions(self.vessel, self.speed, *_in_sea(self.fans, sea, *ship, count=count))

    def cells(self, scatter: Scatter) -> Cells:
        (fan,), ship = self.fans, (self.speed, self.vessel.g, self.roll_law)
        return Cells(self.vessel, self.speed, *_over_periods(fan, scatter, *ship))


@stages.stage("the waves' directions", light=True)
def _spread(
    vessel: Vessel, waves: Sea | Scatter, heading: Array, speed: Array, pole: Array | None
) -> list[tuple[Array, Array, Array]]:
    """Each system's band, headings and their weights."""
    # The longest period's band holds every other's.
    sea = waves if isinstance(waves, Sea) else waves.sea(1.0, waves.period.max())
    count = vessel.quadrature.directions

    def fan(system: WaveSystem) -> tuple[Array, Array]:
        if system.spreading is not None and pole is not None:
            return place_directions(system, count, heading, 4 * speed * pole / vessel.g)
        directions, weights = system.directions(count)
        return heading + directions, weights

    return [(system.band(vessel.cut_off), *fan(system)) for system in sea.systems]


def component_count(waves: Sea | Scatter, counts: Quadrature) -> int:
    """At one speed and heading."""
    systems: Any = waves.systems if isinstance(waves, Sea) else [waves]
    halves = (2 if isinstance(s, DirectionalSystem) else s.spreading is not None for s in systems)
    return counts.frequencies * sum(n * counts.directions or 1 for n in halves)


def check_components(waves: Sea | Scatter, counts: Quadrature, stations: int) -> None:
    components = component_count(waves, counts)
    sizes.check(components=components, strips=components * stations)
    if isinstance(waves, Scatter):
        sizes.check(seas=components * waves.hs.size * waves.period.size)


def solve_grid(vessel: Vessel, waves: Sea | Scatter, speed: Array, heading: Array) -> SeaGrid:
    """Of the waves, this uses only each system's band and directions."""
    check_components(waves, vessel.quadrature, vessel._stations)
    fans = tuple(
        Fan(band, headings, weights, vessel.components(band, speed, headings))
        for band, headings, weights in _spread(
            vessel, waves, heading, speed, vessel.roll_pole(speed)
        )
    )
    return SeaGrid(vessel, speed, fans, vessel.roll_law(speed))
