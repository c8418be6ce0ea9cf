"""What every command shares: JAX's set-up, progress, warnings, errors and output."""

import logging
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn, TimeRemainingColumn
from rich.table import Table as Grid
from rich.text import Text

from diffsea.cache import drop_unreadable
from diffsea.errors import Caution, InputError, RangeWarning
from diffsea.io.files import FORMAT, to_json
from diffsea.runtime import configure_jax

if TYPE_CHECKING:
    from diffsea.report.tables import Table
    from diffsea.study.records import Result

HEARTBEAT = 15.0  # s


class Terminal:
    """Results go to standard output. Progress and warnings go to standard error."""

    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self.cautions: list[Caution] = []
        self.errors = Console(
            stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True
        )
        columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
        self.bar = Progress(*columns, TimeRemainingColumn(), console=self.errors, transient=True)
        self.bar.disable = not self.errors.is_terminal
        self.task = self.bar.add_task("Starting", total=None)
        self.started, self.status = time.monotonic(), "Starting"
        self.done = 0.0
        self.counting: tuple[float, float, float | None] = self.started, 0.0, None

    @contextmanager
    def heartbeat(self) -> Iterator[None]:
        """Off a terminal there is no bar, so say now and then what is going on."""
        ended = threading.Event()

        def beat() -> None:
            while self.bar.disable and not ended.wait(HEARTBEAT):
                self.errors.print(f"{time.monotonic() - self.started:.0f} s: {self.status}")

        (thread := threading.Thread(target=beat, daemon=True)).start()
        try:
            yield
        finally:
            ended.set()
            thread.join()

    def progress(self, text: str, done: float = 0, total: float | None = None) -> None:
        """The time that is left comes from the pace since this count began."""
        now, (began, first, whole) = time.monotonic(), self.counting
        if total != whole or done < self.done or done <= first:
            self.counting = began, first, whole = now, done, total
            self.bar.reset(self.task)
        self.status, self.done = text, done
        if total:
            self.status += f" ({done:g}%)" if total == 100 else f" ({done:g} of {total:g})"
        if total and done > first:
            self.status += f", about {(now - began) * (total - done) / (done - first):.0f} s left"
        self.bar.update(self.task, description=text, completed=done, total=total)

    def warn(self, message: Warning | str, *_: Any, **__: Any) -> None:
        drop_unreadable(str(message))
        if isinstance(message, RangeWarning):
            if all(caution.kind != message.caution.kind for caution in self.cautions):
                self.errors.print(f"Warning: {message}", style="yellow")
            self.cautions.append(message.caution)

    def show(self, result: "Result | dict", *parts: "Table | str", wrote: Any = None) -> None:
        if not self.bar.disable:
            self.bar.stop()
        if self.as_json:
            keys = result if isinstance(result, dict) else result.as_json()
            given = list(dict.fromkeys(map(str, self.cautions)))
            sys.stdout.write(to_json({"format": FORMAT} | keys | {"warnings": given}))
            return
        console = Console(markup=False, highlight=False, emoji=False)
        if not console.is_terminal:
            console.width = 200
        for part in filter(None, (*parts, wrote and f"Wrote {wrote}.")):
            if isinstance(part, str):
                console.print(part, soft_wrap=True)
            elif part.rows:
                console.print(Text(part.title, style="bold"), _grid(part), "", sep="\n")


def _grid(table: "Table") -> Grid:
    grid = Grid(box=None, header_style="underline")
    for index, name in enumerate(table.header):
        side: Any = "left" if index in table.text_columns else "right"
        grid.add_column(Text(name), justify=side, overflow="fold")
    for index, row in enumerate(table.rows):
        grid.add_row(*map(Text, row), style="red" if index in table.flagged else None)
    return grid


@contextmanager
def _notes(terminal: Terminal) -> Iterator[None]:
    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if progress := getattr(record, "progress", None):
                terminal.progress(record.getMessage(), *progress)
            else:
                terminal.errors.print(f"Note: {record.getMessage()}", style="dim")

    logger, handler = logging.getLogger("diffsea"), Notes()
    logger.setLevel(logging.DEBUG)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def running(as_json: bool) -> Iterator[Terminal]:
    for stream in (sys.stdout, sys.stderr):
        # Units such as m/s² must not crash an old Windows console.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    terminal = Terminal(as_json)
    try:
        with terminal.bar, terminal.heartbeat(), _notes(terminal), warnings.catch_warnings():
            warnings.simplefilter("always", RangeWarning)
            warnings.showwarning = terminal.warn
            configure_jax()
            yield terminal
    except InputError as error:
        terminal.errors.print(f"Error: {error}", style="red")
        raise typer.Exit(2) from None
