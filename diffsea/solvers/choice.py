"""The one place where a solver is chosen."""

from diffsea.errors import InputError
from diffsea.hull.loading.ship import Ship
from diffsea.motions.vessel import Vessel
from diffsea.solvers.settings import THEORIES, Solver


def as_vessel(ship: Ship | Vessel, solver: Solver | None = None) -> Vessel:
    """A `Ship` solved by the solver's theory. A vessel that is solved already is kept."""
    if isinstance(ship, Ship):
        solver = solver or Solver()
        return THEORIES[solver.theory](ship, solver)
    if not isinstance(ship, Vessel):
        raise InputError(
            f"This needs a ship, not a {type(ship).__name__}. Give Ship(hull, draft=..., kg=...)."
        )
    if solver is not None and solver != getattr(ship, "solver", solver):
        raise InputError("This model was built with another solver. Pass the solver only once.")
    return ship
