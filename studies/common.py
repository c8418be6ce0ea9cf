"""What the studies share: float64, the reference hulls, and a folder for figures."""

import sys
from pathlib import Path

from diffsea.runtime import configure_jax

configure_jax()
sys.path.append(str(Path(__file__).parents[1] / "tests"))

import reference  # noqa: E402

__all__ = ["OUT", "reference", "save"]

OUT = Path(__file__).parent / "out"


def save(figure, name):
    OUT.mkdir(exist_ok=True)
    figure.savefig(OUT / f"{name}.png", dpi=110)
    print(f"Wrote {OUT / name}.png")
