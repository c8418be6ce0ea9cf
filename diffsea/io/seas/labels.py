"""What the labels of a sea's table name, in which units, and whether the numbers can be a sea."""

import re

import numpy as np

from diffsea.errors import InputError, warn
from diffsea.io.tables.table import LENGTHS, split_heading, unit_symbol
from diffsea.numerics.constants import GRAVITY

HIGHEST, LONGEST = 30.0, 40.0  # m and s, well beyond any sea that has been measured
PERIOD_KINDS = ("tp", "tz", "t1", "t0m1")
_MOMENT = "seasurfacewavemeanperiodfromvariancespectraldensity{}frequencymoment"
# The trade's symbols, and the names of ERA5, NDBC, Copernicus, WAM and CF, the likeliest first.
_NAMES = {
    "hs": r"hs|hm0|hmo|wvht|swh|vhm0|hsign?|h13|wavehs|htsgw"
    r"|(total|spectral)?(sign?|significant)?waveheight"
    r"|(seasurfacewave)?significantheight(ofcombined\w*|ofwindandswellwaves|ofwaves?)?",
    "tp": r"tp|dpd|pp1d|vtpk|tpeak|rtp|tps|wavetp|dominantwpd"
    r"|(total|spectral|wave)?(peak|dominant)(wave)?period"
    r"|seasurfacewave(periodatvariancespectraldensitymaximum|peakperiod(fromvariance\w*)?)",
    "tz": r"tz|t02|tm02|tm2|apd|mp2|vtm02|wavetz"
    r"|(seasurfacewave|mean)?zero(up)?crossing(wave)?period|" + _MOMENT.format("second"),
    "t1": r"t1|t01|tm01|tm1|mp1|vtm01|" + _MOMENT.format("first"),
    "t0m1": r"t0m1|te|tm10|tmm10|mwp|vtm10|(wave)?energyperiod|" + _MOMENT.format("inverse"),
    "period": r"t|tm|ta|waveta|averagewpd|(seasurfacewave|wave)?(mean|average)?(wave)?period",
    "fp": r"fp|(seasurface)?(wave)?peakfrequency|seasurfacewavefrequencyatvariance\w*maximum",
    "direction": r"mwd|vmdr|vped|mdir|thq|dm|dirm|dirp|dirtp|dp|pdir|pwd|waved[mp]|wvdir(ection)?"
    r"|(total|seasurface)?(wave)?(mean|peak|dominant)?(wave)?dir(ection)?(atvariance\w*maximum)?",
    "weight": r"p|prob|probability|n|counts?|weights?|occurrences?|freq|frequency|hours|number"
    r"|percent|percentage|pct|fraction|share|obs|observations",
    "time": r"(valid|date|wave)?time(stamp)?(utc|gmt)?|date(utc|gmt)?|utc|yyyymmdd\w*",
    "month": r"month|mon|mo|mm",
    "year": r"yy|yyyy|yr|year",
    "day": r"dd|dy|day",
    "hour": r"hh|hr|hour",
    "speed": r"(\d+m)?(wind|current|cur|curr)?(speed|spd|vel|velocity)(\d+m?)?|(\d+m)?wind(\d+m?)?"
    r"|current|wspd|ws\d*|[uw]10|ff|cs|gst|gust",
    "other": r"wind\w*|wdir|wd|v10|lat|latitude|lon|longitude|depth|station|id|index|expver|hmax",
}
# Words for what is not the whole sea: a part of it, the wind, or a statistic of a column.
_FOREIGN = re.compile(
    r"\b(winds?|windsea|swell|partition|currents?|sea water|precipitation|spread\w*|flag|qc|error"
    r"|max|maximum)\b"
)
_WHOLE = re.compile(
    r"(wind ?(waves?|sea)?|sea) (and|plus) swell|density maximum|maximum (wave )?(energy|spectral)"
)
_SENSE = r"(coming|going)?(from|towards?|to)"
_SUFFIX = re.compile(
    r"[\s_.]+(\d+|total|tot|sfc|surface|m|met(?:er|re)s|ft|feet|cm|s|secs?|seconds"
    r"|deg(?:[nt]|rees?)?|true)$"
)
_SECONDS = ("s", "sec", "secs", "second", "seconds")


def words(text: str) -> str:
    """In lower case and parted by single spaces, as 'dir to' for DirTo or dir_to."""
    return " ".join(
        re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:2000]).lower())
    )


def is_foreign(text: str) -> bool:
    return bool(_FOREIGN.search(_WHOLE.sub("", words(text))))


def symbols(label: str) -> list[str]:
    """A heading's name, and what is left of it without each suffix, such as _0 or _to."""
    names = [split_heading(label)[0]]
    while match := _SUFFIX.search(names[-1]):
        names.append(names[-1][: match.start()])
    names = [re.sub(r"[\W_]", "", name) for name in names]
    bare = re.sub(rf"{_SENSE}(?=dir|$)", "", names[-1])
    return [*names, bare] if re.fullmatch(_NAMES["direction"], bare) else names


