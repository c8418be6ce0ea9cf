"""What the studies share: float64, the reference hulls, and a folder for figures."""

import sys
from pathlib import Path

from diffsea.runtime import configure_jax

configure_jax()
sys.path.append(str(Path(__file__).parents[1] / "tests"))

import reference  # noqa: E402

__all__ = ["OUT", "reference"]

OUT = Path(__file__).parent / "out"
