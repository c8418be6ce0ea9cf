"""What is known of a ship's viscous roll damping, when it grows with the roll."""

from collections.abc import Sequence

import equinox as eqx
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.errors import InputError
from diffsea.hull.fittings.decay import fitted, peaks_of
from diffsea.numerics import checks, ranges
from diffsea.numerics.exporting import exportable

VISCOSITY = 1.14e-6
Numbers = ArrayLike | Sequence[ArrayLike]


@exportable
class Ikeda(eqx.Module):
    """Viscous roll damping from friction, eddies, lift and bilge keels, for `Ship.roll_damping`.

    This is the simplified Ikeda method of Kawahara, Maekawa and Ikeda (2011). Wave damping is left
    to the solver. `bilge_keel_height` (how far a keel stands out from the hull) and
    `bilge_keel_length` are in m, for each of a pair. `viscosity` is the water's kinematic
    viscosity, in m²/s.
    """

    bilge_keel_height: Float[Array, ""]
    bilge_keel_length: Float[Array, ""]
    viscosity: Float[Array, ""]

    def __init__(
        self,
        *,
        bilge_keel_height: ArrayLike = 0.0,
        bilge_keel_length: ArrayLike = 0.0,
        viscosity: ArrayLike = VISCOSITY,
    ) -> None:
        keels = dict(bilge_keel_height=bilge_keel_height, bilge_keel_length=bilge_keel_length)
        ranges.check("loading", **keels, viscosity=viscosity)
        *sizes, self.viscosity = checks.scalars(**keels, viscosity=viscosity)
        self.bilge_keel_height, self.bilge_keel_length = sizes


@exportable
class BareHull(Ikeda):
    """The damping of a ship that was given none."""

    def __init__(self) -> None:
        super().__init__()


@exportable
class DecayDamping(eqx.Module):
    """Roll damping from free decay tests, for `Ship.roll_damping`.

    The decay is φ̈ + 2 · linear · ωn φ̇ + quadratic · φ̇|φ̇| + ωn² φ = 0. `linear` is a fraction of
    critical damping and `quadratic` is per radian, so a model's values hold for the ship.
    `from_peaks` and `from_record` fit them.

    - `speed`: that of the test, as the ship's in m/s, or a rising list with a coefficient for each.
      They are joined by straight lines. Beyond the tests, the hull's lift changes the damping as in
      Ikeda's method. With no `speed` the test serves only for a ship at rest.
    - `includes_waves`: a measured decay includes the wave damping, so the solver's is taken off
      `linear`. So is that of the ship's foils, held still, in a test under way. Set it to False if
      that has been done already.
    """

    linear: Float[Array, "*tests"]
    quadratic: Float[Array, "*tests"]
    speed: Float[Array, "*tests"] | None
    includes_waves: bool = eqx.field(static=True)

    def __init__(
        self,
        *,
        linear: Numbers,
        quadratic: Numbers,
        includes_waves: bool = True,
        speed: Numbers | None = None,
    ) -> None:
        self.linear, self.quadratic = checks.real(linear), checks.real(quadratic)
        self.speed = None if speed is None else checks.real(speed)
        self.includes_waves = includes_waves
        ranges.check("loading", linear=self.linear, quadratic=self.quadratic, speed=self.speed)
        if self.speed is None:
            if self.linear.ndim or self.quadratic.ndim:
                raise InputError(
                    "linear and quadratic are single numbers, or else give each a speed."
                )
            return
        if not 0 < self.linear.size == self.quadratic.size == self.speed.size:
            raise InputError("Give one linear and one quadratic coefficient for each test's speed.")
        if self.speed.size > 1:
            checks.rising(speed=self.speed)

    @classmethod
    def from_peaks(
        cls, peaks: Numbers, *, speed: ArrayLike | None = None, per_cycle: int = 2
    ) -> "DecayDamping":
        """Fit one test's successive extremes of roll (rad), which alternate in sign.

        With `per_cycle=1` they are all on one side, and a steady heel must have been taken off. The
        fit is a straight line through each swing's damping ratio against its amplitude a, which is
        linear + 4 · quadratic · a / 3π. Neither coefficient is let below zero.

        >>> import numpy as np
        >>> import diffsea
        >>> peaks = 0.2 * (-np.exp(-0.05 * np.pi)) ** np.arange(8)
        >>> print(f"{diffsea.DecayDamping.from_peaks(peaks).linear:.3f}")
        0.050
        """
        linear, quadratic = fitted(checks.real(peaks), per_cycle)
        return cls(linear=linear, quadratic=quadratic, speed=speed)

    @classmethod
    def from_record(cls, roll: ArrayLike, *, speed: ArrayLike | None = None) -> "DecayDamping":
        """Fit one test's history of roll (rad), at even steps of time, as `from_peaks` does.

        The swings after the greatest count, until they fall to a tenth of it. It cannot be traced.
        """
        return cls.from_peaks(peaks_of(np.asarray(roll, float)), speed=speed)
