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

solver = diffsea.Solver({!r}, panels=5, section_frequencies=8, load_frequencies=9, frequencies=32)
print(panel.gradient_errors(reference.ship("frigate", every=2), solver).tolist())
"""


# The panel method takes minutes to compile, so it is checked in one setting.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("theory", "limit", "settings"),
    [("stf", 1e-5, "plain JAX"), ("stf", 1e-5, "configure_jax"), ("panel", 1e-4, "configure_jax")],
)
def test_gradients_against_differences_with_optimised_code(theory, limit, settings):
    environment = {name: value for name, value in os.environ.items() if name != "XLA_FLAGS"}
    printed = subprocess.check_output(
        [sys.executable, "-c", SETTINGS[settings] + PROGRAM.format(theory)],
        cwd=ROOT / "tests",
        env=environment | {"PYTHONPATH": str(ROOT)},
        text=True,
    )
    assert np.abs(json.loads(printed)).max() < limit
