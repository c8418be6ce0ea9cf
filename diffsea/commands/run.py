"""What every command does before and after its analysis."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from diffsea.errors import collected_warnings, status
from diffsea.io.files import PathLike, check_output, write_text
from diffsea.io.outputs import reserved
from diffsea.numerics import stages
from diffsea.study.study import Study, check_study


@dataclass(frozen=True)
class Run:
    study: Study
    _held: ExitStack
    _given: list[str]

    @property
    def warnings(self) -> list[str]:
        """Those of reading the study, and those of this run so far."""
        return list(dict.fromkeys([*self.study._warnings, *self._given]))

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
            write_text(path, drawn.html(self.warnings))


@contextmanager
def run_of(study: Study, report: PathLike | None = None) -> Iterator[Run]:
    check_study(study)
    with ExitStack() as held, collected_warnings() as given:
        run = Run(study, held, given)
        run.reserve(report, ".html", ".htm")
        status("Solving")
        held.callback(stages.abandon)
        yield run
