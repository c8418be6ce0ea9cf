"""Excel workbooks, as rows of text cells."""

import io
import re
import warnings
import zipfile
from typing import Any

from diffsea.errors import InputError, suggest
from diffsea.io.files import MAX_BYTES, parsing

_MAX_ROWS, _MAX_COLUMNS = 1_100_000, 2_100


def _cells(page: Any) -> list[tuple[int, list[str]]]:
    page.reset_dimensions()  # some programs write them wrongly
    rows = []
    for n, values in zip(range(1, _MAX_ROWS), page.iter_rows(values_only=True), strict=False):
        cells = ["" if value is None else str(value).strip() for value in values[:_MAX_COLUMNS]]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((n, cells))
    width = max((len(cells) for _, cells in rows), default=0)
    return [(n, cells + [""] * (width - len(cells))) for n, cells in rows]


def _uncalculated(archive: zipfile.ZipFile, values: Any, formulas: Any) -> str | None:
    """The first cell with a formula that no spreadsheet program has worked out."""
    formulas.reset_dimensions()
    results = [
        (written.coordinate, stored)
        for rows in zip(values.iter_rows(), formulas.iter_rows(), strict=False)
        for stored, written in zip(*rows, strict=False)
        if written.data_type == "f"
    ]
    # Some libraries store 0 for every formula, and ask for all to be calculated on opening.
    stand_ins = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    if results and stand_ins and all(cell.value == 0 for _, cell in results):
        return results[0][0]
    return next((at for at, cell in results if cell.value is None and cell.data_type == "n"), None)


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    sheets = (name for name in archive.namelist() if "worksheets/" in name)
    return any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in sheets)


def _check_workbook(archive: zipfile.ZipFile) -> None:
    parts = archive.namelist()
    if "content.xml" in parts:
        raise InputError("an OpenDocument file. Save it as .xlsx or CSV.")
    if "[Content_Types].xml" not in parts:
        held = ", ".join(parts[:5])[:200]
        raise InputError(
            f"a zip archive, which holds {held}. Unpack it, and name the file to read."
        )
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        raise InputError(f"over {MAX_BYTES >> 20} MB unpacked. Save one sheet alone.")


@parsing("not a readable workbook", "Save it again as .xlsx or CSV.")
def read_sheet(raw: bytes, sheet: str | None, notes: list[str]) -> list[tuple[int, list[str]]]:
    """The numbered rows of `sheet`, or of the first one that holds a table."""
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(raw))
    _check_workbook(archive)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # and no other thread's
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        names = [page.title for page in book.worksheets]
        if sheet is not None and sheet not in names:
            raise InputError(f"there is no sheet '{sheet}'. {suggest(sheet, names)}")
        formulas = _has_formulas(archive) and openpyxl.load_workbook(io.BytesIO(raw), True)
        for name in names if sheet is None else [sheet]:
            rows = _cells(book[name])
            if formulas and (cell := _uncalculated(archive, book[name], formulas[name])):
                raise InputError(
                    f"cell {cell} of sheet '{name}' has a formula with no stored value. "
                    "Open the workbook in a spreadsheet program, and save it again."
                )
            if len(rows) > 1 and len(rows[0][1]) > 1:
                if sheet is None and len(names) > 1:
                    notes.append(f"Sheet '{name}' of {len(names)} is read (sheet).")
                return rows
    raise InputError("no sheet holds a table. Check that it was saved.")
