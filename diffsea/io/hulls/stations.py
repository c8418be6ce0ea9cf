"""Stations as a file gives them, and their conversion to our axes and to metres."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError, check_choice, warn
from diffsea.hull.geometry.offsets import Hull
from diffsea.io.hulls import plausible
from diffsea.io.hulls.contours import carried_up
from diffsea.io.tables.table import LENGTHS
from diffsea.numerics import checks, ranges

# Where x = 0 may lie, as a fraction of Lpp forward of the aft perpendicular.
ORIGINS = {"ap": 0.0, "midship": 0.5, "fp": 1.0}
_PLACES = {"ap": "the aft perpendicular", "midship": "midship", "fp": "the forward perpendicular"}
_SIZE = "A model, or a ship of another size, needs file_scale."
_INVERTED = (
    "The hull looks upside down: it is wider below than above. Set up_axis to "
    '"-z" if z points down in the file, or else to "z".'
)


@dataclass(frozen=True)
class FileKeys:
    """What a hull file leaves unsaid. `HullKeys` in the study's schema explains each."""

    file_format: str | None = None
    units: str | None = None
    x_origin: str | float | None = None
    x_direction: str | None = None
    baseline: float | None = None
    centreline: float | None = None
    up_axis: str | None = None
    depth: float | None = None
    sheet: str | None = None
    rows: str | None = None
    stations: int | Sequence[float] | None = None
    waterlines: Sequence[float] | None = None
    station_spacing: float | None = None
    waterline_spacing: float | None = None
    half_beam: float | None = None
    cuts: str | None = None
    file_scale: float | None = None
    has_deck: bool | None = None

    def __post_init__(self) -> None:
        choices = {
            "units": tuple(LENGTHS),
            "x_origin": tuple(ORIGINS),
            "x_direction": ("forward", "aft"),
            "up_axis": ("x", "y", "z", "-x", "-y", "-z"),
            "cuts": ("immersed", "fitted", "fixed"),
            "rows": ("stations", "waterlines"),
        }
        for key, value in self.given().items():
            if key in choices and (key != "x_origin" or isinstance(value, str)):
                check_choice(key, str(value), choices[key])
            elif key == "has_deck":
                if not isinstance(value, bool):
                    raise InputError(f"has_deck is {value}. Give true or false.")
            elif key not in ("file_format", "sheet"):
                array, listed = np.asarray(value), key in ("stations", "waterlines")
                numeric = array.dtype.kind in "iuf" and (abs(array) < 1e12).all()
                if not numeric or array.ndim > listed:
                    wanted = "numbers" if listed else "a number"
                    raise InputError(f"{key} is {value}. Give {wanted}.")
        for key in ("depth", "station_spacing", "waterline_spacing", "half_beam"):
            if (value := getattr(self, key)) is not None and value <= 0:
                raise InputError(f"{key} is {value:g}. Give a length above 0, in metres.")
        if self.file_scale is not None and self.file_scale <= 0:
            raise InputError(f"file_scale is {self.file_scale:g}. Give a factor above 0.")

    @property
    def upwards(self) -> int:
        """−1 if the file's vertical axis points down, and otherwise 1."""
        return -1 if (self.up_axis or "").startswith("-") else 1

    def given(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if value is not None}


FILE_KEYS = tuple(key.name for key in fields(FileKeys))


@dataclass
class Stations:
    """Half contours of (y, z) from keel to deck, and what their format says of units and axes."""

    x: np.ndarray
    contours: list[np.ndarray]
    unit: str | None = None  # of these numbers
    x_direction: str | None = None
    x_origin: str | None = None
    baseline: float | None = None
    waterline: float | None = None  # where the file holds only the wetted part
    length_pp: float | None = None
    notes: list[str] = field(default_factory=list)
    from_cad: bool = False  # where any origin is usual, and the unit may be misdeclared
    axes: np.ndarray | None = None  # from a mesh's coordinates to these, as a 4 × 4 matrix
    whole: bool = False  # whether that mesh has both sides
    ends: np.ndarray | None = None  # its least and greatest x, on each likely waterline
    closed: bool = False  # whether it has a deck
    left_out: tuple[int, ...] = ()  # the numbers of its triangles or faces that are not the hull's


