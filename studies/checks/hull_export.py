"""Parents that are CAD files or meshes, exported with and without a change, and read back."""

import tempfile
from pathlib import Path

import numpy as np
from cases.exports import HULLS, changed, differences, study_of, surface_misses

import diffsea
from checks.parts import Check, Part, cells, picture, table, worst
from diffsea.report.pages.optimisation import moved_hull

PUBLIC_FILES = [file for file, *_ in HULLS.values() if file]
FINE = dict(stations=161)


def exported(file, folder, keys, *case):
    out = folder / f"out{file.suffix}"
    diffsea.commands.export(same := study_of(keys | {"file": str(file)}, *case[:2]), out)
    unchanged = surface_misses(same, out, {})[0]
    study, shape = changed(file, keys, *case)
    diffsea.commands.export(study, out)
    elsewhere, held, gaps = surface_misses(study, out, shape)
    size, back = out.stat().st_size / file.stat().st_size, differences(study, out, keys)
    diffsea.commands.export(finer := changed(file, keys | FINE, *case)[0], out)
    back += differences(finer, out, keys | FINE)
    return [unchanged, held, elsewhere, gaps], size, back, study


def measure(inputs):
    from cases import cad_models

    found = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        own = cad_models.write(cad_models.coaster(), folder / "coaster.stp")
        for hull, (file, *rest) in HULLS.items():
            *found[hull], study = exported(inputs.public / file if file else own, folder, *rest)
            if hull == "KCS":
                drawing = next(moved_hull(study)).drawing
    return found, drawing


def report(results):
    found, drawing = results
    places = "unchanged", "in the fixed region", "elsewhere", "gaps grow"
    rows = [[name, *cells(row, ".4%"), f"{size:.1f}"] for name, (row, size, _) in found.items()]
    distances = table(["parent", *places, "file's size, over the parent's"], rows)
    checks = [
        Check(f"Four exported hulls: {name}", "the displacement", error, ".4%")
        for name, error in zip(
            places, np.max([row for row, *_ in found.values()], axis=0), strict=True
        )
    ]
    aims = {"hydrostatics": 0.003, "RMS heave and pitch": 0.01, "RMS roll": 0.01}
    marked = [
        [
            name,
            *(
                f"**{cell}**" if abs(value) > aim else cell
                for value, cell, aim in zip(
                    row, cells(row, "+.2%"), 2 * [*aims.values()], strict=True
                )
            ),
        ]
        for name, (*_, row) in found.items()
    ]
    back = table(["parent", *aims, *(f"{name}, 161 cuts" for name in aims)], marked)
    checks += [
        Check(f"Exported hulls read back: {name}", "the analysed hull", error, "+.2%")
        for i, name in enumerate(aims)
        for error in [worst([row[i] for *_, row in found.values()])]
    ]
    first = """Each parent below is exported in its own format, unchanged and then with every shape
        variable, three scales and a fixed end. The table has the greatest distance between the
        written file and the parent's displaced faces and trims, and the most that a gap between two
        faces grows, as percentages of Lpp. Every CAD face, sewn edge and solid is kept, and the
        mesh stays closed."""
    second = """The changed file is then read and cut afresh, and compared with the hull that was
        analysed: the worst of eight hydrostatic values, and motions in bow seas at Fn 0.2. They
        should agree within 0.3% and 1%, and the misses are in bold. Those come from where the 41
        cuts fall, which differs between the two hulls. The last three columns have `stations = 161`
        for both."""
    blocks = [first, distances, picture("moved_hull", "The KCS's surfaces, moved"), second, back]
    return Part("Hull files", blocks, checks, dict(moved_hull=drawing))
