"""`Vessel`: all that the statistics need of a ship, whether its motions are solved or imported."""

import abc
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import equinox as eqx
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea.errors import Caution, InputError
from diffsea.hull.geometry.offsets import Hull
from diffsea.motions.fittings import Fittings
from diffsea.motions.roll_damping import RollCompliance, RollLaw
from diffsea.numerics import ranges
from diffsea.numerics.constants import SEA_WATER

if TYPE_CHECKING:
    from diffsea.motions.hull_vessel import HullVessel

DOFS = ("surge", "sway", "heave", "roll", "pitch", "yaw")


def default_cut_off(length: Array, g: Array) -> Array:
    """The frequency of a wave a sixteenth as long as the ship."""
    return 10 * jnp.sqrt(g / length)


class Quadrature(NamedTuple):
    """How finely a sea is divided: wave frequencies in each direction, and directions."""

    frequencies: int
    directions: int


class Components(eqx.Module):
    """The RAOs for waves from some directions, on a quadrature over their frequency."""

    omega: Float[Array, "*directions components"]
    width: Float[Array, "*directions components"]
    raos: Complex[Array, "6 *directions components"]
    roll: RollCompliance | None = None  # only if the damping depends on the sea


class Vessel(eqx.Module):
    """A ship that answers for its motions. One with offsets is a `HullVessel`."""

    has_hull: ClassVar[bool] = False
    # Whether a speed costs so much that its headings should share the work.
    solves_each_speed: ClassVar[bool] = False

    @property
    @abc.abstractmethod
    def quadrature(self) -> Quadrature:
        """How finely a sea is divided."""

    @property
    def known_dofs(self) -> tuple[str, ...]:
        """The motions that are known."""
        return DOFS

    @property
    @abc.abstractmethod
    def g(self) -> Array:
        """Gravity, in m/s²."""

    @property
    def rho(self) -> ArrayLike:
        """The water's density, in kg/m³."""
        return SEA_WATER

    @property
    @abc.abstractmethod
    def length_pp(self) -> Array:
        """The length between perpendiculars, in m."""

    @property
    @abc.abstractmethod
    def centre_of_gravity(self) -> Float[Array, "3"]:
        """The centre of gravity (m): x from the aft perpendicular, y, and z from the baseline."""

    @property
    @abc.abstractmethod
    def cut_off(self) -> Array:
        """The highest wave frequency that is integrated by default, in rad/s."""

    @property
    def least_speed(self) -> Array:
        """The lowest speed at which the motions are known, in m/s."""
        return jnp.zeros(())

    @abc.abstractmethod
    def check_position(self, x: ArrayLike) -> None:
        """Refuse an x beyond the ship's ends."""

    @abc.abstractmethod
    def waterline(self, x: ArrayLike) -> Array:
        """Height (m) of the still water above the baseline, at `x` m from the aft perpendicular."""

    @abc.abstractmethod
    def local_draft(self, x: ArrayLike) -> Array:
        """Depth (m) of the keel below the still water, at `x` m from the aft perpendicular."""

    @abc.abstractmethod
    def freeboard(self, x: ArrayLike) -> Array:
        """Height (m) of the deck edge above still water, at `x` m from the aft perpendicular."""

    def deck_half_breadth(self, x: ArrayLike) -> Array:
        """Half-breadth (m) of the deck edge at `x` m from the aft perpendicular; NaN if unknown."""
        return jnp.full(jnp.shape(x), jnp.nan)

    def check_deck(self, purpose: str) -> ArrayLike:
        """Refuse `purpose` if the deck's height is not known. Under a trace, NaN if so, or 0."""
        return 0.0

    @abc.abstractmethod
    def outline(self) -> Hull:
        """The hull, or a box that stands for it, within which a deck is mapped."""

    @abc.abstractmethod
    def raos(self, omega: Array, speed: Array, heading: Array) -> Complex[Array, "6 n"]:
        """The six motions in regular waves."""

    @abc.abstractmethod
    def components(self, band: Array, speed: Array, headings: Array) -> Components:
        """The RAOs at frequencies that integrate them over `band`, for each of `headings`."""

    @property
    def _stations(self) -> int:
        """At how many each wave is solved."""
        return 1

    def _size(self) -> ranges.Size | None:
        """What the ranges of positions and speeds are in proportion to, unless it is traced."""
        return ranges.size_for(self.length_pp)

    def _measured(self) -> Self:
        """The vessel as stages take it, in arrays of a standard size if it has such a form."""
        return self

    def with_hull(self, purpose: str) -> "HullVessel":
        """The vessel, if it has offsets. If not, `purpose` is refused by name."""
        raise InputError(f"{purpose} needs the hull's offsets, not only its RAOs. Give a hull.")

    def girder_raos(
        self, x: Array, omega: Array, speed: Array, heading: Array
    ) -> Complex[Array, "2 n"]:
        """The shear force and bending moment at x, in regular waves."""
        return self.with_hull("A girder load").girder_raos(x, omega, speed, heading)

    def girder_loads(
        self, x: Array, raos: Array, omega: Array, speed: Array, heading: Array
    ) -> Complex[Array, "2 components"]:
        """The shear force and bending moment at x, for a sea's components with motions `raos`."""
        return self.with_hull("A girder load").girder_loads(x, raos, omega, speed, heading)

    def particulars(self) -> dict[str, Array]:
        """Hydrostatics and natural periods by name, where they are known."""
        return {}

    def station_particulars(self) -> dict[str, Array]:
        """Each station's value of those particulars that are a greatest or a least."""
        return {}

    @property
    def fittings(self) -> Fittings | None:
        """Its foils and tank, if it is known to have any."""
        return None

    @property
    def has_loops(self) -> bool:
        """Whether it has a foil that a controller turns."""
        return False

    def roll_law(self, speed: Array) -> tuple[RollLaw, Array] | None:
        """The viscous roll damping and the natural frequency that it is for, if it is known."""
        return None

    def roll_pole(self, speed: Array) -> Array | None:
        """ωn (1 + iζ) of the roll, without any foils or tank, if it is known."""
        return None

    def linearised(self, speed: Array, amplitude: ArrayLike) -> "Vessel":
        """The vessel with its roll damping fixed at that of one amplitude (rad)."""
        return self

    def require(self, *dofs: str) -> None:
        """Refuse motions that are not known."""

    def check_speed(self, speed: ArrayLike) -> None:
        """Refuse a speed at which the motions are not known."""

    def diagnose(self, omega: Array, speed: Array, heading: Array, weight: Array) -> dict[str, Any]:
        """The numbers that `cautions` judges, for waves with these fractions of the energy."""
        return {}

    @classmethod
    def check_findings(cls, found: dict[str, Any]) -> None:
        """Refuse what `diagnose` found to leave the motions unknown, such as a negative GM."""

    @classmethod
    def cautions(cls, found: dict[str, Any]) -> Iterator[Caution]:
        """Where the results are not to be trusted. `found` may have axes over conditions."""
        yield from ()
