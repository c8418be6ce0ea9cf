"""A scatter diagram: how often each wave height comes with each period."""

from typing import Any

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, ArrayLike, Float

from diffsea import sizes
from diffsea.errors import InputError, check_choice
from diffsea.numerics import checks, ranges
from diffsea.numerics.spline import monotone_rise
from diffsea.waves import north_atlantic
from diffsea.waves.sea import Band, Sea, check_band
from diffsea.waves.spectra import PERIODS, Jonswap, peak_period

SPREADING = 2.0
# Totals that people normalise to: 1, 100 and so on, and the days or hours of a year.
_PLAIN_TOTALS = (*(10.0**n for n in range(10)), 365.0, 8760.0)


def normalised(weights: ArrayLike, what: str = "The weights") -> Array:
    """Weights that sum to 1, with a warning if their total suggests a slip."""
    weights = checks.real(weights)
    checks.non_negative(weight=weights)
    if checks.is_concrete(weights):
        total = np.sum(np.asarray(weights))
        checks.require(lambda t: t > 0, f"{what} are all zero. Give some a value.", total)
        checks.expect(
            lambda t: np.any(np.abs(t / np.array(_PLAIN_TOTALS) - 1) < 0.003),
            f"{what} sum to {{:.6g}}, not 1, 100 or another plain total. They are normalised.",
            total,
        )
        return checks.real(np.asarray(weights) / total)
    return weights / weights.sum()


class Scatter(eqx.Module):
    """A wave scatter diagram: how often each significant height comes with each period.

    `weights[i, j]` is the count or probability of the cell whose middle is `hs[i]` (m) and
    `period[j]` (s). The weights are scaled to sum to 1. `period_kind` is "tp" (peak), "tz" (zero
    crossing), "t1" (mean) or "t0m1" (energy).

    Each sea is JONSWAP with `gamma`, so by default Bretschneider's. `spreading` is the power n of a
    cosⁿ spread, or None for long crests. `omega_range` (rad/s) cuts the spectra to a band.
    """

    hs: Float[Array, " heights"]
    period: Float[Array, " periods"]
    weights: Float[Array, "heights periods"]
    period_kind: str = eqx.field(static=True)
    gamma: Float[Array, ""]
    spreading: Float[Array, ""] | None
    omega_range: Float[Array, "2"] | None

    def __init__(
        self,
        hs: ArrayLike,
        period: ArrayLike,
        weights: ArrayLike,
        *,
        period_kind: str,
        gamma: ArrayLike = 1.0,
        spreading: ArrayLike | None = SPREADING,
        omega_range: Band | None = None,
    ) -> None:
        check_choice("period_kind", period_kind, PERIODS)
        self.hs, self.period, self.period_kind = checks.real(hs), checks.real(period), period_kind
        self.weights = normalised(weights, "The scatter diagram's weights")
        if self.weights.shape != (*self.hs.shape, *self.period.shape) or self.weights.ndim != 2:
            raise InputError("The weights need a row for each height and a column for each period.")
        checks.positive(hs=self.hs)
        checks.rising(hs=self.hs)
        sizes.check(classes=max(self.weights.shape))
        ranges.check("scatter", hs=hs, period=period, gamma=gamma, spreading=spreading)
        self.gamma = checks.real(gamma)
        self.spreading = None if spreading is None else checks.real(spreading)
        self.omega_range = None if omega_range is None else check_band(omega_range)

    @classmethod
    def north_atlantic(
        cls,
        revision: int = 2,
        *,
        gamma: ArrayLike | str = "iacs",
        spreading: ArrayLike | str | None = "iacs",
        omega_range: Band | None = None,
    ) -> "Scatter":
        """The North Atlantic scatter diagram of IACS Recommendation 34, `revision` 1 or 2.

        Its seas are those that go with it: JONSWAP with `gamma` 1.5 and a cos³ spread in revision
        2, and Bretschneider's with a cos² spread in revision 1. `spreading` is another power n of
        cosⁿ, or None for long-crested seas. `omega_range` (rad/s) cuts the spectra to a band.
        """
        check_choice("revision", str(revision), ("1", "2"))
        shape: dict[str, Any] = dict(gamma=gamma, spreading=spreading)
        for name, value in shape.items():
            if isinstance(value, str):
                check_choice(name, value, ["iacs"])
                shape[name] = north_atlantic.SEAS[revision][name]
        columns = north_atlantic.REVISION_1 if revision == 1 else north_atlantic.REVISION_2
        heights = max(map(len, columns.values()))
        counts = np.array([np.pad(c, (0, heights - len(c))) for c in columns.values()]).T
        hs = np.arange(heights) + 0.5
        period = np.array(list(columns))
        kind = ("tz", "t0m1")[revision - 1]
        return cls(hs, period, counts, period_kind=kind, omega_range=omega_range, **shape)

    def sea(self, hs: ArrayLike, period: ArrayLike) -> Sea:
        """The diagram's `Sea` of significant height `hs` (m) and `period` (s, of `period_kind`)."""
        # A diagram has cells that are too steep for any sea, which `Sea.jonswap` would refuse.
        ranges.check("scatter", hs=hs, period=period)
        peak = peak_period(self.period_kind, period, self.gamma)
        spectrum = Jonswap(checks.real(hs), peak, self.gamma)
        return Sea._of(spectrum, 0.0, self.spreading, self.omega_range)

    @property
    def edges(self) -> Float[Array, " edges"]:
        """The edges (m) of the cells of height, halfway between their middles."""
        inner = (self.hs[1:] + self.hs[:-1]) / 2
        return jnp.r_[jnp.maximum(2 * self.hs[0] - inner[0], 0), inner, 2 * self.hs[-1] - inner[-1]]

    @checks.takes_lists
    def share_below(self, hs: Float[Array, " periods"]) -> Array:
        """The probability of a sea state below `hs` (m), which holds one height for each period.

        It is exact at the cells' edges, and a smooth rising cubic between them.
        """
        widths = jnp.diff(self.edges)[:, None]
        passed = (hs[None] - self.edges[:-1, None]) / widths
        return monotone_rise(widths, self.weights, passed).sum()
