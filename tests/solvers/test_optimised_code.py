"""Gradients as users compile them. The other tests turn XLA's optimisations off, for speed."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
SETTINGS = {
    "plain JAX": "import jax; jax.config.update('jax_enable_x64', True)",
    "configure_jax": "import diffsea; diffsea.configure_jax()",
}
PROGRAM = """
import diffsea
from cases import panel, reference

solver = diffsea.Solver(panels=5, section_frequencies=8, load_frequencies=9, frequencies=32)
print(panel.gradient_errors(reference.ship("frigate", every=2), solver).tolist())
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", ["plain JAX", pytest.param("configure_jax", marks=pytest.mark.long)]
)
def test_gradients_against_differences_with_optimised_code(settings):
    environment = {name: value for name, value in os.environ.items() if name != "XLA_FLAGS"}
    printed = subprocess.check_output(
        [sys.executable, "-c", SETTINGS[settings] + PROGRAM],
        cwd=ROOT / "tests",
        env=environment | {"PYTHONPATH": str(ROOT)},
        text=True,
    )
    assert np.abs(json.loads(printed)).max() < 1e-5
