"""Choosing a hindcast's columns of height, period, weight and time."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from diffsea.errors import InputError, check_choice, suggest
from diffsea.io.seas import labels
from diffsea.io.seas.listings import Listing, Series

Names = Mapping[str, str | int]  # for each role, a heading or a column's number from 1
Named = dict[str, Series | None]
ROLES = ("hs", "period", "direction", "time", "weight")
# Unlike N, number or hours, these cannot be anything but weights.
_WEIGHTS = re.compile(r"prob|weight|occur|percent|pct|fraction|share|%", re.I)


def check_names(names: Names) -> None:
    if not isinstance(names, Mapping) or not all(type(n) in (str, int) for n in names.values()):
        raise InputError(f"columns is {names!r}. {labels.naming('hs')}")
    for role in names:
        check_choice("key of columns", role, ROLES)


def _find(listing: Listing, role: str, name: str | int) -> Series:
    columns = listing.columns
    found = [s for s in columns if s.label == name]
    found = found or [s for s in columns if labels.is_called(s.label, str(name))]
    if not found and str(name).isdecimal() and 1 <= int(name) <= len(columns):
        return columns[int(name) - 1]
    if not found:
        known = [series.label for series in columns if series.label]
        raise InputError(f"columns.{role} is '{name}', which it lacks. {suggest(str(name), known)}")
    if len(found) > 1:
        numbers = " or ".join(str(columns.index(series) + 1) for series in found)
        raise InputError(f"several columns are '{name}'. Give columns.{role} as {numbers}.")
    return found[0]


def named(listing: Listing, names: Names) -> Named:
    """The columns that the user named. An empty name says that there is no such column."""
    return {role: None if n == "" else _find(listing, role, n) for role, n in names.items()}


def _best(found: list[Series], role: str) -> Series:
    def rank(series: Series) -> tuple[bool, bool, bool]:
        standard = labels.quantity(series.standard_name) == series.kind
        # SwH is NDBC's swell, where it stands beside WVHT.
        return not standard, not labels.is_plain(series.label), series.label == "SwH"

    first, *others = sorted(found, key=rank)
    if others and rank(others[0]) == rank(first):
        raise InputError(
            f"both '{first.label}' and '{others[0].label}' hold {first.kind}. {labels.naming(role)}"
        )
    return first


def height(listing: Listing, given: Named) -> Series:
    if series := given.get("hs"):
        return series
    if not (found := listing.of("hs")):
        raise InputError(f"no column is known to hold the wave height. {labels.naming('hs')}")
    return _best(found, "hs")


def _as_period(series: Series) -> Series:
    if series.kind != "fp":
        return series
    if (series.unit or "hz") not in ("hz", "s-1", "1/s"):
        raise InputError(f"the peak frequencies are in '{series.unit}'. Give them in Hz.")

    def read() -> np.ndarray:
        frequency = series.read()
        return 1 / np.where((frequency > 0) & (frequency < 9), frequency, np.nan)

    return replace(series, unit="s", kind="tp", read=read)


def _is_other(series: Series) -> bool:
    """Whether it only looks like a period: T may be a temperature, and ERA5's tp is rain, in m."""
    if series.label == "tp" and not (series.read() > 0.5).any():
        return True
    return series.kind != "fp" and not labels.is_seconds(series.unit)


def period(listing: Listing, given: Named, wanted: str | None) -> tuple[Series, str]:
    """The column, and its kind of period, which is empty if nothing says."""
    if series := given.get("period"):
        series = _as_period(series)
        return series, wanted or (series.kind if series.kind in labels.PERIOD_KINDS else "")
    found = listing.of(*labels.PERIOD_KINDS, "period", "fp")
    found = [series for series in found if not _is_other(series)] or found
    for kind in (wanted,) if wanted else labels.PERIOD_KINDS:
        if same := [series for series in found if series.kind == kind]:
            return _best(same, "period"), kind
    if wanted in (None, "tp") and (same := [series for series in found if series.kind == "fp"]):
        return _as_period(_best(same, "period")), "tp"
    # NDBC's APD is √(m₀/m₂) on its own buoys, and m₀/m₁ on those of Scripps.
    average = [s for s in found if wanted == "t1" and labels.is_called(s.label, "apd")]
    if same := average or [series for series in found if series.kind == "period"]:
        return _best(same, "period"), wanted or ""
    if not found:
        raise InputError(f"no column is known to hold a wave period. {labels.naming('period')}")
    kinds = " and ".join(dict.fromkeys(str(series.kind) for series in found))
    raise InputError(
        f"the periods are {kinds}, not {wanted}. Correct period_kind, or give columns.period too "
        "if the heading is wrong."
    )


def time(listing: Listing, given: Named) -> Series | None:
    found = listing.of("date") or listing.of("month") or listing.of("time")
    return given.get("time", found[0] if found else None)


def _counts_rows(series: Series) -> bool:
    """Whether it is a running number, or the zero of ERA5's ensemble member."""
    values = series.read()
    steps = np.diff(values)
    running = (steps > 0).all() and values.size > (3 if (steps == steps[:1]).all() else 7)
    return bool(running or not values.any())


def _unknown_weights(listing: Listing, given: Named, cells: np.ndarray) -> Series | None:
    """Rows that form a grid must have their weights in some column."""
    unknown = [s for s in listing.of(None) if s not in given.values() and not _counts_rows(s)]
    if not unknown:
        return None
    count, sides = len(np.unique(cells, axis=0)), [np.unique(side).size for side in cells.T]
    if count == len(cells) and np.prod(sides) <= 3 * count and len(unknown) == 1:
        return unknown[0]
    raise InputError(
        f"column '{unknown[0].label}' is not known, and may weigh the rows. "
        f"{labels.naming('weight')} If each row counts once, leave the name empty."
    )


def weight(listing: Listing, given: Named, cells: np.ndarray) -> Series | None:
    """None if each row counts once. `cells` has each row's height and period."""
    if "weight" in given:
        return given["weight"]
    found = [series for series in listing.of("weight") if series not in given.values()]
    if sure := [series for series in found if _WEIGHTS.search(series.label)]:
        return _best(sure, "weight")
    if given.get("time") or listing.of("date", "time", "day"):
        for series in found:
            if not _counts_rows(series) and np.ptp(series.read()) > 0:
                raise InputError(
                    f"its rows are dated, so '{series.label}' may or may not weigh them. "
                    f"{labels.naming('weight')} If it does not, leave the name empty."
                )
        return None
    if found := [series for series in found if not _counts_rows(series)]:
        return _best(found, "weight")
    return None if listing.of("month", "year") else _unknown_weights(listing, given, cells)
