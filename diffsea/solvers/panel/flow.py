"""The panel method's forces in SI units, and the waves in which they replace strip theory's."""

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.hull.loading.ship import Ship
from diffsea.motions.equations import Coupled
from diffsea.motions.flow import CoupledFlow
from diffsea.motions.natural import vertical_stiffness
from diffsea.numerics import safe
from diffsea.solvers.panel.forces import SHORTEST, SLOWEST, Solution, solve_speed, wave_forces
from diffsea.solvers.panel.mesh import Counts, Nodes
from diffsea.solvers.panel.running import running_nodes
from diffsea.solvers.strip.flow import StripFlow
from diffsea.waves.dispersion import wave_number
from diffsea.waves.encounter import encounter_frequency


class PanelFlow(StripFlow, CoupledFlow):
    """The strips are solved already. The panels are solved afresh at each speed."""

    ship: Ship
    counts: Counts = eqx.field(static=True)

    def _on_stations(self, source: np.ndarray) -> None:
        return None

    @property
    def _unit(self) -> Array:
        """√(g/L), the panel method's unit of frequency."""
        return jnp.sqrt(self.ship.g / self.ship.hull.length_pp)

    def nodes(self, height: Array, froude: Array) -> Nodes:
        return running_nodes(self.ship, height, froude, self.counts)

    def _solution(self, speed: Array, cut: Array | None) -> Solution:
        ship, length = self.ship, self.ship.hull.length_pp
        height = (ship.kg - ship.waterline(ship.hydrostatics.lcb)) / length
        froude, cut = speed / length / self._unit, None if cut is None else cut / length
        nodes = self.nodes(height, froude)
        return solve_speed(nodes, height, froude, cut, self.counts, self.load_frequencies)

    def share(self, omega: Array, speed: Array, heading: Array) -> Array:
        k = wave_number(omega, self.ship.g) * self.ship.hull.length_pp
        rate = encounter_frequency(omega, speed, heading, self.ship.g) / self._unit
        short = (2 * np.pi / SHORTEST - k) / 5.2
        # The grid resolves neither a wave under 0.3 L, nor what the ship sends out above this rate.
        resolved = safe.smoothstep(short) * safe.smoothstep((11 - rate) / 2.5)
        return resolved * safe.smoothstep((rate - SLOWEST) / 0.3)

    def coupled(self, omega: Array, speed: Array, heading: Array) -> Coupled:
        return self.coupled_forward_of(None, omega, speed, heading)[0]

    def coupled_forward_of(
        self, cut: Array | None, omega: Array, speed: Array, heading: Array
    ) -> tuple[Coupled, Array, Array]:
        ship, length, solution = self.ship, self.ship.hull.length_pp, self._solution(speed, cut)
        # Waves that are left to strip theory are held at the edge of the range.
        omega = jnp.clip(omega / self._unit, 0.3, (2 * np.pi / SHORTEST) ** 0.5)
        rate = jnp.maximum(encounter_frequency(omega, solution.speed, heading, 1.0), SLOWEST / 2)
        force, water = wave_forces(solution, omega, heading)
        # Each moment, and pitch, takes one more length.
        arms = length ** np.array([0, 0, 1, 0, 1])[: force.shape[1]]
        scale = ship.rho * ship.g * length**2 * arms
        force, water = force * scale[None], water * jnp.outer(scale, arms[:3])[None]
        hydrostatic = jnp.pad(vertical_stiffness(ship, ship.hydrostatics), (1, 0))
        whole = Coupled(rate * self._unit, force[:, :3], water[:, :3] - hydrostatic[None])
        return whole, force[:, 3:], water[:, 3:]
