"""Motions in two steps: the costly lines, then any spectra over the same bands and directions."""

from collections.abc import Callable
from dataclasses import replace

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from diffsea.hydro.motions import Motions
from diffsea.hydro.roll_damping import RollLaw, equivalent_ratio
from diffsea.hydro.vessel import Lines, Vessel
from diffsea.numerics import safe
from diffsea.numerics.trig import direction_cosines
from diffsea.process.gaussian import Factored, Process
from diffsea.waves.scatter import Scatter
from diffsea.waves.sea import Sea, WaveSystem


class Fan(eqx.Module):
    """One wave system's lines. Their last two axes are direction and frequency.

    Frequencies that all the directions share have only the last.
    """

    band: Float[Array, "2"]
    headings: Float[Array, " directions"]
    lines: Lines

    def in_a_row(self) -> tuple[Lines, Array]:
        """The lines of all the directions, with the heading of each."""
        omega, width, headings = jnp.broadcast_arrays(
            jnp.atleast_2d(self.lines.omega),
            jnp.atleast_2d(self.lines.width),
            self.headings[:, None],
        )
        fan = replace(self.lines, omega=omega, width=width), headings
        return jax.tree.map(lambda a: a.reshape(*a.shape[:-2], -1), fan)

    def variance(self, system: WaveSystem, count: int) -> Array:
        axis = 0 if self.lines.omega.ndim == 2 else None
        return jax.vmap(system.variance, (axis, axis, None, 0, None))(
            self.lines.omega, self.lines.width, self.band, jnp.arange(self.headings.size), count
        ).ravel()


class SeaLines(eqx.Module):
    """All of a response that does not depend on the spectra."""

    vessel: Vessel
    speed: Float[Array, ""]
    fans: tuple[Fan, ...]
    roll_law: tuple[RollLaw, Array] | None

    def motions(self, sea: Sea) -> Motions:
        """The motions in a sea whose systems have the directions that these lines were solved for.

        Each spectrum is integrated over the lines' band, whatever its own would be.
        """
        pairs = zip(self.fans, sea.systems, strict=True)
        variance = jnp.concatenate([f.variance(s, self.vessel.solver.directions) for f, s in pairs])
        return self._motions(lambda waves: replace(waves, variance=variance))

    def in_cell(self, scatter: Scatter, hs: Array, period: Array) -> Motions:
        """The same for one sea of a scatter diagram, at little cost for each further height."""
        (fan,), (system,) = self.fans, scatter.sea(1.0, period).systems
        spectrum = system.spectrum.variance(fan.lines.omega, fan.lines.width, fan.band).ravel()
        shares = system.directions(self.vessel.solver.directions)[1]
        spread = jnp.repeat(shares, fan.lines.omega.shape[-1])
        return self._motions(
            lambda waves: Factored(replace(waves, variance=spread), spectrum, hs**2)
        )

    def _motions(self, in_sea: Callable[[Process], Process]) -> Motions:
        """`in_sea` gives the lines their variances."""
        vessel, speed, ratio = self.vessel, self.speed, None
        rows = [fan.in_a_row() for fan in self.fans]
        lines, headings = jax.tree.map(lambda *a: jnp.concatenate(a, axis=-1), *rows)
        doppler = lines.omega * speed * direction_cosines(headings)[0] / vessel.g
        # Where ωe turns back in following seas, the curvature still spreads a line.
        curvature = doppler * lines.width / lines.omega
        slope = jnp.sqrt((1 - 2 * doppler) ** 2 + curvature**2 + 1e-12)
        encounter = lines.omega * (1 - doppler)
        process = in_sea(Process(encounter, lines.width, lines.raos, slope * lines.width))
        if self.roll_law is not None:
            law, natural = self.roll_law
            ratio = law.linear
            if lines.roll is not None:
                rate = process.variance * safe.abs2(lines.raos[3]) * (encounter / natural) ** 2
                ratio = equivalent_ratio(law, lines.roll.compliance, rate)
                damped = lines.roll.damped(lines.raos, ratio - law.regular(0.0))
                process = process.with_transfer(damped)
        return Motions(vessel, speed, lines.omega, headings, process, ratio)


def solve_lines(vessel: Vessel, sea: Sea, speed: Array, heading: Array) -> SeaLines:
    """Of the sea, this uses only each system's band and directions."""

    def fan(system: WaveSystem) -> Fan:
        band = system.band(vessel.cut_off)
        headings = heading + system.directions(vessel.solver.directions)[0]
        return Fan(band, headings, vessel.lines(band, speed, headings))

    return SeaLines(vessel, speed, tuple(map(fan, sea.systems)), vessel.roll_law(speed))
