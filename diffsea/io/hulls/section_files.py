"""Files of sections: PDSTRIP's, ShipX's, GHS's, and plain lists of points."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError
from diffsea.hull.geometry.offsets import Hull
from diffsea.io.files import PathLike, line_error, read_text
from diffsea.io.hulls.contours import port_halves, without_decks
from diffsea.io.hulls.stations import FileKeys, Stations
from diffsea.io.tables.table import is_number

MAX_STATIONS, MAX_POINTS = sizes.most("stations"), sizes.most("points")
PDSTRIP_SECTIONS = 100  # the most that it reads


class Records:
    """A text file read as Fortran does: each record starts a line, and may run over several."""

    def __init__(self, path: PathLike, decimal_commas: bool = False) -> None:
        text = read_text(path).replace(",", "." if decimal_commas else ",")
        self.path, self.lines, self.at = path, text.rstrip().split("\n"), 0

    def fail(self, message: str) -> InputError:
        return line_error(self.path, self.at, message)

    @property
    def done(self) -> bool:
        return self.at >= len(self.lines)

    def line(self, what: str) -> str:
        if self.done:
            raise self.fail(f"the file ends before {what}. Check that it was saved whole.")
        self.at += 1
        return self.lines[self.at - 1].strip()

    def words(self, what: str) -> list[str]:
        """The next line that has any, without a remark after ! and with 3*0 as 0 0 0."""
        while not (words := (line := self.line(what).partition("!")[0]).replace(",", " ").split()):
            pass
        if "*" not in line:
            return words
        repeats = (re.fullmatch(r"(?:(\d{1,4})\*(?=.))?(.*)", word) for word in words)
        return [match[2] for match in repeats if match for _ in range(int(match[1] or 1))]

    def number(self, word: str, what: str) -> float:
        try:
            if abs(value := float(word.lower().replace("d", "e"))) < 1e12:
                return value
        except ValueError:
            pass
        raise self.fail(f"'{word[:40]}' stands where {what} should be. Put a number there.")

    def numbers(self, count: int, what: str, exact: bool = False) -> list[float]:
        values: list[float] = []
        while len(values) < count:
            words = self.words(what)
            if exact and any(map(is_number, words[count - len(values) :][:1])):
                raise self.fail(f"too many numbers for {what}. Check the count above.")
            values += [self.number(word, what) for word in words[: count - len(values)]]
        return values

    def contour(self, points: float, exact: bool = True) -> np.ndarray:
        """So many lines of y and z."""
        count = self.count(points, "the number of points", MAX_POINTS)
        return np.array([self.numbers(2, "a point's y and z", exact) for _ in range(count)])

    def count(self, value: float, what: str, most: int, least: int = 1) -> int:
        if value != int(value) or not least <= value <= most:
            raise self.fail(
                f"{what} is {value:.10g}. Give a whole number from {least} to {most:,}."
            )
        return int(value)


def read_geomet(path: PathLike, keys: FileKeys) -> Stations:
    """PDSTRIP's offsets (its manual, section 21.2): the wetted contours, with x forward."""
    file = Records(path)
    head = file.words("the header")
    if len(head) < 3 or head[1].lstrip(".")[:1].lower() not in ("t", "f"):
        raise file.fail("no header. Give the number of sections, T or F for symmetry, the draft.")
    count = file.count(file.number(head[0], "a count"), "the number of sections", MAX_STATIONS)
    draft, x, contours = file.number(head[2], "the draft"), [], []
    for n in range(1, count + 1):
        at, points, _ = file.numbers(3, f"the x and counts of section {n}")
        points = file.count(points, "the number of points", MAX_POINTS)
        x.append(at)
        # A gap's ends lie on the centre plane, so joining them encloses nothing.
        values = file.numbers(2 * points, f"the offsets of section {n}", exact=True)
        contours.append(np.reshape(values, (2, -1)).T)
    notes: list[str] = []
    # A half contour ends on the waterline, and so does a whole one.
    if sum(2 * c[-1, 1] - c[:, 1].min() - c[:, 1].max() for c in contours) < 0:
        contours = [contour * [1, -1] for contour in contours]
        notes.append("z points down in the file, and is turned upwards.")
    waterline = max(c[:, 1].max() for c in contours)
    keel = min(c[:, 1].min() for c in contours)
    base = waterline - draft if 0.5 < draft / max(waterline - keel, 1e-30) < 1.1 else keel
    base = 0.0 if abs(base) < 0.01 * draft else base
    contours = port_halves(contours, keys.centreline, notes)
    return Stations(
        np.array(x),
        contours,
        x_direction="forward",
        baseline=base,
        waterline=waterline,
        notes=notes,
    )


