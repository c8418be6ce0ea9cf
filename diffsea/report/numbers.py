"""Numbers and units as the trade writes them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

_WORDS = {"1/h": "per hour", "1/min": "per minute", "1/year": "per year", "-": "probability"}
_STATISTICS = {"rms": "RMS", "significant": "significant", "largest": "largest"}
# Below these a value is of no interest, unless its limit is as small.
_FLOORS = {"1/h": 1e-3, "1/min": 1e-3, "%": 1e-3, "1/year": 1e-6, "-": 1e-6}
_ROUNDING = 1e-9  # no response, as in the roll of a ship in head seas


def number(value: float | None, digits: int = 3) -> str:
    """To so many significant figures, with an exponent only beyond 1e-6 and 1e9."""
    if value is None:
        return ""
    if value == 0 or not math.isfinite(value):
        return f"{abs(value) if value == 0 else value:g}"
    rounded = f"{value:.{digits - 1}e}"
    power = int(rounded.partition("e")[2])
    return f"{float(rounded):,.{max(digits - 1 - power, 0)}f}" if -6 <= power < 9 else rounded


def percent(before: float, after: float) -> str:
    """The change, or nothing if it has no meaning."""
    if not before or not math.isfinite(change := (after - before) / abs(before)):
        return ""
    if change >= 9:
        return "over tenfold"
    return f"{change:+.1%}" if abs(change) >= 5e-4 else "0.0%"


@dataclass(frozen=True)
class Reading:
    """How a quantity is shown: over `size`, in `unit`, and as "under `floor`" if it is."""

    unit: str = ""
    size: float = 1.0
    floor: float = 0.0

    @classmethod
    def of(
        cls, unit: str, largest: float = 0.0, statistic: str = "", limit: float | None = None
    ) -> "Reading":
        """`largest` chooses the prefix, so that a yacht or a model is not given in meganewtons."""
        steps = 0
        if unit in ("N", "N·m", "W") and math.isfinite(largest):
            steps = min(int(math.log10(max(largest, 1.0)) // 3), 2)
        floor = _FLOORS.get(unit, 0.0)
        if floor and limit:
            floor = min(floor, 10.0 ** math.floor(math.log10(limit) - 1))
        words = ("", "k", "M")[steps] + _WORDS.get(unit, unit)
        return cls(f"{words} {_STATISTICS.get(statistic, '')}".strip(), 1000.0**steps, floor)

    @classmethod
    def of_rows(cls, rows: Sequence[Any]) -> "Reading":
        """For the results of one criterion."""
        first, largest = rows[0], max(abs(row.value) for row in rows)
        return cls.of(first.unit, largest, first.statistic, getattr(first, "limit", None))

    @property
    def least(self) -> float:
        """The smallest value that is shown."""
        return self.floor or _ROUNDING

    def __call__(self, value: float | None) -> str:
        if value is None:
            return ""
        if abs(value) < self.floor:
            return f"under {number(self.floor, 1)}"
        return number(0 if abs(value) < self.least else value / self.size)

    def whole(self, value: float) -> str:
        return f"{self(value)} {self.unit}".rstrip()

    def change(self, before: float, after: float) -> str:
        """In percent, unless it starts from too little to show."""
        return percent(before, after) if abs(before) >= self.least else ""

    def from_to(self, before: float, after: float) -> str:
        change = self.change(before, after)
        both = f"{self(before)} → {self.whole(after)}"
        return f"{both} ({change})" if change else both
