"""The command that says what is read from a file, and what is assumed."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from diffsea.errors import InputError, check_choice, located
from diffsea.io.files import FORMAT, PathLike, check_output, protect, replacing
from diffsea.io.hulls.formats import load_hull, named_format
from diffsea.io.hulls.stations import FILE_KEYS
from diffsea.io.kinds import kind_of
from diffsea.io.raos.formats import describe_raos
from diffsea.io.seas.summaries import describe_sea
from diffsea.plots.hull import inspection
from diffsea.plots.rao_file import file_raos
from diffsea.report.hull_files import dimensions
from diffsea.study.study import read_study

# What was read, and how to draw it.
Description = tuple[dict[str, Any], Callable[[], Figure] | None]


def _hull(file: Path, keys: dict[str, Any]) -> Description:
    for key in keys:
        check_choice("key", key, ("length_pp", "draft", *FILE_KEYS))
    draft = keys.pop("draft", None)
    read = load_hull(file, **keys)
    draft = read.draft if draft is None else draft
    found = {"kind": "hull", "file_type": read.format, "units": read.units, "axes": read.axes}
    result = found | dimensions(read.hull, draft) | {"notes": read.notes}
    return result, partial(inspection, read.hull, draft, file.name)


def _study(file: Path, plot: Path | None) -> Description:
    notes: list[str] = []

    def kept(record: logging.LogRecord) -> bool:
        notes.append(record.getMessage())
        return False

    logger = logging.getLogger("diffsea")
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addFilter(kept)
    try:
        study = read_study(file)
    finally:
        logger.removeFilter(kept)
        logger.setLevel(level)
    protect([plot] if plot else [], study.sources)
    result: dict[str, Any] = {
        "kind": "study",
        "file_type": "study file",
        "title": study.title,
        "files": [str(source) for source in study.sources[1:]],
        "criteria": list(study.inputs.keys.criteria),
    }
    if study.inputs.raos is not None:
        return result | {"notes": notes}, None
    ship = study.inputs.ship()
    result |= dimensions(ship.hull, float(ship.draft), float(ship.trim))
    return result | {"notes": notes}, partial(
        inspection, ship.hull, float(ship.draft), study.title, float(ship.trim)
    )


def _is_study(file: Path) -> bool:
    """A folder is one too, unless it holds only HydroStar's RAOs."""
    if file.is_dir():
        return (file / "study.toml").exists() or not any(file.glob("*.rao"))
    return file.suffix.lower() == ".toml"


def _describe(file: Path, keys: dict[str, Any], plot: Path | None) -> Description:
    if _is_study(file):
        if keys:
            raise InputError(f"{file}: a study file takes no {', '.join(keys)}. Remove it.")
        return _study(file, plot)
    if "file_format" in keys or "sheet" in keys or (file.is_file() and named_format(file)):
        return _hull(file, keys)
    with located(file):
        kind = "spectrum" if "reader" in keys else "climate" if "columns" in keys else kind_of(file)
    if kind == "raos":
        facts, raw = describe_raos(file, **keys)
        return facts, partial(file_raos, raw)
    return ({"kind": "sea"} | describe_sea(file, kind, **keys), None) if kind else _hull(file, keys)


def inspect(file: PathLike, *, plot: PathLike | None = None, **keys: Any) -> dict[str, Any]:
    """What is read from a hull, RAO, sea or study file, with "notes" on what is assumed.

    `keys` are those that describe such a file in a study, such as `units="mm"`, and for a hull also
    `length_pp` and `draft` (m). `plot` names a .png, .svg or .pdf file for a body plan or the RAOs.
    """
    check_output(plot, [file], ".png", ".svg", ".pdf")
    picture = Path(plot) if plot else None
    result, draw = _describe(Path(file), keys, picture)
    if picture:
        if draw is None:
            raise InputError(f"{file}: this {result['file_type']} has no picture. Drop --plot.")
        with replacing(picture) as scratch:
            draw().savefig(scratch, format=picture.suffix[1:].lower(), dpi=130)
    return {"format": FORMAT} | result | {"notes": result.get("notes", [])}
