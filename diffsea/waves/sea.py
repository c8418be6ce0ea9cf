"""A sea state: one or more wave systems, each with a spectrum, a direction and a spread."""

from collections.abc import Sequence

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.numerics import checks, ranges, safe
from diffsea.numerics.constants import GRAVITY
from diffsea.numerics.exporting import exportable
from diffsea.waves.spectra import Jonswap, Spectrum, Tabulated

Band = ArrayLike | Sequence[ArrayLike]

_PHILLIPS = 0.0081


def check_band(omega_range: Band) -> Array:
    band = checks.real(omega_range)
    if band.shape != (2,):
        raise InputError("omega_range needs two numbers: the lowest and highest frequency, rad/s.")
    checks.positive(omega_range=band)
    checks.rising(omega_range=band)
    return band


def sector_widths(directions: ArrayLike) -> Array:
    """The arc (rad) that each direction stands for: halfway to its neighbours.

    A gap over 2.5 times as wide as those beside it is outside the sector that was given.
    """
    angles = jnp.asarray(directions) % (2 * np.pi)
    order = jnp.argsort(angles)
    gaps = jnp.diff(angles[order], append=angles[order[:1]] + 2 * np.pi)
    before, after = jnp.roll(gaps, 1), jnp.roll(gaps, -1)
    beside = jnp.maximum(before, after)
    outside = (gaps > 2.5 * beside) & (beside > 1e-6)
    ahead, behind = jnp.where(outside, before, gaps), jnp.where(outside, after, gaps)
    return ((ahead + jnp.roll(behind, 1)) / 2)[jnp.argsort(order)]


@exportable
class WaveSystem(eqx.Module):
    spectrum: Spectrum
    direction: Float[Array, ""]
    spreading: Float[Array, ""] | None
    omega_range: Float[Array, "2"] | None

    def band(self, cut_off: ArrayLike) -> Float[Array, "2"]:
        """The frequencies to integrate. `cut_off` ends them unless the system has its own range."""
        low, high = self.spectrum.extent()
        if self.omega_range is None:
            high = jnp.minimum(high, jnp.maximum(cut_off, self.spectrum.bulk_end()))
            return jnp.stack([jnp.minimum(low, high / 2), high])
        if isinstance(self.spectrum, Tabulated):
            return jnp.clip(self.omega_range, low, high)
        return self.omega_range

    @property
    def reach(self) -> Array:
        """Of a spread, to each side. cosⁿ is near a Gaussian of variance 1/n, so it narrows."""
        assert self.spreading is not None
        return ((2 / np.pi) ** 4 + (self.spreading / 25) ** 2) ** -0.25

    def directions(self, count: int) -> tuple[Array, Array]:
        """Even directions from the heading, and their fractions of the energy."""
        if self.spreading is None:
            return self.direction[None], jnp.ones(1)
        offsets = self.reach * ((2 * np.arange(count) + 1) / count - 1)
        weights = jnp.cos(offsets) ** self.spreading
        return self.direction + offsets, weights / weights.sum()

    def variance(self, omega: Array, width: Array, band: Array, index: Array, count: int) -> Array:
        """Of each component in the direction numbered `index`, before that one's weight."""
        return self.spectrum.variance(omega, width, band)


@exportable
class DirectionalSystem(WaveSystem):
    """A measured spread. Each sector is shared between the two nearest solved directions."""

    angles: Float[Array, " sectors"]
    energy: Float[Array, "frequencies sectors"]  # m² s/rad in each sector

    def directions(self, count: int) -> tuple[Array, Array]:
        # `count` is for a half circle.
        return self.direction + np.pi * np.arange(2 * count) / count, jnp.ones(2 * count)

    def variance(self, omega: Array, width: Array, band: Array, index: Array, count: int) -> Array:
        apart = jnp.abs((self.angles / np.pi - index / count + 1) % 2 - 1) * count
        assert isinstance(self.spectrum, Tabulated)
        sector = Tabulated(self.spectrum.omega, self.energy @ jnp.maximum(1 - apart, 0))
        return sector.variance(omega, width, band)


