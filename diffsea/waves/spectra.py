"""One-sided wave spectra, in m² s/rad over the wave frequency in rad/s."""

import abc
import math

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea.errors import InputError
from diffsea.numerics import checks, ranges, safe
from diffsea.numerics.exporting import exportable
from diffsea.numerics.quadrature import gauss, running_integral

PERIODS = ("tp", "tz", "t1", "t0m1")


class Spectrum(eqx.Module):
    @abc.abstractmethod
    def density(self, omega: ArrayLike) -> Array: ...

    @abc.abstractmethod
    def extent(self) -> tuple[ArrayLike, ArrayLike]:
        """The frequencies outside which there is no energy to speak of."""

    @abc.abstractmethod
    def bulk_end(self) -> ArrayLike:
        """The frequency below which about 97% of the energy lies."""

    @abc.abstractmethod
    def total_variance(self) -> Array: ...

    def variance(self, omega: Array, width: Array, band: Array) -> Array:
        """The variance of each component of a quadrature over `band`."""
        return self.density(omega) * width


def _peak(x: ArrayLike) -> Array:
    return jnp.exp((x - 1) ** 2 * jnp.where(jnp.less(x, 1), -0.5 / 0.07**2, -0.5 / 0.09**2))


@jax.jit
def _shape_moments(gamma: Array) -> Array:
    """Moments −1 to 2 of x⁻⁵ exp(−1.25 x⁻⁴) γ^peak(x): closed form plus the peak's excess."""
    order = np.arange(-1, 3)
    plain = np.array([math.gamma(1 - n / 4) / (4 * 1.25 ** (1 - n / 4)) for n in order])
    nodes, weights = gauss(32)
    x, dx = np.r_[1 - 0.5 * nodes, 1 + 0.7 * nodes], np.r_[0.5 * weights, 0.7 * weights]
    rule = x ** (order[:, None] - 5.0) * np.exp(-1.25 / x**4) * dx
    return plain + rule @ jnp.expm1(_peak(x) * jnp.log(gamma))


def peak_period(kind: str, period: ArrayLike, gamma: ArrayLike) -> Array:
    """Tp from a period of another kind, for the whole, untruncated spectrum."""
    if kind == "tp":
        return checks.real(period)
    below, m0, m1, m2 = _shape_moments(checks.real(gamma))
    return period * {"tz": jnp.sqrt(m2 / m0), "t1": m1 / m0, "t0m1": m0 / below}[kind]


@exportable
class Jonswap(Spectrum):
    """Scaled so that 4 √m₀ is exactly `hs`. With γ = 1 it is the Bretschneider spectrum."""

    hs: Float[Array, ""]
    tp: Float[Array, ""]
    gamma: Float[Array, ""]

    @classmethod
    def from_period(cls, hs: ArrayLike, gamma: ArrayLike, **periods: ArrayLike | None) -> "Jonswap":
        given = {kind: value for kind, value in periods.items() if value is not None}
        if len(given) != 1 or not set(given) <= set(PERIODS):
            found = " and ".join(given) or "no period"
            raise InputError(f"The sea has {found}. Give exactly one of {', '.join(PERIODS)}.")
        ranges.check("sea", hs=hs, gamma=gamma, **given)
        ranges.check_steepness(hs, **given)
        ((kind, period),) = given.items()
        return cls(checks.real(hs), peak_period(kind, period, gamma), checks.real(gamma))

    def density(self, omega: ArrayLike) -> Array:
        scale = self.tp / (2 * jnp.pi)
        # The shape underflows long before x = 0.1, and the floor keeps its gradient finite.
        x = jnp.maximum(jnp.asarray(omega) * scale, 0.1)
        inverse = 1 / x
        shape = jnp.exp(_peak(x) * jnp.log(self.gamma) - 1.25 * inverse**4) * inverse**5
        return self.total_variance() * scale / _shape_moments(self.gamma)[1] * shape

    def extent(self) -> tuple[ArrayLike, ArrayLike]:
        # Half the peak frequency has 2e-9 of the energy below it.
        return jnp.pi / self.tp, math.inf

    def bulk_end(self) -> ArrayLike:
        return 5 * jnp.pi / self.tp

    def total_variance(self) -> Array:
        return self.hs**2 / 16


def energy_below(omega: Array, table_omega: Array, table_density: Array) -> Array:
    """∫ S up to `omega`, for S linear between tabulated points and zero outside them."""
    step = jnp.diff(table_omega)
    passed = jnp.clip((omega[:, None] - table_omega[None, :-1]) / step[None], 0.0, 1.0)
    return passed @ (step * table_density[:-1]) + passed**2 @ (step * jnp.diff(table_density) / 2)


@exportable
class Tabulated(Spectrum):
    """Linear between the points, and zero outside them."""

    omega: Float[Array, " points"]
    values: Float[Array, " points"]

    def density(self, omega: ArrayLike) -> Array:
        return jnp.interp(omega, self.omega, self.values, left=0.0, right=0.0)

    def extent(self) -> tuple[ArrayLike, ArrayLike]:
        return jnp.maximum(self.omega[0], 0.01 * self.omega[-1]), self.omega[-1]

    def bulk_end(self) -> ArrayLike:
        energy = running_integral(self.values, self.omega)
        return self.omega[jnp.argmax(energy >= 0.97 * energy[-1])]

    def total_variance(self) -> Array:
        return jnp.trapezoid(self.values, self.omega)

    def variance(self, omega: Array, width: Array, band: Array) -> Array:
        # Integrating over each component's cell keeps the energy of peaks narrower than the cell.
        passed = safe.divide(jnp.pad(jnp.cumsum(width), (1, 0)), width.sum())
        edges = band[0] + (band[1] - band[0]) * passed
        return jnp.maximum(jnp.diff(energy_below(edges, self.omega, self.values)), 0.0)
