"""Telling what a file holds, by signs that its format must have. Nothing is claimed by default."""

from pathlib import Path

from diffsea.errors import InputError
from diffsea.io.files import PathLike, ending, is_netcdf, open_netcdf
from diffsea.io.raos import netcdf, tables
from diffsea.io.raos.formats import program_reader
from diffsea.io.seas import listings, matrices, spectra
from diffsea.io.seas.records import clock_column
from diffsea.io.tables.table import TextTable, read_table

# What each kind is called, and what reads it.
OTHER_KINDS = {
    "raos": "RAOs. Use read_raos, or [raos]",
    "spectrum": "a wave spectrum. Use read_sea, or [sea]",
    "climate": "a scatter diagram or a hindcast. Use read_scatter, or [scatter]",
    "record": "a measured record. Use read_record",
}
_KNOWN = (
    "Hulls: a table of x, y, z or by station and waterline; DELFTship, PDSTRIP, ShipX .mgf, GHS"
    " .gf; STL, OBJ, PLY, OFF, glTF, WAMIT .gdf, Nemoh; IGES, STEP. RAOs: a table, WAMIT .4, VERES"
    " .re1, HydroStar .rao, OrcaFlex, Capytaine. Seas: a table of a spectrum, a scatter diagram, a"
    " hindcast or a record; SWAN, WAVEWATCH III, ERA5, NDBC, TRIAXYS, Datawell."
)


def unknown_format(remedy: str) -> InputError:
    return InputError(f"the format is unknown. {remedy} These formats are known. {_KNOWN}")


def table_kind(table: TextTable) -> str | None:
    if tables.holds_raos(table):
        return "raos"
    if listings.header_row(table) is not None:
        return "climate"
    if spectra.table_columns(table):
        return "spectrum"
    if matrices.is_matrix(table):
        return "climate"
    timed = any(clock_column(row) in (0, 1) for row in table.rows[:12] if len(row.cells) > 1)
    return "record" if timed else None


def own_format_kind(path: PathLike) -> str | None:
    """The kind of a file that another program wrote, in a format that is no table and no hull."""
    if Path(path).is_dir() or (program_reader(path) and ending(path) != ".nc"):
        return "raos"
    if is_netcdf(path):
        data = open_netcdf(path)
        if netcdf.holds_raos(data):
            return "raos"
        if spectra.reader_for(path):
            return "spectrum"
        if any(listings.variable_kind(variable) == "hs" for variable in data.data_vars.values()):
            return "climate"
        held = ", ".join(map(str, data.data_vars))[:100]
        raise unknown_format(
            f"It is NetCDF, with {held}, and holds no RAOs or waves that are known. "
            "For a hindcast, give --columns hs=NAME,period=NAME."
        )
    return "spectrum" if spectra.reader_for(path) else None


def kind_of(path: PathLike, sheet: str | None = None) -> str | None:
    """One of `OTHER_KINDS`, or None for a file that could only be a hull."""
    return own_format_kind(path) or table_kind(read_table(path, sheet))
