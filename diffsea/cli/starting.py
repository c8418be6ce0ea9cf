"""The flags of the commands that start a study: its example, and what is read from its files."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from diffsea import commands
from diffsea.cli.options import Json, app
from diffsea.cli.terminal import running
from diffsea.errors import InputError

_LABELS = {"units": "the file's units", "axes": "the file's axes"}
_LISTS = ("waterlines", "zero_dofs", "months")
_UNITS = dict.fromkeys(("length_pp", "x_range", "z_range", "beam", "draft", "depth"), "m") | {
    "wetted_x_range": "m",
    "transom_immersion": "m",
    "volume": "m³",
    "speeds": "m/s",
    "omega_range": "rad/s",
}


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder for the example.")],
    json: Json = False,
) -> None:
    """Write a commented example study and its hull."""
    with running(json) as terminal:
        files = [str(file) for file in commands.init(folder)]
        terminal.show(
            {"files": files}, f"Wrote {' and '.join(files)}. Next: diffsea evaluate {files[0]}"
        )


def _value(key: str, text: str) -> Any:
    def one(word: str) -> Any:
        if word.lower() in ("true", "false"):
            return word.lower() == "true"
        for kind in (int, float):
            try:
                return kind(word)
            except ValueError:
                continue
        return word

    if key in ("sheet", "vessel_type", "draught_name"):
        return text
    values = [one(word.strip()) for word in text.strip("[]").split(",")]
    return values if len(values) > 1 or key in _LISTS else values[0]


def _columns(text: str) -> dict[str, str]:
    """From hs=NAME,period=NAME. A heading may hold a comma."""
    pairs = [pair.partition("=") for pair in re.split(r",\s*(?=\w+\s*=)", text)]
    if not all(equals for _, equals, _ in pairs):
        raise InputError(f"--columns is '{text}'. Write --columns hs=NAME,period=NAME.")
    return {role.strip(): name.strip() for role, _, name in pairs}


def _keys(words: list[str]) -> dict[str, Any]:
    """The keys of a study's table, from options such as --x-origin midship."""
    rest, keys = iter(words), dict[str, Any]()
    for word in rest:
        name, equals, text = word.partition("=")
        if not name.startswith("--") or not (text := text if equals else next(rest, "")):
            raise InputError(f"'{word}' is not a key with a value. Write FILE, then --units mm.")
        key = name[2:].replace("-", "_")
        keys[key] = keys.get(key, {}) | _columns(text) if key == "columns" else _value(key, text)
    return keys


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    return f"{value:.6g}" if isinstance(value, float) else str(value)


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def inspect(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A hull, RAO, sea or study file.")],
    length_pp: Annotated[float | None, typer.Option(help="Lpp in m, to check against.")] = None,
    draft: Annotated[float | None, typer.Option(help="In m, for a hull's volume.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="F.png", help="A picture to write.")] = None,
    json: Json = False,
) -> None:
    """What is read from a file and what is assumed, with a body plan or an RAO plot.

    The keys that describe a file in a study's [hull], [raos], [sea] or [scatter] table are options
    too, after FILE: --units mm, --x-origin midship, --x-direction aft, --baseline -8,
    --waterlines 0,1,2.5, --record 3, --months 12,1,2, --columns hs=Hsig,direction=Dm,
    --direction-convention to and so on.
    """
    with running(json) as terminal:
        from diffsea.report.tables import Table

        if str(file).startswith("--"):
            raise InputError(f"{file} stands before the file. Write FILE first, then its keys.")
        main = {"length_pp": length_pp, "draft": draft}
        keys = _keys(context.args) | {k: v for k, v in main.items() if v is not None}
        if "file" in keys:
            raise InputError("There is no --file. Write FILE first, then its keys.")
        result = commands.inspect(file, plot=plot, **keys)
        taken = {f"column for {role}": name for role, name in result.get("columns", {}).items()}
        rows = [
            [_LABELS.get(key, key), f"{_text(value)} {_UNITS.get(key, '')}"]
            for key, value in (result | taken).items()
            if key not in ("format", "kind", "notes", "columns")
        ]
        notes = [f"Note: {text}" for text in result["notes"]]
        table = Table(str(file), ["Read", "As"], rows, (0, 1))
        terminal.show(result, table, *notes, wrote=plot)