def _kind(name: str) -> str | None:
    return next((key for key, names in _NAMES.items() if re.fullmatch(names, name)), None)


def is_plain(label: str) -> bool:
    """Whether a heading is known as it stands, with no suffix to drop."""
    return bool(_kind(symbols(label)[0]))


def unit_of(label: str) -> str | None:
    """From a heading's last bracket, or from a suffix."""
    name, unit = split_heading(label)
    if unit:
        return re.sub(r'^units?=|"', "", re.split(r"[)\]]\s*[(\[]", unit)[-1])
    return next((w for w in name.split("_")[1:] if w in ("ft", "feet", "cm")), None)


def quantity(label: str, unit: str | None = None) -> str | None:
    """The key of `_NAMES` for what a column holds, by its heading and its unit."""
    unit = unit or unit_of(label) or ""
    if re.fullmatch(r"c?m ?(/s|s\W*1)|kn|kts?|knots?|km/h|mph", unit):
        return "speed"
    kind = next(filter(None, map(_kind, symbols(label))), None)
    if kind != "speed" and is_foreign(label):
        return "other"
    if kind is None:
        # The words and the symbol together, as in 'Peak period Tp'.
        parts = split_heading(label)[0].split("_")
        halves = {_kind(re.sub(r"\W", "", half)) for half in ("".join(parts[:-1]), parts[-1])}
        kind = halves.pop() if len(halves - {"weight"}) == len(halves) == 1 else None
    if kind is None and "%" in label and not symbols(label)[0]:
        return "weight"
    if kind in (None, "weight") and re.match(r"(c?m|ft|s|sec|hz|hpa|mbar|pa)$|deg|°", unit):
        return "other"
    return kind


def is_called(label: str, name: str) -> bool:
    """Whether `name` is this heading, in any case and with or without its unit."""
    return label.lower() == name.lower() or split_heading(label)[0] == split_heading(name)[0] != ""


def naming(role: str) -> str:
    """The remedy for a column that is not known."""
    return f'Name the column: columns = {{{role} = "NAME"}}, or --columns {role}=NAME.'


def is_wave_period(kind: str | None) -> bool:
    return kind in (*PERIOD_KINDS, "period", "fp")


def mentioned(text: str) -> list[str]:
    """'hs' and the kinds of period that a title or a corner cell names, in its order."""
    words, found = re.findall(r"[a-z][a-z\d]*", text[:300].lower().replace("tm-10", "te")), []
    while words:
        count = next((n for n in (4, 3, 2, 1) if _kind_mentioned("".join(words[:n]))), 1)
        found.append(_kind_mentioned("".join(words[:count])))
        del words[:count]
    return [kind for kind in found if kind]


def _kind_mentioned(name: str) -> str | None:
    kinds = ("hs", *PERIOD_KINDS, "period") if len(name) > 2 else ("hs", *PERIOD_KINDS)
    return next((kind for kind in kinds if re.fullmatch(_NAMES[kind], name)), None)


def metres(unit: str | None) -> float:
    """The size of the heights' unit."""
    unit = unit_symbol((unit or "m").strip().lower())
    if unit not in LENGTHS:
        raise InputError(f"the heights are in '{unit[:20]}'. Use {', '.join(LENGTHS)}.")
    return LENGTHS[unit]


def is_seconds(unit: str | None) -> bool:
    return (unit or "s").strip().lower() in _SECONDS


def check_seconds(unit: str | None) -> None:
    if not is_seconds(unit):
        raise InputError(f"the periods are in '{str(unit)[:20]}'. Give them in seconds.")


def too_steep(hs: np.ndarray, period: np.ndarray, weights: np.ndarray) -> float:
    """The fraction of the weight with Hs over a seventh of the wavelength, where waves break."""
    steep = hs > GRAVITY * period**2 / (14 * np.pi)
    return float(np.sum(weights * steep) / max(np.sum(weights), 1e-300))


def check_sea(hs: np.ndarray, period: np.ndarray, weights: np.ndarray) -> None:
    """Refuse what cannot be a sea, and warn of what is unlikely. The arrays broadcast."""
    hs, period, weights = np.broadcast_arrays(hs, period, weights)
    if not (used := weights > 0).any():
        raise InputError("it holds no waves at all. Check that it has data.")
    if (highest := hs[used].max()) > HIGHEST:
        raise InputError(f"a height of {highest:g} m is no sea. Head it with its unit: Hs (cm).")
    if (longest := period[used].max()) > LONGEST:
        raise InputError(f"a period of {longest:g} s is no sea. Check the headings and units.")
    if (steep := too_steep(hs, period, weights)) > 0.05:
        cause = f"{steep:.0%} of its waves are steeper than 1 in 7, and would break"
        remedy = "Check the units, and which numbers are heights and which periods."
        if steep > 0.5:
            raise InputError(f"{cause}. {remedy}")
        warn(f"In the sea's file, {cause}. {remedy}")
