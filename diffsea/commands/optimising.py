"""The command that improves a design, and saves it."""

import dataclasses
import json
from pathlib import Path

from diffsea.commands.run import Run, run_of
from diffsea.errors import InputError, located, note, status, warn
from diffsea.io.files import PathLike, protect, read_text, to_json, write_text
from diffsea.io.hulls import cad, mesh_writing
from diffsea.io.hulls.surfaces import summary
from diffsea.io.outputs import replacing_together
from diffsea.optimiser.progress import Progress
from diffsea.study.optimise.checkpoint import Checkpoint
from diffsea.study.optimise.search import Outcome, optimise_study
from diffsea.study.saving import baked_files
from diffsea.study.stored import HULL_FILES, RAO_FILES, REPORT, RESULT, files_of
from diffsea.study.study import Study
from diffsea.study.surfaces import parent_of, surfaces_of

# The hull in its parent's format, unit and axes, by the kind of the parent's file
_EXPORTS = {kind: f"export.{kind}" for kind in mesh_writing.KINDS}
_EXPORTS |= {"iges": "export.igs", "step": "export.stp", "gdf": "export.stl", "nemoh": "export.stl"}


def _earlier_files(out: Path) -> list[str]:
    """What the last run wrote in the folder. Any other file there is the user's."""
    try:
        listed = files_of(json.loads(read_text(out / RESULT)))
        ours = dict.fromkeys([*HULL_FILES, *RAO_FILES, *_EXPORTS.values()])
        return [RESULT, REPORT, *(name for name in ours if name in listed)]
    except (ValueError, KeyError, TypeError, AttributeError):
        return []


def _reserve(run: Run, out: Path) -> tuple[list[str], list[str]]:
    """The files to write, and the earlier run's that they replace."""
    names = [RESULT, REPORT, *(HULL_FILES if run.study.inputs.raos is None else RAO_FILES)]
    if "hull.igs" in names and not cad.is_installed():
        names.remove("hull.igs")
    if parent := parent_of(run.study):
        names.append(_EXPORTS[parent.kind])
    for name in names:
        run.reserve(out / name, Path(name).suffix)
    earlier = _earlier_files(out)
    protect([out / name for name in (*earlier, "checkpoint.json")], run.study.sources)
    for name in names:
        if name not in (*earlier, REPORT) and (out / name).exists():
            raise InputError(
                f"{out / name} is not an earlier result, and would be lost. Write elsewhere."
            )
    return names, earlier


def _search(study: Study, checkpoint: Checkpoint | None) -> Outcome:
    if resume := checkpoint.load() if checkpoint else []:
        note(f"Resuming after {sum(len(p.objectives) for p in resume)} evaluations.")

    def progress(searches: list[Progress]) -> None:
        if checkpoint:
            checkpoint.save(searches)
        done, feasible = len(searches[-1].objectives), searches[-1].best_violation <= 0
        text = f"Evaluation {done}, {'feasible' if feasible else 'not yet feasible'}"
        status(text, done, study._design.max_evaluations)

    with located(study.path):
        return optimise_study(study, progress, resume)


def _write_surfaces(study: Study, names: list[str], scratch: Path, out: Path) -> list[dict]:
    """A surface that cannot be made must not cost the search's result."""
    status("Writing the hull")
    surfaces, written = surfaces_of(study), []
    for name in names:
        try:
            written.append(surfaces.write(scratch / name, own_axes=name in _EXPORTS.values()))
        except ValueError as error:
            if name == "hull.stl" and surfaces.parent is None:
                raise
            fate = "is made from the offsets" if name == "hull.stl" else "is not saved"
            warn(f"{name} {fate}. {error}".replace(str(scratch), str(out)))
            if name == "hull.stl":
                written.append(dataclasses.replace(surfaces, parent=None).write(scratch / name))
    for facts in written:
        note(summary(facts))
    return written


def _save(run: Run, outcome: Outcome, out: Path, names: list[str], earlier: list[str]) -> Outcome:
    # The result is named first: it marks the others as ours, should the run be cut short.
    with replacing_together(out, names, earlier) as scratch:
        for name, text in baked_files(outcome.end.inputs, outcome.end.title).items():
            write_text(scratch / name, text)
        if wanted := [name for name in names if name.startswith(("hull.", "export."))]:
            written = _write_surfaces(outcome.end, wanted, scratch, out)
            outcome = dataclasses.replace(outcome, result=outcome.result | {"surfaces": written})
        run.report(scratch / REPORT, "optimisation", outcome)
        files = [name for name in names if name == RESULT or (scratch / name).exists()]
        result = outcome.result | {"files": files, "warnings": list(map(str, run.cautions))}
        write_text(scratch / RESULT, to_json(result))
    return dataclasses.replace(outcome, result=result)


def optimise(study: Study, *, out: PathLike | None = None) -> Outcome:
    """Improve the design as the study's [design] table asks, and return the `Outcome`.

    Check its `result["feasible"]`: if no design meets every limit, it holds the nearest. `out`
    names a folder for the new hull, its study, result.json and the report. The search is saved
    there as it goes, and the same call carries on if it was interrupted. A parent that is a CAD
    file or a mesh also comes back as `export` writes it, in a file such as export.igs.

    To search with an optimiser of your own, pass `study.problem()` to `diffsea.optimise`.
    """
    with run_of(study, "design", "sea", "criteria") as run:
        if out is None:
            return _search(study, None)
        names, earlier = _reserve(run, folder := Path(out))
        checkpoint = Checkpoint(folder / "checkpoint.json", study)
        outcome = _save(run, _search(study, checkpoint), folder, names, earlier)
        checkpoint.path.unlink(missing_ok=True)
    return outcome
