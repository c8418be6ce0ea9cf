"""The flags of the commands that change a design, or try many."""

from pathlib import Path
from typing import Annotated

import typer

import diffsea
from diffsea import commands
from diffsea.cli.options import Json, Report, StudyFile, app
from diffsea.cli.terminal import running


@app.command()
def optimise(
    file: StudyFile,
    out: Annotated[Path, typer.Option(help="A folder for the new hull, its study and the report.")],
    json: Json = False,
) -> None:
    """Improve the design as the study's [design] table asks. Exits 1 if a limit is missed.

    If it is interrupted, the same command carries on from where it was.
    """
    with running(json) as terminal:
        from diffsea.report import design_tables
        from diffsea.study.stored import REPORT, RESULT

        outcome = commands.optimise(diffsea.read_study(file), out=out)
        result, design = outcome.result, outcome._design
        closing = design_tables.verdict(design), *design_tables.findings(design)
        shown = design_tables.every(outcome).values()
        saved = ", ".join(name for name in result["files"] if name not in (RESULT, REPORT))
        terminal.show(result, *shown, *closing, f"Wrote {saved}. See {out / REPORT}")
        if not design.feasible:
            remedy = "Relax those limits, or widen the variables' bounds."
            missed = "; ".join(design.violations)
            terminal.errors.print(f"Infeasible: {missed}. {remedy}", style="red")
            raise typer.Exit(1)


app.command("optimize", hidden=True)(optimise)


@app.command()
def export(
    file: StudyFile,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="Such as hull.igs, .stp, .stl, .obj or .csv.")
    ],
    json: Json = False,
) -> None:
    """Write the study's hull, with its shape variables and scales, for CAD or CFD.

    A parent that is a CAD file or a mesh keeps its own faces. In that kind of format it keeps its
    unit and axes too. The study needs only [hull] and [loading].
    """
    with running(json) as terminal:
        from diffsea.io.hulls.surfaces import summary

        result = commands.export(file, out)
        terminal.show(result, summary(result) if "distance" in result else "", wrote=out)


@app.command()
def sweep(
    file: StudyFile,
    out: Annotated[Path, typer.Option(help="The .nc file to write.")],
    gradients: Annotated[bool, typer.Option("--gradients", help="Add the derivatives.")] = False,
    chunk: Annotated[
        int | None,
        typer.Option(help="Designs computed and saved together: 32, or all that a GPU holds."),
    ] = None,
    float32: Annotated[bool, typer.Option("--float32", help="Use single precision.")] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Join a Dask cluster.")
    ] = None,
    workers: Annotated[int | None, typer.Option(help="Start this many local Dask workers.")] = None,
    report: Report = None,
    json: Json = False,
) -> None:
    """Every criterion for every design of the study's [sweep] table.

    If it is interrupted, the same command carries on from the chunks that were finished.
    """
    with running(json) as terminal:
        from diffsea.report.sweep_tables import Swept
        from diffsea.study.sweep.run import failure_counts

        def progress(done: int, total: int) -> None:
            terminal.progress(f"Chunk {done} of {total}", done, total)

        study = diffsea.read_study(file)
        with commands.sweep(
            study,
            out,
            gradients=gradients,
            chunk=chunk,
            scheduler=scheduler,
            workers=workers,
            progress=progress,
            report=report,
            float32=float32,
        ) as dataset:
            count, failed = dataset["design_status"].size, failure_counts(dataset)
            closing = [f"Wrote {count} designs to {out}."]
            if report:
                swept = Swept(study, dataset)
                closing += [swept.verdict(), *swept.findings(), f"Wrote {report}."]
        terminal.show({"file": str(out), "designs": count, "failed": failed}, *closing)
