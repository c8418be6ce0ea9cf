"""The picture of a hull's moved surfaces, and the table of the files that hold them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from diffsea.errors import InputError, warn
from diffsea.io.hulls.surfaces import AXES, SOURCES
from diffsea.plots.surface import moved_surface
from diffsea.report.page import Picture
from diffsea.report.tables import Table
from diffsea.study import surfaces
from diffsea.study.study import Study


def moved_hull(study: Study) -> Iterator[Picture]:
    """For a hull that its shape variables or scales have changed."""
    inputs = study.inputs
    if inputs.raos is None and (inputs.shape_variables or np.any(np.array(inputs.scales) != 1)):
        try:
            drawing = moved_surface(surfaces.parent_triangles(study), surfaces.displacement(inputs))
        except InputError as error:
            warn(f"The new hull is not drawn. {error}")
            return
        source = "own surfaces" if surfaces.parent_of(study) else "loft"
        caption = f"The parent's {source}, moved by the shape variables and scales. "
        caption += "A shift along the ship counts too, even where the surface slides over itself."
        yield Picture("The new hull", drawing, caption)


def files_table(written: list[dict[str, Any]]) -> Table:
    header = ["File", "Holds", "In", "Farthest analysed offset, m", "Volume against the offsets'"]
    rows = [
        [w["file"], SOURCES[w["source"]], AXES[w["axes"]]]
        + [f"{w['distance']:.3f}", f"{w['volume_change']:+.2%}"]
        for w in written
    ]
    return Table("Surfaces written", header, rows, (0, 1, 2))
