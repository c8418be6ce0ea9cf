"""The one way in for tables of numbers."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from diffsea import sizes
from diffsea.errors import InputError, located
from diffsea.io.files import PathLike, line_error, read_bytes, read_text
from diffsea.io.tables.sheets import read_sheet

LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
HEAD = 500  # the rows among which a header is sought
MISSING = {"", "-", "--", "–", "mm", "na", "n/a", "#n/a", "nan", "null", "none", "missing", "<na>"}
_TYPOGRAPHY = {0x2212: "-", 0xA0: " ", 0x202F: " ", 0x200B: None, 0xFEFF: None}
_TYPOGRAPHY |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width ASCII
_SPELLINGS = {"metre": "m", "meter": "m", "feet": "ft", "foot": "ft", "inch": "in", "inche": "in"}
_NUMBER = re.compile(r"[+-]?(\d+(?:[.,]\d*)?|[.,]\d+)([eEdD][+-]?\d+)?")
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<group>[ ',.])\d{3}((?P=group)\d{3})*(?!(?P=group))([.,]\d+)?"
)
_UNIT = re.compile(r"(?<=[^\s)\]]) +[(\[][^)\]\n]{0,40}[)\]]")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*(.*?)\s*[)\]]")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def is_number(cell: str) -> bool:
    return len(cell) < 100 and bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


@dataclass(frozen=True)
class TextTable:
    """The cells of a file's rows, without blank rows and comments."""

    path: PathLike
    rows: list[Row]
    decimal: str
    delimiter: str = ","
    notes: list[str] = field(default_factory=list)

    def fail(self, row: Row, message: str) -> InputError:
        return line_error(self.path, row.line, message)

    def number(self, row: Row, column: int) -> float:
        cell = text = row.cell(column)
        grouped = _GROUPED.fullmatch(cell)
        if grouped and grouped["group"] != self.decimal:
            text = cell.replace(grouped["group"], "")
        if _NUMBER.fullmatch(text):
            value = float(text.replace(",", ".").lower().replace("d", "e"))
            if np.isfinite(value):
                return value
        found = f"holds '{cell[:40]}'" if cell else "is empty"
        raise self.fail(
            row, f"column {column + 1} {found}. Put a finite number there, or remove the row."
        )

    def column(self, rows: Sequence[Row], column: int, gaps: bool = False) -> np.ndarray:
        """`number` of each row. With `gaps`, it is NaN where it is marked as missing."""
        cells = [row.cell(column) for row in rows]
        text = "\n".join(cells)
        if not re.search(rf"[^-+\deE\n{self.decimal}]", text):
            with suppress(ValueError):
                if np.isfinite(values := np.array(text.replace(",", ".").split("\n"), float)).all():
                    return values
        if not gaps:
            return np.array([self.number(row, column) for row in rows])
        given = [i for i, cell in enumerate(cells) if cell.lower() not in MISSING]
        values = np.full(len(rows), np.nan)
        values[given] = self.column([rows[i] for i in given], column)
        return values


def _singly_spaced(line: str) -> str:
    line = " ".join(line.split())
    if "(" in line or "[" in line:  # a unit stays with its name
        return _UNIT.sub(lambda unit: unit[0].replace(" ", "\xa0"), line)
    return line


def _text_rows(path: PathLike) -> tuple[list[Row], str]:
    from clevercsv import Sniffer

    text = read_text(path).translate(_TYPOGRAPHY)
    sizes.check(rows=text.count("\n"))
    lines = text.split("\n")
    # Quoted text and the spaces round words say nothing of the delimiter.
    sample = "\n".join(line[:300].strip() for line in lines[:: len(lines) // 100 + 1])
    sample = re.sub(r'"[^"\n]*"|"| *([^\W\d_]{2,} *)+', "a", re.sub(" +", " ", sample))
    dialect = Sniffer().sniff(sample, list("\t; ,|"))
    if (delimiter := dialect and dialect.delimiter or " ") == " ":
        text = "\n".join(map(_singly_spaced, lines))
    sizes.check(cells=text.count(delimiter) + len(lines))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, list(map(str.strip, cells))) for cells in reader]
    except csv.Error as error:
        raise line_error(path, reader.line_num, f"{error}. Check the quotes.") from None
    if not (rows := [row for row in rows if any(row.cells)]):
        raise InputError("the file is empty. Check that it was saved.")
    return rows, delimiter


