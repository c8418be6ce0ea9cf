"""The most of everything that diffsea takes. Below these, memory stays bounded."""

from diffsea.errors import InputError

# Each limit, what it counts, and what to do past it.
LIMITS = dict(
    megabytes=(256, "megabytes in a file, when unpacked", "Export it more coarsely"),
    netcdf=(512, "megabytes of values in a NetCDF file", "Export it more coarsely"),
    rows=(5_000_000, "rows in a table", "Export fewer"),
    cells=(20_000_000, "cells in a table", "Export fewer rows or columns"),
    stations=(2_000, "stations", "Export fewer, and give all the points of a station the same x"),
    points=(2_000, "points on a station", "Export fewer"),
    triangles=(2_000_000, "triangles", "Export a coarser mesh"),
    lattice=(100, "points each way in a lattice or a list of fullness", "Give fewer"),
    masses=(20_000, "masses", "Add neighbouring items together"),
    foils=(50, "foils", "Give fewer"),
    speeds=(200, "speeds", "Give fewer"),
    headings=(721, "headings", "Give fewer"),
    criteria=(500, "criteria", "Give fewer, or map a deck with `diffsea map`"),
    loadings=(100, "loadings", "Give fewer, or sweep the loading"),
    named_seas=(100, "seas", "Give fewer, or a scatter diagram"),
    results=(
        1_000_000,
        "results (loadings × seas × speeds × headings × criteria)",
        "Split the study",
    ),
    systems=(20, "wave systems in a sea", "Give fewer, or a directional spectrum"),
    omega=(5_000, "frequencies in a spectrum or in RAOs", "Give fewer"),
    raos=(2_000_000, "RAOs (speeds × headings × frequencies × motions)", "Give fewer"),
    classes=(500, "heights or periods in a scatter diagram", "Give wider classes"),
    burst=(100, "events in a burst", "Give a smaller count"),
    panels=(200, "panels on a section", "Give fewer"),
    section_frequencies=(200, "section_frequencies", "Give fewer"),
    influences=(2_000_000, "influences (panels² × section_frequencies)", "Lower either"),
    load_frequencies=(1_000, "load_frequencies", "Give fewer"),
    frequencies=(20_000, "frequencies in each direction of a sea", "Give fewer"),
    directions=(721, "directions", "Give fewer"),
    components=(100_000, "wave components (frequencies × directions)", "Lower either"),
    strips=(6_400_000, "wave components × stations", "Lower either"),
    seas=(16_000_000, "wave components × cells of a scatter diagram", "Lower either"),
    map_points=(50_000, "points on a map of the deck", "Give a smaller along or across"),
    mapped=(10_000_000, "mapped values (points × speeds × headings × criteria)", "Map fewer"),
    steps=(2_000_000_000, "time steps in a simulation", "Shorten it, or lengthen the step"),
    history=(100_000_000, "values in a history that is held whole", "Shorten it, or write CSV"),
    samples=(100_000, "Monte Carlo samples", "Give fewer"),
    hessian=(40, "numbers in a Hessian", "Name fewer"),
    starts=(256, "starts of a search", "Give fewer"),
    front=(100, "points on a Pareto front", "Give fewer"),
    designs=(10_000_000, "designs in a sweep", "Sweep fewer values, or take a Sobol sample"),
    chunk=(100_000, "designs in a chunk", "Give a smaller chunk"),
    workers=(256, "local workers", "Give fewer, or join a scheduler"),
)


def most(name: str) -> int:
    return LIMITS[name][0]


def check(**counts: float) -> None:
    for name, count in counts.items():
        limit, counted, remedy = LIMITS[name]
        if count > limit:
            raise InputError(
                f"There are {count:,.0f} {counted}, and the limit is {limit:,}. {remedy}."
            )
