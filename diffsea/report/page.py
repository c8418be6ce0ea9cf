"""The HTML report: one file, with its pictures inside."""

import base64
import io
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import TYPE_CHECKING

from diffsea import __version__
from diffsea.errors import Caution
from diffsea.report.tables import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DPI = 150
_WARNINGS = 4  # on the first screen


@dataclass(frozen=True)
class Picture:
    title: str
    drawing: "Axes | Figure"
    caption: str = ""

    def image(self) -> tuple[str, int]:
        """A data URL, and the width in CSS pixels that gives every picture one size of type."""
        figure = self.drawing.get_figure(root=True)
        assert figure is not None
        buffer = io.BytesIO()
        with warnings.catch_warnings():
            # A name in another script lacks glyphs here, but is whole in the tables.
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
            figure.savefig(buffer, format="png", dpi=_DPI, metadata={"Software": None})
        source = "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
        return source, round(96 * figure.get_figwidth())


@dataclass(frozen=True)
class Notes:
    title: str
    items: Sequence[str]


Part = Table | Picture | Notes


@dataclass(frozen=True)
class Page:
    """The answer and its reasons come first, and then the warnings. `details` are folded away."""

    kind: str
    title: str
    verdict: str
    passes: bool | None  # None where nothing is judged
    findings: Sequence[str]
    deciding: Collection[str | None]  # the criteria that the answer rests on
    parts: Sequence[Part]
    details: Mapping[str, Sequence[Part]]

    def html(self, cautions: Sequence[Caution]) -> str:
        """The page, without its empty parts."""
        import jinja2

        source = files("diffsea.report").joinpath("page.html").read_text(encoding="utf-8")
        template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
        bearing, others = sorted_out(cautions, self.deciding)
        others = bearing[_WARNINGS:] + others
        details = {title: kept for title, own in self.details.items() if (kept := _not_empty(own))}
        return template.render(
            page=self,
            parts=_not_empty(self.parts),
            details=details,
            warnings=bearing[:_WARNINGS],
            others=others,
            version=__version__,
        )


def sorted_out(
    cautions: Sequence[Caution], deciding: Collection[str | None]
) -> tuple[list[str], list[str]]:
    """Those that bear on the `deciding` criteria or on the ship, and the rest.

    Of several of one kind, the last is kept: after an optimisation it is the new design's.
    """
    kept = {caution.kind: caution for caution in cautions}.values()
    bearing = [c for c in kept if c.criterion and c.criterion in deciding]
    bearing += [c for c in kept if not c.criterion]
    return list(map(str, bearing)), [str(c) for c in kept if c not in bearing]


def _not_empty(parts: Sequence[Part]) -> list[Part]:
    return [part for part in parts if getattr(part, "items", True) and getattr(part, "rows", True)]