def read_table(path: PathLike, sheet: str | None = None) -> TextTable:
    """A text table, or a sheet of an .xlsx workbook: the one named, or the first with a table."""
    raw, notes = read_bytes(path, 4), list[str]()
    with located(path):
        if raw.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("an old or encrypted workbook. Save it as .xlsx or CSV.")
        if raw.startswith(b"PK\x03\x04"):
            found = read_sheet(read_bytes(path), sheet, notes)
            rows = [Row(n, [cell.translate(_TYPOGRAPHY) for cell in cells]) for n, cells in found]
            delimiter = ","
        else:
            rows, delimiter = _text_rows(path)
    # 1,234 and 1.234 say nothing of the decimal sign; other numbers do.
    sample = rows[:: len(rows) // 3000 + 1]
    numbers = [cell for row in sample for cell in row.cells if is_number(cell)]
    telling = [c for c in numbers if not re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", c)] or numbers
    signs = [m[1] for cell in telling if (m := re.search(r"([.,])\d*([eE][+-]?\d+)?$", cell))]
    signs = signs or [sign for cell in numbers for sign in ".," if sign in cell]
    decimal = "," if signs.count(",") > signs.count(".") else "."
    return TextTable(path, rows, decimal, delimiter, notes)


def unit_symbol(unit: str) -> str:
    """'m' for 'metres', and so for the other lengths. Any other unit stays as it is."""
    return _SPELLINGS.get(unit.removesuffix("s"), unit)


def split_heading(cell: str) -> tuple[str, str | None]:
    """A column's name and unit, from forms such as 'X (mm)', 'x [ft]', 'x/m' or 'x_m'."""
    text = " ".join(cell[:200].split()).lower().lstrip("#%! ").strip()
    match = _BRACKETED.fullmatch(text) or re.fullmatch(
        r"(.+?)(?:\s+in\s+|[\s_/,]+)((?:kg|t|kn)/m|m|cm|mm|ft|in|kg|t|tonnes?|s|ms|hz|deg|rad)",
        text,
    )
    name, unit = (match[1], match[2]) if match else (text, None)
    return re.sub(r"[\s_-]+", "_", name), unit and unit_symbol(unit)


class Column(NamedTuple):
    values: np.ndarray
    name: str
    unit: str | None


def find_header(
    table: TextTable, patterns: Mapping[str, str], *enough: set[str]
) -> tuple[int | None, dict[str, int]]:
    """The first row to name one of the sets of columns `enough`, and each column's place in it."""
    for index, row in enumerate(table.rows[:HEAD]):
        names = [split_heading(cell)[0] for cell in row.cells]
        found = {
            key: places
            for key, pattern in patterns.items()
            if (places := [i for i, name in enumerate(names) if re.fullmatch(pattern, name)])
        }
        if any(keys <= set(found) for keys in enough):
            if twice := [key for key, places in found.items() if len(places) > 1]:
                raise table.fail(row, f"two columns hold {twice[0]}. Remove or rename one.")
            return index, {key: places[0] for key, places in found.items()}
    return None, {}


def data_rows(table: TextTable, header: int | None) -> tuple[list[Row], list[str]]:
    """The rows under the header, and each column's heading with any unit that stands below it."""
    top = [] if header is None else table.rows[header].cells
    rows = table.rows if header is None else table.rows[header + 1 :]
    rows = [row for row in rows if row.cells != top and not is_comment(row)]
    if top and rows and _is_unit_row(rows[0]):
        below = rows.pop(0)
        units = (below.cell(i).strip("()[]- ") for i in range(len(top)))
        top = [
            f"{split_heading(cell)[0]} ({unit})" if unit and cell else cell
            for cell, unit in zip(top, units, strict=True)
        ]
    if not rows:
        raise InputError(
            f"{table.path}: there are no rows of numbers. Check that it was saved whole."
        )
    width = len(top or rows[0].cells)
    if long := next((row for row in rows if any(row.cells[width:])), None):
        raise table.fail(long, "more cells than the header has. Quote numbers with decimal commas.")
    return rows, top


def read_columns(table: TextTable, names: Mapping[str, Sequence[str]]) -> dict[str, Column]:
    """The columns called `names` or their aliases. With no header they are taken in that order."""
    patterns = {key: "|".join(map(re.escape, [key, *also])) for key, also in names.items()}
    header, places = find_header(table, patterns, set(names))
    if header is None:
        first = next((row for row in table.rows if not is_comment(row)), None)
        if first is None or len(first.cells) != len(names) or not all(map(is_number, first.cells)):
            raise InputError(
                f"{table.path}: no header names the columns {', '.join(names)}. Add one."
            )
        places = {key: i for i, key in enumerate(names)}
    rows, headings = data_rows(table, header)
    return {
        key: Column(table.column(rows, i), *split_heading(headings[i] if headings else key))
        for key, i in places.items()
    }


def is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "%", "!")) and not row.cells[0].endswith(("!", "/A"))


def _is_unit_row(row: Row) -> bool:
    """A time of day is a value, and so is a missing number."""
    return not any(is_number(c) or re.search(r"(?i)^(nan|inf)$|\d:\d", c) for c in row.cells)


def convert(table: TextTable, column: Column, units: Mapping[str, float]) -> np.ndarray:
    """A column in SI. Without a unit it is taken to be in SI already."""
    if column.unit is not None and column.unit not in units:
        raise InputError(
            f"{table.path}: column {column.name} is in '{column.unit}'. "
            f"Use one of {', '.join(units)}."
        )
    return column.values * (1.0 if column.unit is None else units[column.unit])
