"""The KKT test, which judges every search. It takes NumPy or JAX arrays.

`length` is what counts as a long step in each variable.
"""

from typing import Any

from diffsea.optimiser.progress import Point
from diffsea.optimiser.variables import Space

MARGIN = 2e-5  # a search aims this far inside each limit, so that it ends on the right side
ACTIVE = 1e-4  # a constraint this near to zero counts as met exactly
CLOSE = 0.05  # of a length: a design this near shows how fast the gradients change


def margins(point: Point, length: Any) -> Any:
    """Less for a constraint that the variables hardly move, or it would push them far."""
    return (10 * MARGIN * abs(point.jacobian) @ length).clip(max=MARGIN)


def reached(point: Point, space: Space) -> tuple[Any, Any, Any]:
    """Which constraints, upper bounds and lower bounds the design stands on."""
    length = space.lengths(point.x)
    active = point.constraints > -ACTIVE / MARGIN * margins(point, length)
    return active, space.upper - point.x <= 1e-6 * length, point.x - space.lower <= 1e-6 * length


def is_optimal(
    point: Point, length: Any, bounds: Any, residual: Any, bend: Any, tolerance: float
) -> Any:
    """Whether the design is feasible, with its KKT `residual` within tolerance.

    The residual must be small beside the objective's gradient, or beside `bend`, its own change
    between designs close by. `bounds` are the multipliers of the variables' bounds.
    """
    squares = (point.gradient * length) ** 2
    norm = (squares * (bounds == 0)).sum() ** 0.5
    # With every variable on a bound, the residual is only rounding.
    allowed = tolerance * (0.01 * bend).clip(min=norm) + 1e-12 * squares.sum() ** 0.5
    return (point.constraints <= 0).all() & (abs(residual) * length <= allowed).all()


def slack(point: Point, length: Any, multipliers: Any, tolerance: float) -> Any:
    """What the margins and the tolerance may cost. A design met on the way must gain more."""
    return 2 * ACTIVE * multipliers.sum() + tolerance * abs(point.gradient * length).sum()