def even_contour(
    y: np.ndarray, z: np.ndarray, points: int, submerged: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Points evenly spaced along the girth, as PDSTRIP's panels should be."""
    girth = np.r_[0, np.cumsum(np.hypot(np.diff(y), np.diff(z)))]
    at = np.linspace(0, girth[-1], points)
    y, z = np.interp(at, girth, y), np.interp(at, girth, z)
    # PDSTRIP refuses a section too thin or too shallow to hold its sources.
    z[:-1] = np.minimum(z[:-1], z[-1] - 0.15 * at[1]) if z[-1] - z.min() < 3 * at[1] else z[:-1]
    y[1:-1] = np.maximum(y[1:-1], 0.2 * at[1])
    # It knows a submerged section by its last point, which lies on the centre plane.
    y[-1] = 0.0 if submerged else max(y[-1], 0.2 * at[1])
    return y, z


def wetted_stations(hull: Hull, draft: float, points: int) -> Iterator[tuple]:
    """x from midship, y and z of each station below a level waterline."""
    for x, y, z in zip(*map(np.asarray, (hull.x, *hull.profile[:2])), strict=True):
        y, z = np.r_[0.0, y], np.r_[z[0], z]
        if z[0] >= draft * (1 - 1e-3):
            continue
        if (dry := np.flatnonzero(z >= draft)).size:
            i = dry[0]
            y, z = np.r_[y[:i], np.interp(draft, z[i - 1 : i + 1], y[i - 1 : i + 1])], z[: i + 1]
        wide = np.flatnonzero(y > 0)
        part = slice(wide[0] - 1, wide[-1] + 2) if wide.size else slice(None)
        y, z = y[part], z[part].clip(max=draft)
        if submerged := z[-1] < draft:
            y, z = np.r_[y, 0.0], np.r_[z, z[-1]]
        yield x - float(hull.length_pp) / 2, *even_contour(y, z, points, submerged)


def geomet_text(stations: Iterable[tuple], draft: float) -> str:
    """PDSTRIP's offsets file, from the x, y and z of symmetric wetted stations."""
    lines = []
    for x, y, z in stations:
        lines.append(f"{float(x):.7g} {len(y)} 0")
        lines += [" ".join(f"{value:.7g}" for value in values) for values in (y, z)]
    return "\n".join([f"{len(lines) // 3} T {float(draft):.7g}", *lines, ""])


def read_sections(path: PathLike, keys: FileKeys) -> Stations:
    """For each section a line of x, its number of points and perhaps a name, then y and z pairs."""
    file, x = Records(path), []
    contours: list[np.ndarray] = []
    while not file.done:
        file.count(len(contours) + 1, "the number of sections", MAX_STATIONS)
        at, points = file.numbers(2, "a section's x and count")
        x.append(at)
        contours.append(file.contour(points))
    read = Stations(np.array(x), [])
    read.contours = port_halves(contours, keys.centreline, read.notes)
    return read


def opens_with_sections(start: str) -> bool:
    """Whether the first two counts are each followed by so many pairs, and then by another."""
    lines = [words for line in start.split("\n") if (words := line.replace(",", " ").split())]
    for _ in range(2):
        head = lines[0] if lines else []
        if len(head) < 2 or not (is_number(head[0]) and head[1].isdecimal() and int(head[1]) > 1):
            return False
        points, lines = lines[1 : 1 + int(head[1])], lines[1 + int(head[1]) :]
        if not (lines and all(len(p) == 2 and all(map(is_number, p)) for p in points)):
            return False
    return True


def read_mgf(path: PathLike, keys: FileKeys) -> Stations:
    """ShipX's geometry: metres, with x aft from midship."""
    file = Records(path)
    for _ in range(4):
        file.line("the four lines of text")
    (length,), contours = file.numbers(1, "Lpp", exact=True), []
    x: list[float] = []
    if length <= 0:
        raise file.fail(f"Lpp is {length:g}. Give it in metres, after four lines of text.")
    while not file.done or len(x) < 2:
        file.count(len(x) + 1, "the number of sections", MAX_STATIONS)
        _, at, points = file.numbers(3, "a section's number, x and count", exact=True)
        x.append(at)
        contours.append(file.contour(points))
    read = Stations(np.array(x), [], "m", x_direction="aft", x_origin="midship", length_pp=length)
    read.contours = port_halves(contours, keys.centreline, read.notes)
    return read


def _ghs_shape(file: Records) -> tuple[np.ndarray, list[np.ndarray]]:
    x, contours = [], []
    (count,) = file.numbers(1, "the number of sections")
    for _ in range(file.count(count, "the number of sections", MAX_STATIONS)):
        at, points = file.numbers(2, "a section's x and count")
        x.append(at)
        contours.append(file.contour(points, exact=False))
    return np.array(x), contours


def read_ghs(path: PathLike, keys: FileKeys) -> Stations:
    """GHS geometry: always feet, with x aft. The largest displacing component is the hull."""
    file = Records(path)
    shapes, components, displacing = {}, {}, []

    def name() -> str:
        return re.split(r"\\", file.line("a name"))[0].strip().upper()

    file.line("the title")
    while (mark := file.line("the closing ****")) != "****":
        if mark == "*":
            shape = name()
            shapes[shape] = _ghs_shape(file)
        elif mark == "**":
            component = name()
            file.numbers(1, "the side")
            (effect,), shift = file.numbers(1, "the effectiveness"), file.numbers(3, "the shift")
            if (shape := name()) not in shapes:
                raise file.fail(f"no shape is called '{shape[:40]}'. Define it above.")
            components[component] = (shape, effect, shift)
        elif mark == "***":
            name(), name()
            (kind,) = file.numbers(1, "the type of part")
            file.numbers(1, "the specific gravity"), file.numbers(3, "the reference point")
            count = file.count(file.numbers(1, "a count")[0], "the number of components", 10_000)
            for _ in range(count):
                if (component := name()) not in components:
                    raise file.fail(f"no component is called '{component[:40]}'. Define it above.")
                if kind == 1:
                    displacing.append(component)
    boxes = {
        shape: np.ptp(x) * np.ptp(np.concatenate(contours), axis=0).prod()
        for shape, (x, contours) in shapes.items()
    }
    if not (solid := [c for c in displacing if components[c][1] > 0]):
        raise file.fail("no part displaces water. Add the hull as a part of type 1.")
    main = max(solid, key=lambda component: boxes[components[component][0]])
    shape, _, shift = components[main]
    x, contours = shapes[shape]
    read = Stations(x + shift[0], [], "ft", x_direction="aft")
    if others := [component for component in displacing if component != main]:
        read.notes.append(f"Only component {main} is used, without {', '.join(others[:20])}.")
    if shift[1] and keys.centreline is None:
        raise InputError(f"{main} lies off the centre plane. For a monohull, set centreline.")
    shifted = [contour + shift[1:] for contour in contours]
    read.contours = without_decks(port_halves(shifted, keys.centreline, read.notes, closed=True))
    return read