def fits(span: float, length_pp: float) -> bool:
    return 0.8 < span / length_pp < 1.35


def _unit(read: Stations, keys: FileKeys, length_pp: float | None) -> str:
    if read.unit and keys.units and keys.units != read.unit:
        if read.from_cad:
            read.notes.append(f"The file says {read.unit}, but is read in {keys.units} (units).")
            return _unit(replace(read, unit=None), keys, length_pp)
        raise InputError(
            f"The file is in {read.unit}, but units is '{keys.units}'. Remove the key."
        )
    unit, span = read.unit or keys.units or "m", float(np.ptp(read.x))
    span *= keys.file_scale or 1.0
    metres = LENGTHS[unit] * (keys.file_scale or 1.0)
    if length_pp is not None and not (
        fits(span * LENGTHS[unit], length_pp)
        or plausible.has_waterline_of(read.x * metres, read.contours, length_pp)
    ):
        others = [name for name, metres in LENGTHS.items() if fits(span * metres, length_pp)]
        remedy = "Check length_pp and units, and that the file is whole"
        if others and (read.from_cad or not read.unit):
            remedy = f'They would fit in {others[0]}: if that is right, set units = "{others[0]}"'
        said = f" {unit}" if read.unit or keys.units else ""
        if keys.file_scale:
            said += " after file_scale"
        raise InputError(
            f"The stations span {span:g}{said}, but length_pp is {length_pp:g} m. {remedy}. {_SIZE}"
        )
    if not (read.unit or keys.units):
        why = "which fits length_pp" if length_pp else "unchecked without length_pp"
        read.notes.append(f"The file gives no units: read as metres, {why}.")
    return unit


def _along(
    read: Stations, keys: FileKeys, metres: float, length: float
) -> tuple[np.ndarray, float, str]:
    """x forward from the aft perpendicular, its metres for each 1 of the file's, and their name."""
    direction = keys.x_direction or read.x_direction or "forward"
    scale = metres if direction == "forward" else -metres
    x, origin = read.x * scale, read.x_origin if keys.x_origin is None else keys.x_origin
    fraction = 0.5 - (x.min() + x.max()) / 2 / length
    nearest = min(ORIGINS, key=lambda name: abs(ORIGINS[name] - fraction))
    if origin is None and (read.x_direction or read.from_cad):
        origin = nearest
        read.notes.append(f"x = 0 is taken as {_PLACES[origin]}, which fits best (x_origin).")
    elif origin is None:
        origin = "ap" if direction == "forward" else "fp"
    if isinstance(origin, str):
        x, place = x + ORIGINS[origin] * length, _PLACES[origin]
    else:
        x, place = x - origin * scale, f"the aft perpendicular at {origin:g}"
    off_centre = abs(x.min() + x.max() - length) / 2 > 0.2 * length
    if off_centre and not plausible.has_waterline_of(x, read.contours, length):
        raise InputError(
            f"The stations run from x = {read.x.min():g} to {read.x.max():g}, which does not fit "
            f'x {direction} from {place}. Set x_origin to "ap", "midship", "fp" or the file\'s x '
            f'of the aft perpendicular ("{nearest}" fits best), and x_direction if x points aft.'
        )
    short = max(x.min(), length - x.max()) / length if np.ptp(x) < 0.999 * length else 0.0
    covered = f"The stations cover only x = {x.min():.4g} to {x.max():.4g} m of Lpp {length:g} m."
    # The wetted part of a hull with overhangs may well end short of a perpendicular.
    if short > 0.08 and read.waterline is None:
        remedy = "Check that the file is whole, and length_pp and x_origin"
        raise InputError(f"{covered} {remedy}. {_SIZE}")
    if short > 0.03:
        read.notes.append(f"{covered} Check that the file is whole. {_SIZE}")
    return x, scale, f"x {direction} from {place}"


