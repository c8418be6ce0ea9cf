"""A ship solved by strip theory."""

from collections.abc import Iterator
from typing import Any

from jaxtyping import Array

from diffsea.errors import Caution, check_choice
from diffsea.hull.loading.ship import Ship
from diffsea.motions.hull_vessel import HullVessel
from diffsea.numerics import stages
from diffsea.numerics.replace import replaceable
from diffsea.solvers.settings import THEORIES, Solver
from diffsea.solvers.strip import validity
from diffsea.solvers.strip.flow import StripFlow
from diffsea.solvers.strip.strips import solve_strips

_THEORIES = ("stf", "soeding")


class StripModel(HullVessel):
    """A `ship` with the flow around its sections solved by strip theory, as `solver` sets it.

    Pass it in place of the ship to `raos`, `respond` and the like, and that work is reused for
    every speed, heading and sea. It keeps the `ship`, the `solver` and the ship's `hydrostatics`.
    """

    flow: StripFlow
    solver: Solver

    @replaceable()
    def __init__(self, ship: Ship, solver: Solver | None = None) -> None:
        self.solver = solver = solver or Solver()
        check_choice("strip theory", solver.theory, _THEORIES)
        # Under a trace, every step shares one measurement of the ship.
        solved = ship.at_its_draft() if stages.is_direct(ship) else ship._measured()
        strips = solve_strips(
            solved, panel_count=solver.panels, frequencies=solver.section_frequencies
        )
        flow = StripFlow(strips, solver.theory, solver.load_frequencies)
        super().__init__(solved, flow, solver.quadrature)
        self.ship = ship.at_its_draft()

    def diagnose(self, omega: Array, speed: Array, heading: Array, weight: Array) -> dict[str, Any]:
        waves = omega, speed, heading, weight
        return super().diagnose(*waves) | validity.diagnose(self, *waves)

    @classmethod
    def cautions(cls, found: dict[str, Any]) -> Iterator[Caution]:
        yield from super().cautions(found)
        yield from validity.cautions(found)


THEORIES.update(dict.fromkeys(_THEORIES, StripModel))
