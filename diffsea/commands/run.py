"""What every command does before and after its analysis."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import wraps
from importlib import import_module
from typing import Any, ParamSpec

from diffsea.errors import Caution, collected_warnings, status
from diffsea.io.files import PathLike, check_output, write_text
from diffsea.io.outputs import reserved
from diffsea.numerics import stages
from diffsea.study.records import Result
from diffsea.study.study import Study, check_study

Options = ParamSpec("Options")


@dataclass(frozen=True)
class Run:
    study: Study
    _held: ExitStack
    _given: list[Caution]

    @property
    def cautions(self) -> list[Caution]:
        """Those of reading the study, and those of this run so far."""
        return list(dict.fromkeys([*self.study._cautions, *self._given]))

    def reserve(self, path: PathLike | None, *suffixes: str) -> None:
        """Refuse an output that cannot be written, or else keep it from other runs to the end."""
        check_output(path, self.study.sources, *suffixes)
        if path is not None:
            self._held.enter_context(reserved(path))

    def report(self, path: PathLike | None, page: str, *subject: Any) -> None:
        """Write the page of that name, if there is a path. Only then is matplotlib loaded."""
        if path is not None:
            status("Writing the report")
            drawn = import_module(f"diffsea.report.pages.{page}").page(*subject)
            write_text(path, drawn.html(self.cautions))


@contextmanager
def run_of(study: Study, *tables: str, report: PathLike | None = None) -> Iterator[Run]:
    """For a command that needs these `tables`."""
    check_study(study)
    with ExitStack() as held, collected_warnings() as given:
        run = Run(study, held, given)
        run.reserve(report, ".html", ".htm")
        study.needs(*tables)
        status("Solving")
        held.callback(stages.abandon)
        yield run


def giving_json(command: Callable[Options, Result]) -> Callable[Options, dict[str, Any]]:
    """The command as users call it. The command line takes the typed result, from `__wrapped__`."""

    @wraps(command)
    def call(*arguments: Options.args, **options: Options.kwargs) -> dict[str, Any]:
        return command(*arguments, **options).as_json()

    return call