def _check_origin(read: Stations, x: np.ndarray, scale: float, length: float) -> None:
    """Where the origin is assumed, the forward perpendicular should stand at the stem."""
    ends = plausible.waterline_ends(read.x, read.contours) if read.ends is None else read.ends
    stems = (x[0] + scale * (ends - read.x[0])).max(axis=1)
    if read.ends is not None and stems.argmin() < stems.size - 1:
        stems = stems[stems.argmin() :]  # above any bulb
    aft, fore = stems.min(), stems.max()
    miss, overall = np.clip(length, aft, fore) - length, max(abs(x.min()), abs(x.max() - length))
    if min(abs(miss), overall) > 0.005 * length:  # unless length_pp is the length overall
        zero = read.x[0] + (miss - x[0]) / scale
        doubt = (
            f"The origin of x was assumed, and puts the stem {abs(miss):.3g} m "
            f"{'forward' if miss > 0 else 'aft'} of the forward perpendicular. Every position may "
            f"be out by as much. Set x_origin to the file's x of the aft perpendicular, which the "
            f"stem puts near {zero:.4g}, or check length_pp."
        )
        # A waterline other than the design's may end a little off the perpendicular.
        if abs(miss) > 0.015 * length:
            raise InputError(f"{doubt} {_SIZE}")
        read.notes.append(doubt)


