"""A ship's motions in a sea, and the processes that follow from them."""

from collections.abc import Sequence

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Complex, Float

from diffsea.errors import InputError, check_choice
from diffsea.motions.fittings import gaussian_share
from diffsea.motions.vessel import DOFS, Vessel
from diffsea.numerics import checks, ranges, sharding
from diffsea.numerics.trig import cis, direction_cosines
from diffsea.process.gaussian import Process
from diffsea.waves.dispersion import wave_number

Point = ArrayLike | Sequence[ArrayLike]


class Motions(eqx.Module):
    """A ship's motions in one sea at one speed and heading, as `respond` returns them.

    Each method gives a `Process`. They all respond to the same waves, so they can be stacked and
    their correlations found. Positions are in m: x forward from the aft perpendicular, y to port
    and z up from the baseline.

    - `vessel`: the solved ship, or the `RAOTable`.
    - `speed` (m/s).
    - `omega` (rad/s), `heading` (rad): the wave frequency and direction of each wave component.
    - `process`: surge, sway, heave (m), roll, pitch and yaw (rad) of the centre of gravity.
    - `roll_damping_ratio`: the viscous fraction of critical damping in this sea, if it is known.
    """

    vessel: Vessel
    speed: Float[Array, ""]
    omega: Float[Array, " components"]  # wave frequency
    heading: Float[Array, " components"]
    process: Process  # six channels: surge, sway, heave, roll, pitch and yaw
    roll_damping_ratio: Float[Array, ""] | None = None

    def motion(self, dof: str) -> Process:
        """One motion of the centre of gravity, as a `Process`.

        `dof` is "surge", "sway" or "heave" (m), or "roll", "pitch" or "yaw" (rad). Roll is positive
        starboard down, and pitch bow down.
        """
        check_choice("dof", dof, DOFS)
        self.vessel.require(dof)
        return self.process.channel(DOFS.index(dof))

    @sharding.auto_axes
    def elevation(self, x: ArrayLike, y: ArrayLike = 0.0) -> Process:
        """The undisturbed wave elevation (m) at `x`, `y` (m), moving at the ship's mean speed."""
        cos, sin = direction_cosines(self.heading)
        along = (x - self.vessel.centre_of_gravity[0]) * cos + y * sin
        return self.process.with_transfer(cis(-wave_number(self.omega, self.vessel.g) * along))

    @sharding.auto_axes
    def _displacement(self, at: Point) -> Complex[Array, "3 components"]:
        point = checks.real(at)
        if point.shape != (3,):
            raise InputError("A point needs three numbers: x, y and z in metres.")
        ranges.check("criteria", self.vessel._size(), at=point)
        self.vessel.check_position(np.asarray(point)[0] if checks.is_concrete(point) else point[0])
        lever, raos = point - self.vessel.centre_of_gravity, self.process.transfer
        return raos[:3] + jnp.cross(raos[3:], lever[:, None], axis=0)

    def displacement(self, at: Point) -> Process:
        """The displacement (m) of the point `at` (x, y, z): channels forward, to port and up."""
        self.vessel.require(*DOFS)
        return self.process.with_transfer(self._displacement(at))

    def velocity(self, at: Point) -> Process:
        """The velocity (m/s) of the point `at` (x, y, z): channels forward, to port and up."""
        return self.displacement(at).derivative()

    def acceleration(self, at: Point) -> Process:
        """The acceleration (m/s²) of the point `at` (x, y, z): channels forward, to port and up.

        The axes do not roll or pitch, so gravity plays no part. `force_estimators` includes it.
        """
        return self.displacement(at).derivative(2)

    def relative_motion(self, x: ArrayLike, y: ArrayLike = 0.0) -> Process:
        """The relative motion (m) at `x`, `y` (m): the rise of the undisturbed wave up the hull."""
        central = checks.is_concrete(y) and not np.asarray(y).any()
        self.vessel.require("heave", "pitch", *(() if central else ("roll",)))
        rise = self.elevation(x, y).transfer[0] - self._displacement([x, y, 0.0])[2]
        return self.process.with_transfer(rise)

    def force_estimators(self, at: Point) -> Process:
        """The forces per unit mass (m/s²) on an object `at` (x, y, z), for sliding and tipping.

        The three channels are F_long = −D̈₁ + g η₅ (forward), F_lat = −D̈₂ − g η₄ (to port) and the
        upward acceleration, for the point's displacement D, roll η₄ and pitch η₅. Graham, Baitis
        and Meyers (1991), eq. 6.
        """
        forward, port, up = self.acceleration(at).transfer
        roll, pitch = self.vessel.g * self.process.transfer[3:5]
        return self.process.with_transfer(jnp.stack([pitch - forward, -port - roll, up]))

    @sharding.auto_axes
    def _control(self, foil: str) -> tuple[Process, Array | None]:
        """The angle that is asked of a foil, and the limit that stops it."""
        fittings = self.vessel.with_hull("A foil's angle").fittings
        if not (fittings and fittings.loops):
            raise InputError("The ship has no foil that moves. Give it fins, or an autopilot.")
        check_choice("foil with a control", foil, fittings.loops)
        control = fittings.loops[foil].control
        limit = control.max_angle if control._saturates else None
        return fittings.demand(foil, self.process, self.speed), limit

    def foil_angle(self, foil: str) -> Process:
        """The angle (rad) of the foil of this name. If it is limited, this is its linear part."""
        demand, limit = self._control(foil)
        share = 1.0 if limit is None else gaussian_share(demand.moment(0) / limit**2)
        return demand.with_transfer(share * demand.transfer)

    @sharding.auto_axes
    def tank_level(self) -> Process:
        """The rise (m) of the water in the port leg of the ship's tank."""
        if not ((fittings := self.vessel.with_hull("A tank").fittings) and fittings.tank):
            raise InputError("The ship has no tank. Give it one.")
        return fittings.level(self.process)

    @sharding.auto_axes
    def _girder_loads(self, x: ArrayLike) -> Complex[Array, "2 components"]:
        self.vessel.check_position(x)
        waves = self.omega, self.speed, self.heading
        return self.vessel.girder_loads(checks.real(x), self.process.transfer, *waves)

    def shear_force(self, x: ArrayLike) -> Process:
        """The wave shear force (N) at `x` (m): the net upward force on the ship forward of it."""
        return self.process.with_transfer(self._girder_loads(x)[0])

    def bending_moment(self, x: ArrayLike) -> Process:
        """The vertical wave bending moment (N m) at `x` (m), about z = KG, hogging positive."""
        return self.process.with_transfer(self._girder_loads(x)[1])
