"""Motions in two steps: the costly lines, then any spectra over the same bands and directions."""

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from diffsea.hydro.motions import Motions
from diffsea.hydro.roll_damping import RollLaw, equivalent_ratio
from diffsea.hydro.vessel import Lines, Vessel
from diffsea.numerics import safe
from diffsea.numerics.trig import direction_cosines
from diffsea.process.gaussian import Process
from diffsea.waves.sea import Sea, WaveSystem


class Fan(eqx.Module):
    """One wave system's lines. Their last two axes are direction and frequency."""

    band: Float[Array, "2"]
    headings: Float[Array, " directions"]
    lines: Lines

    def weighted(self, system: WaveSystem, count: int) -> tuple[Lines, Array, Array]:
        """The lines in one row, with their headings and variances."""
        variance = jax.vmap(lambda w, dw, i: system.variance(w, dw, self.band, i, count))(
            self.lines.omega, self.lines.width, jnp.arange(self.headings.size)
        )
        fan = self.lines, jnp.broadcast_to(self.headings[:, None], variance.shape), variance
        return jax.tree.map(lambda a: a.reshape(*a.shape[:-2], -1), fan)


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
        vessel, speed, count = self.vessel, self.speed, self.vessel.solver.directions
        systems = [fan.weighted(s, count) for fan, s in zip(self.fans, sea.systems, strict=True)]
        lines, headings, variance = jax.tree.map(lambda *a: jnp.concatenate(a, axis=-1), *systems)
        doppler = lines.omega * speed * direction_cosines(headings)[0] / vessel.g
        encounter, raos, ratio = lines.omega * (1 - doppler), lines.raos, None
        if self.roll_law is not None:
            law, natural = self.roll_law
            ratio = law.linear
            if lines.roll is not None:
                rate = variance * safe.abs2(raos[3]) * (encounter / natural) ** 2
                ratio = equivalent_ratio(law, lines.roll.compliance, rate)
                raos = lines.roll.damped(raos, ratio - law.regular(0.0))
        # Where ωe turns back in following seas, the curvature still spreads a line.
        curvature = doppler * lines.width / lines.omega
        slope = jnp.sqrt((1 - 2 * doppler) ** 2 + curvature**2 + 1e-12)
        process = Process(encounter, variance, raos, slope * lines.width)
        return Motions(vessel, speed, lines.omega, headings, process, ratio)


def solve_lines(vessel: Vessel, sea: Sea, speed: Array, heading: Array) -> SeaLines:
    """Of the sea, this uses only each system's band and directions."""

    def fan(system: WaveSystem) -> Fan:
        band = system.band(vessel.cut_off)
        headings = heading + system.directions(vessel.solver.directions)[0]
        lines = jax.vmap(lambda h: vessel.lines(band, speed, h), out_axes=-2)(headings)
        return Fan(band, headings, lines)

    return SeaLines(vessel, speed, tuple(map(fan, sea.systems)), vessel.roll_law(speed))
