"""What is known of a ship's viscous roll damping, when it grows with the roll."""

import equinox as eqx
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.errors import InputError
from diffsea.numerics import checks

VISCOSITY = 1.14e-6


def _numbers(**values: ArrayLike) -> list[Array]:
    for name, value in values.items():
        if np.ndim(value):
            raise InputError(f"{name} is a single number. Use jax.vmap for several.")
    checks.non_negative(**values)
    return [checks.real(value) for value in values.values()]


class Ikeda(eqx.Module):
    """Friction, eddy, lift and bilge-keel damping, by the simplified Ikeda method.

    The size (m) is that of each of a pair of keels, and their height is how far they stand out
    from the hull. `viscosity` is the water's kinematic one, in m²/s. Wave damping is left to the
    strip theory.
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
        checks.positive(viscosity=viscosity)
        self.bilge_keel_height, self.bilge_keel_length, self.viscosity = _numbers(
            bilge_keel_height=bilge_keel_height,
            bilge_keel_length=bilge_keel_length,
            viscosity=viscosity,
        )


class DecayDamping(eqx.Module):
    """The coefficients of a free roll decay, φ̈ + 2 · linear · ωn φ̇ + quadratic · φ̇|φ̇| + ωn² φ = 0.

    `linear` is a share of critical damping and `quadratic` is per radian, so a model's values
    hold for the ship. They are used at every speed. A measured decay includes the wave damping,
    so the strip theory's, at ωn, is taken off `linear`. If that has been done already, set
    `includes_waves` to False.
    """

    linear: Float[Array, ""]
    quadratic: Float[Array, ""]
    includes_waves: bool = eqx.field(static=True)

    def __init__(
        self, *, linear: ArrayLike, quadratic: ArrayLike, includes_waves: bool = True
    ) -> None:
        self.linear, self.quadratic = _numbers(linear=linear, quadratic=quadratic)
        self.includes_waves = includes_waves
