"""Which column holds the waves' direction, and whether they come from it or go to it."""

import re
from dataclasses import dataclass

import numpy as np

from diffsea.errors import InputError, warn
from diffsea.io.seas import labels
from diffsea.io.seas.columns import Named
from diffsea.io.seas.listings import Listing, Series

CONVENTIONS = ("from", "to")
# ERA5 and NDBC define MWD, and Copernicus VMDR and VPED, as where the waves come from.
_COMING = re.compile(r"mwd|vmdr|vped")
# WAM, and so NORA3, writes these as where the waves go, and exports often turn them.
_BARE = re.compile(r"(mean)?dir(ection)?")
_SAID = {
    "from": r"\b(from|coming|meteorological|nautical)\b",
    "to": r"\b(to|towards?|going|oceanographic|(of|travel) (travel|propagation|direction))\b",
}
# A 'from' or a 'to' that tells where the angles start, or their range.
_DATUM = re.compile(
    r"(?<!coming )(?<!going )\b(from|to) (the |true |geographic |magnetic |grid )*(north|n)\b"
    r"|\d to \d|\b(relative|respect|referred|due|according|converted) to\b"
)
_PHRASE = re.compile(
    r"\b(com(ing|es?) from|(go(ing|es)?|travel\w*|propagat\w+) to(wards?)?|towards?|from which"
    r"|to which|dir(ections?)? (is |are )?(from|to)(?! \d)|(from|to) directions?"
    r"|direction of (travel|propagation)|(meteorological|nautical|oceanographic)( convention|$))\b"
)
_NOT_COMPASS = re.compile(r"cartesian|(counter|anti) ?clockwise|\bccw\b")
_MARKS = (-1, -9, -9.9, -9.99, -99, -99.9, -99.99)
_SAY = 'Give direction_convention as "from" or "to" (--direction-convention).'


@dataclass(frozen=True)
class Direction:
    """`question` is what the user must settle, and `convention` is None until then."""

    series: Series | None
    convention: str | None = None
    question: str = ""


def _senses(words: str) -> set[str]:
    return {sense for sense, said in _SAID.items() if re.search(said, _DATUM.sub("", words))}


def stated(names: list[str], prose: str = "") -> set[str]:
    """What the first of `names` to tell says, or else the `prose`: "from", "to", both or none."""
    for name in names:
        if found := _senses(labels.words(re.sub(r"(?i)(dir(ection)?)(to|from)", r"\1 \3", name))):
            return found
    clauses = (_DATUM.sub("", labels.words(clause)) for clause in re.split(r"[;,]", prose))
    return {sense for c in clauses for m in _PHRASE.finditer(c) for sense in _senses(m[0])}


def _titled(listing: Listing, series: Series) -> str:
    """The clauses above the header that speak of the waves' direction, and not of another's."""
    rivals = {_symbol(other) for other in listing.of("direction") if not _is_bare(other)}
    kept = []
    for title in listing.titles:
        if (named := rivals & set(labels.words(title).split())) and _symbol(series) not in named:
            continue
        ours = False
        for clause in re.split(r"[;,]|\. ", title[:500]):
            words = labels.words(clause)
            if re.search(r"\b(winds?|currents?|swell)\b", words):
                ours = bool(re.search(r"(?<!wind )(?<!swell )\bwave", words))
            elif re.search(r"\b(dir|directions?|mwd|convention|waves)\b", words):
                ours = True
            if ours:
                kept.append(clause)
    return "; ".join(kept)


def _symbol(series: Series) -> str:
    return labels.symbols(series.label)[-1]


def _stated(series: Series) -> set[str]:
    return stated([series.standard_name, series.label, series.unit or ""], series.description)


def _said(listing: Listing, series: Series) -> set[str]:
    """By the column itself, by the titles, or by the convention that its symbol belongs to."""
    said = _stated(series) or stated([], _titled(listing, series))
    return said or ({"from"} if _COMING.fullmatch(_symbol(series)) else set())


def _is_bare(series: Series) -> bool:
    said = f"{series.label} {series.standard_name} {series.description}".lower()
    return bool(_BARE.fullmatch(_symbol(series))) and "wave" not in said


