"""The HTML report: one file, with its pictures inside."""

import base64
import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files

import jinja2
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from diffsea import __version__
from diffsea.report.tables import Table


@dataclass(frozen=True)
class Picture:
    title: str
    drawing: Axes | Figure
    caption: str = ""

    @property
    def source(self) -> str:
        figure = (
            self.drawing if isinstance(self.drawing, Figure) else self.drawing.get_figure(root=True)
        )
        assert figure is not None
        buffer = io.BytesIO()
        with warnings.catch_warnings():
            # A name in another script lacks glyphs here, but is whole in the tables.
            warnings.filterwarnings("ignore", "Glyph")
            figure.savefig(
                buffer, format="png", dpi=130, bbox_inches="tight", metadata={"Software": None}
            )
        return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


@dataclass(frozen=True)
class Notes:
    title: str
    items: Sequence[str]
    alert: bool = False


Part = Table | Picture | Notes


def render(title: str, summary: str, parts: Sequence[Part]) -> str:
    source = files("diffsea.report").joinpath("page.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
    shown = [part for part in parts if getattr(part, "items", True) and getattr(part, "rows", True)]
    return template.render(title=title, summary=summary, parts=shown, version=__version__)
