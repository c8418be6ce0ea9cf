"""DELFTship's table of offsets: counts, flags and sizes, and then a row for each station."""

import re

import numpy as np

from diffsea.io.files import PathLike
from diffsea.io.hulls.section_files import MAX_POINTS, MAX_STATIONS, Records
from diffsea.io.hulls.stations import FileKeys, Stations


def opens_with_flags(start: str) -> bool:
    end = r"[^\S\n]*(//.*)?\n\s*"
    return bool(re.match(rf"\s*(\d+{end}){{2}}([01]{end}){{5}}([\d.,]+{end}){{3}}", start))


def _contour(y: np.ndarray, z: np.ndarray, deck: np.ndarray, keel: np.ndarray) -> np.ndarray:
    """`deck` is its height and half-breadth, and `keel` its height. Either may be empty."""
    wide = np.flatnonzero(y > 0)
    points = np.c_[y, z][max(wide[0] - 1, 0) if wide.size else 0 :]
    if keel.size and keel[0] <= (z[wide[0]] if wide.size else deck[:1].sum()):
        points = np.r_[[[0.0, keel[0]]], points[(points[:, 1] > keel[0]) | (points[:, 0] > 0)]]
    if deck.size and deck[0] > points[0, 1]:
        points = np.r_[points[points[:, 1] < deck[0]], [deck[::-1]]]
    return points


def _beyond(end: np.ndarray, inner: np.ndarray, reach: np.ndarray) -> list[np.ndarray]:
    """Rows for an overhang: the waterlines run straight on from the `end` row to the contour."""
    count, sign, rows = reach.size, np.sign(end[0] - inner[0]), []
    reach = np.where(end[1 : count + 1] > 0, reach, end[0])
    for x in np.unique(reach[sign * (reach - end[0]) > 0]):
        row, share = end.copy(), (x - end[0]) / (end[0] - inner[0])
        y = np.clip(end + share * (end - inner), 0, end)[1 : count + 1]
        row[0], row[1 : count + 1] = x, y * (sign * (reach - x) >= 0)
        rows.append(row)
    return rows


def read_waterlines(path: PathLike, keys: FileKeys) -> Stations:
    """A row has x, a half-breadth at each waterline, the deck edge and the keel's height."""
    file = Records(path, decimal_commas=True)
    levels = file.count(file.numbers(1, "a count")[0], "the number of waterlines", MAX_POINTS)
    count = file.count(file.numbers(1, "a count")[0], "the number of stations", MAX_STATIONS, 2)
    deck, keel, aft, fore, flat = (bool(file.numbers(1, "a flag")[0]) for _ in range(5))
    if flat:
        raise file.fail("a flat of bottom cannot be read. Export the stations or the surfaces.")
    for name in ("length", "beam", "draft"):
        file.numbers(1, f"the {name}")

    def row(size: int, what: str) -> np.ndarray:
        return np.array(file.numbers(size, what, exact=True))

    z, stern = row(levels, "the waterlines' heights"), row(levels * aft, "the aft contour")
    rows = [row(1 + levels + 2 * deck + keel, f"station {n + 1}") for n in range(count)]
    rows.sort(key=lambda row: row[0])
    stem = row(levels * fore, "the forward contour")
    if not file.done or (np.diff(z) <= 0).any():
        raise file.fail("the rows do not fit the counts and flags at the top. Export it again.")
    ends = _beyond(rows[0], rows[1], stern) + _beyond(rows[-1], rows[-2], stem)
    parts = (np.split(row, [1, 1 + levels, 1 + levels + 2 * deck])[1:] for row in rows + ends)
    contours = [_contour(y, z, edge, bottom) for y, edge, bottom in parts]
    # Only the deck's height is known on an overhang, so its side is carried straight up.
    for contour in contours[count:] if deck else ():
        contour[-1, 0] = contour[-2:, 0].min()
    return Stations(np.array([row[0] for row in rows + ends]), contours)