def _speed_beside(listing: Listing, series: Series) -> Series | None:
    """The wind's or the current's speed that a bare 'Dir' may belong to."""
    if not _is_bare(series):
        return None
    at = listing.columns.index(series)
    for before in reversed(listing.columns[:at]):
        if before.kind == "speed":
            return before
        if before.kind == "hs" or labels.is_wave_period(before.kind):
            return None
        if "dir" in before.label.lower():
            break
    return next((s for s in listing.columns[at + 1 : at + 2] if s.kind == "speed"), None)


def _column(listing: Listing) -> Direction:
    def rank(series: Series) -> tuple[bool, ...]:
        return (
            bool(_speed_beside(listing, series)),
            labels.quantity(series.standard_name) != "direction",
            not _said(listing, series),
            "wave" not in series.label.lower(),
            not labels.is_plain(series.label) or _symbol(series) == "vped",
        )

    remedy = labels.naming("direction")
    if not (found := sorted(listing.of("direction"), key=rank)):
        return Direction(None, None, f"it has no wave directions that are known. {remedy}")
    first, *others = found
    twins = [s for s in others if _symbol(s) == _symbol(first) and not _speed_beside(listing, s)]
    if speed := _speed_beside(listing, first):
        doubt = f"'{first.label}' stands beside '{speed.label}', and may not be"
    elif twins and (_is_bare(first) and not _stated(first) or twins[0].label == first.label):
        doubt = f"either '{first.label}' or '{twins[0].label}' may be"
    else:
        return Direction(first)
    return Direction(None, None, f"{doubt} the waves' direction. {remedy}")


def choose(listing: Listing, given: Named, convention: str | None) -> Direction:
    """Raises nothing, as a file must be readable where its directions are not needed."""
    if "direction" in given and not given["direction"]:
        return Direction(None, None, "columns.direction is empty. Name the column.")
    found = Direction(given["direction"]) if "direction" in given else _column(listing)
    if (series := found.series) is None:
        return found
    label, titled = series.label, _titled(listing, series)
    if _NOT_COMPASS.search(labels.words(f"{label} {series.unit} {series.description} {titled}")):
        cause = f"'{label}' holds no compass bearings. Give them clockwise from north."
        return Direction(series, None, cause)
    said = _said(listing, series)
    if convention and len(said) == 1 and convention not in said:
        cause = (
            f"'{label}' is a direction '{said.pop()}' by the file, but is read as '{convention}'"
        )
        return Direction(series, convention, f"{cause}. Check direction_convention.")
    if convention or len(said) == 1:
        return Direction(series, convention or said.pop())
    cause = f"'{label}' may be where the waves come from or where they go"
    return Direction(series, None, f"{cause}. {_SAY}")


def _without_marks(raw: np.ndarray, turn: float) -> np.ndarray:
    """NaN for the marks of a missing value, some of which a column from -180° could hold."""
    raw = np.where((raw < -turn / 2 - 1e-4) | (raw > turn + 1e-4), np.nan, raw)
    marked = np.isin(raw.round(3), _MARKS)
    negative = np.unique(raw[(raw < 0) & ~marked]).size
    if negative <= (raw > turn / 2 + 1e-4).any():
        raw[raw < -1e-4] = np.nan
    for mark in (-99, -99.9, -99.99, 99.9, 99.99):
        # A true bearing has neighbours.
        same = raw.round(3) == mark
        if 2 * same.sum() > (np.abs(raw - mark) < 5).sum():
            raw[same] = np.nan
    return raw


def bearings(found: Direction) -> np.ndarray:
    """Where each row's waves come from, in rad, or NaN."""
    if found.series is None or found.convention is None:
        raise InputError(found.question)
    said = labels.words(f"{found.series.label} {found.series.unit or ''}")
    unit = labels.words(found.series.unit or "")
    radians = re.search(r"\brad(ians?)?\b", said)
    if unit and not (
        radians or _senses(unit) or re.search(r"\b(deg|true|north|wave|[nt]\b)", said)
    ):
        raise InputError(f"the directions are in '{found.series.unit}'. Give them in deg or rad.")
    if found.question:
        warn(f"In the hindcast, {found.question}")
    turn = 2 * np.pi if radians else 360.0
    angle = _without_marks(found.series.read(), turn) * (2 * np.pi / turn)
    return angle + np.pi * (found.convention == "to")
