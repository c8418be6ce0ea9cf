"""A ship's motions in waves, from its own terms and the water's. No offsets are needed here."""

import equinox as eqx
import jax
import jax.numpy as jnp
from jaxtyping import Array, Complex, Float

from diffsea.motions.equations import Coupled, Radiation, RigidBody
from diffsea.motions.fittings import Fittings
from diffsea.motions.flow import CoupledFlow, Flow
from diffsea.motions.frequency_grid import place_frequencies, resonant_frequencies
from diffsea.motions.roll_damping import Fins, RollCompliance
from diffsea.motions.vessel import Components
from diffsea.numerics import safe, stages
from diffsea.numerics.batching import chunked_map
from diffsea.numerics.trig import direction_cosines
from diffsea.waves.encounter import encounter_frequency

DIRECTIONS_AT_ONCE = 34  # which is a whole circle by default, and bounds the memory of finer ones
Solved = tuple[Complex[Array, "6 n"], RollCompliance]


class Dynamics(eqx.Module):
    flow: Flow
    body: RigidBody
    mass: Float[Array, ""]
    g: Float[Array, ""]
    fittings: Fittings | None = None

    def water(
        self, omega: Array, speed: Array, heading: Array, band: Array | None
    ) -> tuple[Radiation, Complex[Array, "n 6"]]:
        """The radiation and the waves' forces per unit mass, on the hull and its fittings."""
        omega_e = encounter_frequency(omega, speed, heading, self.g)
        on_hull = (
            self.flow.radiation(omega_e, speed),
            self.flow.excitation(omega, speed, heading, band),
        )
        (vertical, lateral), force = jax.tree.map(lambda a: a * (1 / self.mass), on_hull)
        if self.fittings:
            added = self.fittings.impedances(omega_e, speed)
            vertical, lateral = vertical + added[:, 2::2, 2::2], lateral + added[:, 1::2, 1::2]
            force += self.fittings.excitation(omega, speed, heading)
        return Radiation(vertical, lateral), force

    def _fins(self, omega_e: Array, speed: Array) -> Fins | None:
        if not ((fittings := self.fittings) and (loops := fittings.limited)):
            return None
        s = 1j * omega_e
        limits = jnp.asarray([control.max_angle for control, _ in loops])
        angles = jnp.stack([fittings.gain(control, s, speed) for control, _ in loops]) / limits
        columns = [fittings.column(loop, s, speed)[1::2] for loop in loops]
        return Fins(jnp.stack(columns), safe.abs2(angles))

    def by_sections(self, omega: Array, speed: Array, heading: Array, band: Array | None) -> Solved:
        steered = bool(self.fittings and self.fittings.steered)

        def wave(radiation: Radiation, force: Array, omega: Array, omega_e: Array) -> Solved:
            fins = self._fins(omega_e, speed)
            return self.body.motions(radiation, force, omega, omega_e, fins, steered)

        omega_e = encounter_frequency(omega, speed, heading, self.g)
        return jax.vmap(wave, out_axes=-1)(*self.water(omega, speed, heading, band), omega, omega_e)

    def coupled(
        self, water: Coupled, omega: Array, speed: Array, heading: Array
    ) -> Complex[Array, "3 n"]:
        force, radiation = water.force / self.mass, water.radiation / self.mass
        if self.fittings:
            force += self.fittings.excitation(omega, speed, heading)[:, ::2]
            radiation += self.fittings.impedances(water.omega_e, speed)[:, ::2, ::2]
        water = Coupled(water.omega_e, force, radiation)
        return jax.vmap(self.body.coupled_motions, out_axes=-1)(water)

    def solve(
        self, omega: Array, speed: Array, heading: Array, band: Array | None = None
    ) -> Solved:
        """The motions, with the body's `roll_damping_ratio` as the only viscous damping.

        Fins whose angle is limited are held still.
        """
        raos, roll = self.by_sections(omega, speed, heading, band)
        if isinstance(self.flow, CoupledFlow):
            coupled = self.coupled(self.flow.coupled(omega, speed, heading), omega, speed, heading)
            share = self.flow.share(omega, speed, heading)[None]
            raos = raos.at[::2].add(share * (coupled - raos[::2]))
        return raos, roll

    @stages.stage("the motions in waves")
    def components(
        self, band: Array, speed: Array, pole: Array, headings: Array, *, count: int
    ) -> Components:
        """For each heading, at frequencies that crowd round the resonances at each `pole`."""

        def direction(heading: Array) -> Components:
            poles = resonant_frequencies(pole, speed * direction_cosines(heading)[0] / self.g)
            omega, width = place_frequencies(band, poles, count)
            return Components(omega, width, *self.solve(omega, speed, heading, band))

        found = chunked_map(direction, headings, chunk=DIRECTIONS_AT_ONCE)
        return jax.tree.map(lambda a: jnp.moveaxis(a, 0, -2), found)