@exportable
class Sea(eqx.Module):
    """A stationary irregular sea, for `respond`.

    Build one with `Sea.jonswap`, `bretschneider`, `pierson_moskowitz`, `tabulated` or
    `directional`. Add two to get a wind sea with a swell.
    """

    systems: tuple[WaveSystem, ...]

    @classmethod
    def _of(
        cls,
        spectrum: Spectrum,
        direction: ArrayLike,
        spreading: ArrayLike | None,
        omega_range: Band | None,
    ) -> "Sea":
        ranges.check("sea", direction=direction, spreading=spreading, omega_range=omega_range)
        spread = None if spreading is None else checks.real(spreading)
        band = None if omega_range is None else check_band(omega_range)
        return cls((WaveSystem(spectrum, checks.real(direction), spread, band),))

    @classmethod
    def jonswap(
        cls,
        hs: ArrayLike,
        tp: ArrayLike | None = None,
        *,
        gamma: ArrayLike = 3.3,
        direction: ArrayLike = 0.0,
        spreading: ArrayLike | None = None,
        omega_range: Band | None = None,
        **period: ArrayLike,
    ) -> "Sea":
        """A sea with the JONSWAP spectrum of peak enhancement `gamma`, scaled so that 4 √m₀ = Hs.

        `hs` is the significant height (m). Give one period (s): `tp` (peak), `tz` (zero crossing),
        `t1` (mean) or `t0m1` (energy).

        `direction` (rad) is added to the heading. `spreading` is the power n of a cosⁿ spread over
        ±90°; without it the sea is long-crested. `omega_range` (rad/s) cuts the spectrum to that
        band, without scaling it up again.

        >>> import diffsea
        >>> wind_sea = diffsea.Sea.jonswap(hs=4.0, tp=8.0, spreading=2)
        >>> swell = diffsea.Sea.jonswap(hs=3.0, tp=14.0, direction=1.0)
        >>> print(f"Hs {(wind_sea + swell).hs:.1f} m")
        Hs 5.0 m
        """
        spectrum = Jonswap.from_period(hs, gamma, tp=tp, **period)
        return cls._of(spectrum, direction, spreading, omega_range)

    @classmethod
    def bretschneider(
        cls,
        hs: ArrayLike,
        tp: ArrayLike | None = None,
        *,
        direction: ArrayLike = 0.0,
        spreading: ArrayLike | None = None,
        omega_range: Band | None = None,
        **period: ArrayLike,
    ) -> "Sea":
        """A sea with Bretschneider's spectrum, S = 5/16 Hs² ωp⁴ ω⁻⁵ exp(−1.25 ωp⁴/ω⁴).

        `hs` is the significant height (m). Give one period (s): `tp` (peak), `tz` (zero crossing),
        `t1` (mean) or `t0m1` (energy).

        `direction` (rad) is added to the heading. `spreading` is the power n of a cosⁿ spread over
        ±90°; without it the sea is long-crested. `omega_range` (rad/s) cuts the spectrum to that
        band, without scaling it up again.
        """
        spectrum = Jonswap.from_period(hs, 1.0, tp=tp, **period)
        return cls._of(spectrum, direction, spreading, omega_range)

    @classmethod
    def pierson_moskowitz(
        cls,
        hs: ArrayLike,
        tp: ArrayLike | None = None,
        *,
        direction: ArrayLike = 0.0,
        spreading: ArrayLike | None = None,
        omega_range: Band | None = None,
        g: ArrayLike = GRAVITY,
        **period: ArrayLike,
    ) -> "Sea":
        """Pierson and Moskowitz's fully developed sea of significant height `hs` (m).

        Its tail is 0.0081 g² ω⁻⁵, and its period follows from the height. Given a period too (`tp`,
        `tz`, `t1` or `t0m1`, in s), it is the two-parameter form, which equals Bretschneider's.

        `direction` (rad) is added to the heading. `spreading` is the power n of a cosⁿ spread over
        ±90°; without it the sea is long-crested. `omega_range` (rad/s) cuts the spectrum to that
        band, without scaling it up again.
        """
        if tp is None and not period:
            checks.positive(hs=hs)
            tp = 2 * np.pi * (5 * hs**2 / (16 * _PHILLIPS * g**2)) ** 0.25
        spectrum = Jonswap.from_period(hs, 1.0, tp=tp, **period)
        return cls._of(spectrum, direction, spreading, omega_range)

    @classmethod
    def tabulated(
        cls,
        omega: ArrayLike,
        density: ArrayLike,
        *,
        direction: ArrayLike = 0.0,
        spreading: ArrayLike | None = None,
        omega_range: Band | None = None,
    ) -> "Sea":
        """A sea with the spectral `density` (m² s/rad) at the rising frequencies `omega` (rad/s).

        The density is linear between them, and zero outside.

        `direction` (rad) is added to the heading. `spreading` is the power n of a cosⁿ spread over
        ±90°; without it the sea is long-crested. `omega_range` (rad/s) cuts the spectrum to that
        band, without scaling it up again.
        """
        spectrum = Tabulated(checks.real(omega), checks.real(density))
        checks.rising(omega=spectrum.omega)
        sizes.check(omega=spectrum.omega.size)
        ranges.check("sea", omega=spectrum.omega, density=spectrum.values)
        if spectrum.omega.shape != spectrum.values.shape:
            raise InputError("omega and density differ in length. Give one density a frequency.")
        if checks.is_concrete(spectrum):
            variance = np.trapezoid(np.asarray(spectrum.values), np.asarray(spectrum.omega))
            ranges.check("sea", hs=4 * np.sqrt(variance))
        return cls._of(spectrum, direction, spreading, omega_range)

    @classmethod
    def directional(
        cls,
        omega: ArrayLike,
        directions: ArrayLike,
        density: ArrayLike,
        *,
        direction: ArrayLike = 0.0,
        omega_range: Band | None = None,
    ) -> "Sea":
        """A sea with the directional spectrum `density[omega, directions]`, in m² s/rad².

        `omega` is in rad/s. `directions` (rad) cover the circle or a sector, evenly or not. They
        and `direction` are added to the heading. `omega_range` (rad/s) cuts the spectrum to a band.
        """
        angles, values = checks.real(directions) % (2 * np.pi), checks.real(density)
        if values.shape != (*np.shape(omega), *angles.shape) or angles.size < 2:
            raise InputError(
                "density needs a row for each frequency, and a column for each direction."
            )
        sizes.check(directions=angles.size)
        ranges.check("sea", density=values, directions=directions)
        energy = values * sector_widths(angles)[None]
        sea = cls.tabulated(omega, energy.sum(axis=1), direction=direction, omega_range=omega_range)
        return cls((DirectionalSystem(**vars(sea.systems[0]), angles=angles, energy=energy),))

    def __add__(self, other: "Sea") -> "Sea":
        """The sea with the wave systems of both, such as a wind sea and a swell."""
        sizes.check(systems=len(self.systems + other.systems))
        return Sea(self.systems + other.systems)

    @property
    def hs(self) -> Array:
        """The significant wave height 4 √m₀ (m) of the whole sea, before any `omega_range` cut."""
        return 4 * safe.sqrt(sum(system.spectrum.total_variance() for system in self.systems))

    def density(self, omega: ArrayLike) -> Array:
        """The spectral density (m² s/rad) at wave frequencies `omega` (rad/s), all directions.

        Each wave system is zero outside its own `omega_range`.
        """
        omega = jnp.asarray(omega)
        total = jnp.zeros(omega.shape)
        for system in self.systems:
            low, high = (0.0, np.inf) if system.omega_range is None else system.omega_range
            total += jnp.where((omega >= low) & (omega <= high), system.spectrum.density(omega), 0)
        return total


@checks.takes_lists
def heading_from_compass(*, course: ArrayLike, waves_from: ArrayLike) -> Array:
    """The wave heading (0 to 2π; π is head seas) for a compass course and wave direction.

    `course` is the ship's, and `waves_from` the bearing that the waves come from. Both are in
    radians, clockwise from north.
    """
    checks.radians(course=course, waves_from=waves_from)
    return jnp.mod(jnp.pi + course - waves_from, 2 * jnp.pi)
