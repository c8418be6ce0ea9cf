"""A seeded hull with a known volume, written as other programs and people write it."""

import io

import numpy as np
import openpyxl

FOOT = 0.3048


class Lines:
    """Half-breadths on a grid, with a cut-up stern. `volume` is below the waterline z[4]."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.length = float(rng.integers(60, 300))
        self.x = np.linspace(0, self.length, 21)
        self.z = (np.array([0, 0.1, 0.3, 0.6, 1, 1.3, 1.6]) * self.length / 20).round(3)
        u = np.linspace(-0.9, 0.97, 21)[:, None]
        shape = (1 - abs(u) ** rng.uniform(2, 4)) * (0.5 + 0.5 * (self.z / self.z[-1]) ** 0.4)
        self.y = (shape * self.length / rng.uniform(11, 16)).round(3)
        self.y[0, :3] = self.y[1, :2] = 0
        self.draft = self.z[4]
        self.volume = 2 * np.trapezoid(np.trapezoid(self.y[:, :5], self.z[:5]), self.x)

    def contours(self, top=7):
        for x, y in zip(self.x, self.y, strict=True):
            start = max(np.argmax(y > 0) - 1, 0)
            yield x, np.r_[0, y[start:top]], np.r_[self.z[start], self.z[start:top]]

    def quads(self, top=7):
        y, z = np.c_[0 * self.x, self.y[:, :top]], np.r_[0, self.z[:top]]
        p = np.stack(np.broadcast_arrays(self.x[:, None], y, z[None]), axis=-1)
        return np.stack([p[:-1, :-1], p[1:, :-1], p[1:, 1:], p[:-1, 1:]], axis=2).reshape(-1, 4, 3)

    def triangles(self):
        """Shuffled, with normals either way; half or whole; with or without a deck."""
        quads = self.quads()
        if self.rng.random() < 0.5:
            edge = quads[6::7, [3, 2]]
            quads = np.r_[quads, np.concatenate([edge, edge[:, ::-1] * [1, 0, 1]], axis=1)]
        faces = np.r_[quads[:, :3], quads[:, [0, 2, 3]]]
        sides = [[1], [-1], [1, -1]][self.rng.integers(3)]
        faces = self.rng.permutation(np.concatenate([faces * [1, side, 1] for side in sides]))
        return np.where(self.rng.random((len(faces), 1, 1)) < 0.5, faces, faces[:, ::-1])

    def pick(self, *options):
        return options[self.rng.integers(len(options))]


def _row(*values):
    return " ".join(f"{value:.9g}" for value in values)


def _text(lines, rows):
    delimiter = lines.pick(",", ";", "\t", "  ")
    comma = delimiter != "," and lines.pick(True, False)

    def cell(value):
        if isinstance(value, str):
            return value or ("-" if delimiter == "  " else "")
        return f"{value:.9g}".replace(".", "," if comma else ".")

    text = [delimiter.join(map(cell, row)) for row in rows]
    text.insert(5, lines.pick("", delimiter * 2))
    text = lines.pick([], ["Spantenriß für M/S Åland", ""]) + text
    encoding = lines.pick("utf-8", "utf-8-sig", "utf-16", "cp1252")
    return lines.pick("\n", "\r\n").join([*text, ""]).encode(encoding)


def points(lines):
    unit, metres = lines.pick(("m", 1), ("mm", 1e-3), ("ft", FOOT))
    both, up, rows = lines.pick(True, False), lines.pick(1, -1), []
    for n, (x, y, z) in list(enumerate(lines.contours()))[:: lines.pick(1, -1)]:
        y, z = (np.r_[-y[:0:-1], y], np.r_[z[:0:-1], z]) if both else (y, z)
        rows += [[n, x / metres, b / metres, h / metres] for b, h in zip(y, z, strict=True)][::up]
    head = ["Station", f"X ({unit})", f"y [{unit}]", f"Z_{unit}"]
    order = lines.rng.permutation(4)
    return _text(lines, [[row[i] for i in order] for row in [head, *rows]]), {}


def _grid(lines):
    numbered, miss = lines.pick(True, False), lines.pick("-", "", 0)
    x = [f"St{n}" for n in range(21)] if numbered else lines.x.tolist()
    cells = [[value or miss for value in row] for row in lines.y.tolist()]
    rows = [[at, *row] for at, row in zip(x, cells, strict=True)][:: lines.pick(1, -1)]
    rows = [["offsets", *lines.z.tolist()], *rows]
    rows = lines.pick(rows, [list(column) for column in zip(*rows, strict=True)])
    return rows, {"station_spacing": lines.length / 20} if numbered else {}


def classic(lines):
    rows, keys = _grid(lines)
    return _text(lines, rows), keys


def workbook(lines):
    (rows, keys), book, file = _grid(lines), openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Cover"])
    page, margin = book.create_sheet("Offsets"), lines.pick([], [None])
    for row in [["Table of offsets"], [], *rows]:
        page.append(margin + row)
    book.save(file)
    return file.getvalue(), keys


def geomet(lines):
    whole, up, level = lines.pick(True, False), lines.pick(1, -1), lines.pick(0, lines.draft)
    text = [f"21 {'F' if whole else '.true.'} {lines.draft}"]
    for x, y, z in lines.contours(5):
        y, z = (np.r_[-y[:0:-1], y], np.r_[z[:0:-1], z]) if whole else (y, z)
        text += [_row(x - lines.length / 2, len(y), 0), _row(*y[:2]), _row(*y[2:])]
        text += [_row(*up * (z - level))]
    return "\n".join(text).encode(), {}


def mgf(lines):
    text = ["Ship", "", "", "", _row(lines.length)]
    for n, (x, y, z) in list(enumerate(lines.contours()))[:: lines.pick(1, -1)]:
        text += [str(n), _row(lines.length / 2 - x), str(len(y)), *map(_row, y[::-1], z[::-1])]
    return "\r\n".join(text).encode(), {}


def ghs(lines):
    whole, shift = lines.pick(True, False), lines.pick(0, 10)
    text = ["Ship", "\\a comment", "P:M", "*", "S1", "21"]
    for x, y, z in list(lines.contours())[::-1]:
        loop = np.c_[np.r_[y, 0], np.r_[z, z[-1] + 0.02 * y[-1]]] / FOOT
        if whole:
            loop = np.roll(np.r_[loop, loop[-2:0:-1] * [-1, 1]], lines.rng.integers(9), axis=0)
        text += [f"{(lines.length - x) / FOOT - shift},{len(loop)}"]
        text += [f"{b:.6f},{h:.6f}" for b, h in loop]
    text += ["**", "HULL.C", "0", "1.", f"{shift},0,0", "S1"]
    text += ["***", "HULL", "SALT WATER", "1", "1.025", "0,0,0", "1", "HULL.C", "****"]
    return "\n".join(text).encode(), {}


def text_stl(lines):
    text = ["solid hull"]
    for face in lines.triangles():
        corners = [f"  vertex {_row(*corner)}" for corner in face]
        text += ["facet normal 0 0 0", "outer loop", *corners, "endloop", "endfacet"]
    return "\n".join([*text, "endsolid"]).encode(), {}


def binary_stl(lines):
    faces = (1000 * (lines.triangles() - [lines.length / 2, 0, lines.draft])).astype("<f4")
    records = b"".join(bytes(12) + face.tobytes() + bytes(2) for face in faces)
    keys = {"units": "mm", "x_origin": "midship", "baseline": -1000 * lines.draft}
    return b"solid".ljust(80) + len(faces).to_bytes(4, "little") + records, keys


def obj(lines):
    text = ["# y is up, and x points aft"]
    for n, face in enumerate(lines.triangles()):
        text += [f"v {_row(-x, z, y)}" for x, y, z in face]
        text += [lines.pick("f -3 -2 -1", f"f {3 * n + 1}//1 {3 * n + 2}//1 {3 * n + 3}//1")]
    return "\n".join(text).encode(), {"up_axis": "y", "x_direction": "aft", "x_origin": "ap"}


def gdf(lines):
    metres = lines.pick(1, FOOT)
    quads = (lines.quads(5) - [lines.length / 2, 0, lines.draft]) / metres
    text = ["Ship", f"1 {9.80665 / metres} ULEN GRAV", "0 1 ISX ISY", str(len(quads))]
    return "\n".join(text + [_row(*r) for r in quads.reshape(-1, lines.pick(3, 12))]).encode(), {}


WRITERS = {
    "points.csv": points,
    "classic.txt": classic,
    "classic.xlsx": workbook,
    "geomet.out": geomet,
    "ship.mgf": mgf,
    "ship.GF": ghs,
    "text.stl": text_stl,
    "binary.stl": binary_stl,
    "ship.obj": obj,
    "ship.gdf": gdf,
}
