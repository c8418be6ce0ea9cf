"""A ship solved by the panel method where that holds, and by strip theory elsewhere."""

from collections.abc import Iterator
from typing import Any, ClassVar

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array

from diffsea.errors import Caution
from diffsea.hull.loading.ship import Ship
from diffsea.motions.hull_vessel import HullVessel
from diffsea.numerics.replace import replaceable
from diffsea.solvers.panel.flow import PanelFlow
from diffsea.solvers.panel.mesh import Counts
from diffsea.solvers.panel.running import wet_transom
from diffsea.solvers.settings import THEORIES, Solver
from diffsea.solvers.strip import validity
from diffsea.solvers.strip.strips import solve_strips
from diffsea.waves.encounter import encounter_frequency

_WEAK = 0.2  # the fraction of a sea's energy beyond which to warn


class PanelModel(HullVessel):
    """A `ship` solved by the 3-D panel method, as `Solver(theory="panel")` gives it.

    Surge, heave, pitch and the girder's loads are the panel method's. Strip theory supplies sway,
    roll, yaw, the natural periods and the added resistance, and takes over in waves shorter than
    0.3 L, and where ωe √(L/g) is under 1.15 or over 8.5. Each speed is solved afresh, in seconds.
    """

    solves_each_speed: ClassVar[bool] = True

    flow: PanelFlow
    solver: Solver

    @replaceable()
    def __init__(self, ship: Ship, solver: Solver | None = None) -> None:
        self.solver = solver = solver or Solver("panel")
        ship = ship.at_its_draft()
        strips = solve_strips(
            ship, panel_count=solver.panels, frequencies=solver.section_frequencies
        )
        flow = PanelFlow(strips, "stf", solver.load_frequencies, ship, Counts.of(solver.panels))
        super().__init__(ship, flow, solver.quadrature)

    def diagnose(self, omega: Array, speed: Array, heading: Array, weight: Array) -> dict[str, Any]:
        tau = encounter_frequency(omega, speed, heading, self.g) * speed / self.g
        critical = self.flow.share(omega, speed, heading) * (jnp.abs(tau - 0.25) < 0.08)
        wetted = self.ship.wetted
        bow = jnp.interp(wetted.x[-1] - 0.02 * self.length_pp, wetted.x, wetted.breadth)
        waves = omega, speed, heading, weight
        return dict(
            super().diagnose(*waves) | validity.diagnose(self, *waves),
            bluntness=bow / self.hydrostatics.beam,
            critical=jnp.sum(critical * weight),
            transom=wet_transom(self.ship),
        )

    @classmethod
    def cautions(cls, found: dict[str, Any]) -> Iterator[Caution]:
        yield from super().cautions(found)
        yield from validity.cautions(found)
        yield Caution(
            "waves are met with ωe U/g from 0.17 to 0.33, where the ship's own waves stay with it. "
            "The panel method does not resolve that; compare with strip theory.",
            found["critical"] > _WEAK,
        )
        yield Caution(
            "the transom is just entering the water, and the panel method fades out the ship's own "
            "wave as it does. Do not rely on its sensitivity to draft or trim here.",
            (np.abs(found["transom"] - 0.5) < 0.4) & (found["froude"] > 0.15),
        )
        yield Caution(
            "the bow is as blunt as a barge's, and its wave is too high for a linear method. The "
            "panel method holds for such a hull only up to a Froude number of about 0.1.",
            (found["bluntness"] > 0.7) & (found["froude"] > 0.1),
        )


THEORIES["panel"] = PanelModel
