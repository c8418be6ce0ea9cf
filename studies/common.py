"""What the studies share: float64, the tests' cases, and a folder for their results."""

import sys
from pathlib import Path

from diffsea import configure_jax

configure_jax()
sys.path.append(str(Path(__file__).parents[1] / "tests"))

OUT = Path(__file__).parent / "out"
