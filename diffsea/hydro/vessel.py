"""What the statistics need of a ship, whether its motions are solved here or imported."""

import abc

import equinox as eqx
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea.hydro.roll_damping import RollLaw, RollLines
from diffsea.hydro.solver import Solver

DOFS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
# The share of a sea's energy that may lie outside a vessel's range without a warning.
OUTSIDE_SHARE = 0.02


def default_cut_off(length: Array, g: Array) -> Array:
    return jnp.maximum(2.5, 8 * jnp.sqrt(g / length))


class Lines(eqx.Module):
    """The response to waves from some directions, on a quadrature over their frequency."""

    omega: Float[Array, "*directions lines"]
    width: Float[Array, "*directions lines"]
    raos: Complex[Array, "6 *directions lines"]
    roll: RollLines | None = None  # only if the damping depends on the sea


class Vessel(eqx.Module):
    solver: eqx.AbstractVar[Solver]

    @property
    @abc.abstractmethod
    def g(self) -> Array: ...

    @property
    @abc.abstractmethod
    def length_pp(self) -> Array:
        """Between perpendiculars, in m."""

    @property
    @abc.abstractmethod
    def centre_of_gravity(self) -> Float[Array, "3"]:
        """x, y and z in the hull's axes."""

    @property
    @abc.abstractmethod
    def cut_off(self) -> Array:
        """The highest wave frequency integrated by default."""

    @abc.abstractmethod
    def raos(self, omega: Array, speed: Array, heading: Array) -> Complex[Array, "6 n"]: ...

    @abc.abstractmethod
    def lines(self, band: Array, speed: Array, headings: Float[Array, " directions"]) -> Lines: ...

    def roll_law(self, speed: Array) -> tuple[RollLaw, Array] | None:
        """The viscous roll damping and the natural frequency that it is for, if it is known."""
        return None

    def linearised(self, speed: Array, amplitude: ArrayLike) -> "Vessel":
        """The vessel with its roll damping fixed at that of one amplitude (rad)."""
        return self

    def damping_figures(self, speed: Array) -> dict[str, Array]:
        """What `warn_of_range` needs to judge the roll damping."""
        return {}

    @property
    def least_speed(self) -> Array:
        return jnp.zeros(())

    def require(self, *dofs: str) -> None:
        """Refuse motions that are not known."""

    def check_speed(self, speed: ArrayLike) -> None:
        """Refuse a speed at which the motions are not known."""

    def outside(self, omega: Array, heading: Array, share: Array) -> dict[str, Array]:
        """The sum of `share` over the waves for which the motions are not known, by cause."""
        return {}

    def range_warnings(self) -> dict[str, str]:
        """What to say of each cause in `outside`."""
        return {}

    @abc.abstractmethod
    def check_position(self, x: ArrayLike) -> None: ...

    @abc.abstractmethod
    def waterline(self, x: ArrayLike) -> Array:
        """Height of the still water above the baseline at x."""

    @abc.abstractmethod
    def local_draft(self, x: ArrayLike) -> Array:
        """Depth of the keel below the still water at x."""

    @abc.abstractmethod
    def freeboard(self, x: ArrayLike) -> Array:
        """Height of the deck edge above the still water at x."""
