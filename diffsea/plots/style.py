"""The colours, axes and labels that all the plots share."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

BEFORE, AFTER, ALERT = "#8a94a0", "#0b5fa5", "#c0392b"
SERIES = (AFTER, "#e07b00", "#1a8a5a", "#8e44ad", ALERT, "#00a2b8", "#7a5230", "#d1569b")


def series(count: int) -> list[Any]:
    """So many colours, all different."""
    many = colormaps["turbo"](np.linspace(0.05, 0.95, count))
    return list(SERIES[:count] if count <= len(SERIES) else many)


def evenly(size: int, most: int) -> np.ndarray:
    """Up to `most` evenly spaced indices into a list of this size, with both ends."""
    return np.unique(np.linspace(0, size - 1, most).round().astype(int))


def axes_for(ax: Axes | None, size: tuple[float, float] = (6.4, 4.0), **options: str) -> Axes:
    return ax or Figure(figsize=size, layout="constrained").add_subplot(**options)


def plain(text: str, width: int = 48) -> str:
    """A user's text as a label: short, and with no dollar sign left to start mathtext."""
    text = " ".join(text.split())
    if len(text) > width:
        text = f"{text[: width // 2]}…{text[-(width // 2 - 1) :]}"
    return text.replace("$", r"\$")


def tidy(ax: Axes, grid: Any = "both") -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color="#e1e6eb", linewidth=0.6)
    ax.set_axisbelow(True)


def legend(on: Axes | Figure, entries: dict[str, Artist], **options: Any) -> None:
    """A legend that keeps names with a leading underscore, which matplotlib would drop."""
    box = on.legend(list(entries.values()), ["-"] * len(entries), frameon=False, **options)
    for text, label in zip(box.get_texts(), entries, strict=True):
        text.set_text(plain(label))