def _check_proportions(
    x: np.ndarray, contours: list[np.ndarray], keys: FileKeys, directed: bool
) -> None:
    points, length = np.concatenate(contours), np.ptp(x)
    beam, height = 2 * points[:, 0].max(), np.ptp(points[:, 1])
    if not (length / 100 < beam < 1.5 * length and length / 300 < height < length):
        raise InputError(
            f"The hull would be {length:.4g} m long, {beam:.4g} m wide and {height:.4g} m high. "
            "Check units and the headings, or set half_beam if the breadths are fractions of it."
        )
    widths = np.array([contour[:, 0].max() for contour in contours])
    if len(x) > 5 and widths.max() > 2.5 * np.sort(widths)[-2]:
        raise InputError(
            f"A half-breadth at x = {x[widths.argmax()]:.4g} m is {widths.max():.4g} m, far wider "
            "than any other station. Check its decimal point."
        )
    middle = np.argsort(abs(x - (x.min() + x.max()) / 2))[: max(len(x) // 4, 1)]
    keel = np.median([contours[i][:, 1].min() for i in middle])
    inverted = keys.up_axis is None and plausible.looks_upside_down(contours)
    if keys.baseline is None and not -0.15 * height < keel < height:
        if inverted:
            raise InputError(f"{_INVERTED} Set baseline too if the keel is not at z = 0.")
        raise InputError(
            f"The keel amidships is at z = {keel:.4g} m, so z = 0 is not the baseline. "
            "Set baseline to the file's z of the baseline."
        )
    if keys.baseline is not None and keel < -0.3 * height:
        warn(
            f"The keel amidships is {-keel:.3g} m below the baseline that was given. Give baseline "
            "in the file's own unit."
        )
    plausible.check_monohull(plausible.tunnel_fraction(contours))
    if inverted:
        raise InputError(_INVERTED)
    if not (keys.x_direction or directed) and plausible.looks_back_to_front(x, contours):
        raise InputError(
            "The hull looks back to front: it is blunter forward than aft. Set x_direction to "
            '"aft" if x points aft in the file, or else to "forward".'
        )
    if keys.baseline is None and (lowest := points[:, 1].min()) > 0.02 * height:
        raise InputError(
            f"The offsets start {lowest:.3g} m above the baseline, so the hull has no bottom below "
            "that. Add the offsets at z = 0, or set baseline to the z that drafts start from."
        )


def _deck_trust(read: Stations, keys: FileKeys, x: np.ndarray, contours: list[np.ndarray]) -> float:
    """See `Hull.deck_trust`."""
    if keys.has_deck is not None or keys.depth:
        return float(keys.has_deck is not False)
    if read.waterline is not None:
        return 0.0
    if read.closed or not plausible.may_stop_short(contours):
        return 1.0
    # Few seagoing ships are so shallow, unless they are as broad as a barge.
    points, length = np.concatenate(contours), np.ptp(x)
    return 0.0 if length > max(14 * points[:, 1].max(), 10 * points[:, 0].max()) else 0.5


def place(read: Stations, keys: FileKeys, length_pp: float | None) -> tuple[Hull, dict]:
    """The hull in our axes, checked against `length_pp`, and how the file was understood."""
    if len(read.x) < 2 or np.ptp(read.x) == 0 or max(map(len, read.contours)) < 2:
        raise InputError(
            "A hull needs two or more stations, with two or more points on a station. "
            "Give all the points of a station the same x, and check that the file is whole."
        )
    sizes.check(stations=len(read.x), points=max(map(len, read.contours)))
    factor = keys.file_scale or 1.0
    own = read.length_pp and read.length_pp * factor
    if length_pp and own and abs(length_pp / own - 1) > 0.01:
        raise InputError(
            f"The file gives Lpp {own:g} m, but length_pp is {length_pp:g} m. "
            "Correct length_pp, and use file_scale for another size."
        )
    # A table's or a ShipX file's stations are measured from a known place.
    unsure = (read.axes is not None or read.x_direction) and read.x_origin is None
    guessed = unsure and length_pp and keys.x_origin is None
    length_pp = length_pp or own
    unit = _unit(read, keys, length_pp)
    metres = LENGTHS[unit] * factor
    if length_pp is None:
        length_pp = float(np.ptp(read.x)) * metres
        read.notes.append(f"No length_pp was given: the stations' span, {length_pp:g} m, is used.")
    ranges.check("hull", ranges.size_for(length_pp), depth=keys.depth)
    x, scale, axes = _along(read, keys, metres, length_pp)
    # The readers have turned z upwards, so the file's z of the baseline turns with it.
    base = (read.baseline or 0.0) if keys.baseline is None else keys.upwards * keys.baseline
    contours = [(contour - [0.0, base]) * metres for contour in read.contours]
    _check_proportions(x, contours, keys, read.x_direction is not None)
    found: dict = {"units": unit, "axes": f"{axes}; baseline at z = {keys.upwards * base + 0:g}"}
    if guessed:
        _check_origin(read, x, scale, length_pp)
    if read.axes is not None:
        frame = np.diag([scale, metres, metres, 1.0])
        frame[[0, 2], 3] = x[0] - scale * read.x[0], -base * metres
        found["frame"] = frame = frame @ read.axes
        frame[1] *= np.sign(np.linalg.det(frame))  # turned, and never mirrored
    if (lowest := min(c[:, 1].min() for c in contours)) < -1e-3 * length_pp:
        read.notes.append(f"The hull reaches {-lowest:.3g} m below the baseline, which is kept.")
    trust = _deck_trust(read, keys, x, contours)
    if read.waterline is not None:
        draft = found["draft"] = (read.waterline - base) * metres
        depth = keys.depth or 2 * draft
        if depth < draft:
            raise InputError(f"depth is {depth:g} m, below the file's draft {draft:g} m. Raise it.")
        contours = carried_up(contours, draft, depth)
        read.notes.append(
            f"The file holds only the part below the draft of {draft:.4g} m. The sides are carried "
            f"straight up to {depth:.4g} m (depth), so freeboard and flare are not the ship's."
        )
    elif keys.depth:
        contours = carried_up(contours, max(c[:, 1].max() for c in contours), keys.depth)
    hull = Hull.from_contours(x, contours, length_pp=length_pp)
    return replace(hull, deck_trust=checks.real(trust)), found
