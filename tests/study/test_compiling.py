"""Programs are compiled once, and what is stored of them is used only where it holds."""

import os
import subprocess
import sys

import jax
import numpy as np
import pytest
from cases.study_files import cargo, run, write

import diffsea
from diffsea.errors import InputError
from diffsea.numerics import stages
from diffsea.study.optimise.confirmation import finer
from diffsea.study.quantities import measured
from diffsea.study.sweep import cluster

COMMANDS = {
    "evaluate": ["--report", "page.html"],
    "rao": [],
    "sensitivity": ["--wrt", "hull.flare,sea.tp", "--report", "page.html"],
    "operability": ["--report", "page.html"],
    "optimise": ["--out", "better"],
    "sweep": ["--out", "sweep.nc", "--report", "page.html"],
    "simulate": ["--duration", "50"],
    "map": ["--along", "5", "--across", "3"],
}
LONG = "sensitivity", "operability", "simulate", "map"


def study(folder, change):
    """Nearly every number differs with `change`."""
    settings = cargo(
        operation={"speed_knots": 10 + change, "heading_deg": 170 - change},
        sea__hs=5 + change,
        loading__draft=7.5 + change / 10,
        scatter={
            "hs": [2.0, 4 + change],
            "period": [9.0],
            "weights": [[0.6], [0.4]],
            "period_kind": "tp",
            "spreading": "none",
        },
        sweep={"hull.beam_scale": [1.0, 1.05 + change / 100]},
        design={
            "minimise": "bow",
            "refine": False,
            "max_evaluations": 3,
            "variables": {"hull.flare": [-0.5, 0.5 + change]},
            "constraints": {"displacement_ratio": [0.9, 1.1 + change]},
        },
    )
    settings["criteria"] = {
        "bow": {"kind": "acceleration", "at": [140 + change, 0, 13], "limit": 5 + change}
    }
    return write(folder, settings)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command", [pytest.param(c, marks=[pytest.mark.long] * (c in LONG)) for c in COMMANDS]
)
def test_a_changed_number_compiles_nothing(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    compiled = []

    def listen(event, _, fun_name="", **__):
        compiled.extend([fun_name] * event.endswith("backend_compile_duration"))

    assert run(command, study(tmp_path, 0.0), *COMMANDS[command]).exit_code == 0
    jax.monitoring.register_event_duration_secs_listener(listen)
    try:
        assert run(command, study(tmp_path, 1.0), *COMMANDS[command]).exit_code == 0
        jax.jit(lambda x: x + 1)(1.0)
    finally:
        jax.monitoring.unregister_event_duration_listener(listen)
    assert compiled == ["jit(<lambda>)"]


@pytest.mark.slow
def test_a_parent_and_its_new_design_share_the_finer_program(tmp_path):
    inputs = diffsea.read_study(study(tmp_path, 0.0)).inputs
    parent, new = (finer(inputs.replace({"hull.flare": flare})) for flare in (0.0, 0.3))
    coarse, before = (float(measured(each, ["bow"]).value("bow")) for each in (inputs, parent))
    loaded = set(stages.LOADED)
    after = float(measured(new, ["bow"]).value("bow"))
    assert set(stages.LOADED) == loaded
    assert 1e-6 < abs(before / coarse - 1) < 0.05 and abs(after / before - 1) > 1e-4


@pytest.mark.slow
def test_a_truncated_entry_of_the_cache_is_replaced(tmp_path):
    script = """if True:
        from diffsea.cli.terminal import running
        with running(False):
            import jax
            jax.jit(lambda x: x + 1)(1.0)
    """
    environment = os.environ | {"JAX_COMPILATION_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    (entry,) = tmp_path.glob("jit__lambda*-cache")
    entry.write_bytes(entry.read_bytes()[:50])
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    assert entry.stat().st_size > 50


def test_a_worker_with_another_version_is_refused():
    with pytest.raises(InputError, match="Install 0.0.1 on every worker"):
        cluster._on_worker("0.0.1", True, 0, dict, np.zeros((0, 2)))
