"""What 0.2.0 stored still opens, and means the same. The samples are never rewritten."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray
from cases.reference import DATA
from cases.study_files import run, run_json

import diffsea

SAMPLES = DATA / "version_0_2"
# Added resistance is corrected, and so are the speeds and the energy that follow from it. Each
# has the range in which it lies, over the stored value. Every other value holds.
CORRECTED = {"added": (0.75, 0.84), "weather_factor": (1.03, 1.04), "energy_per_mile": (0.96, 0.98)}
CORRECTED |= dict.fromkeys(("attainable_speed", "sustained_speed"), (1.06, 1.09))
CORRECTED |= {"mean_sustained_speed": (1.02, 1.04)}


@pytest.fixture(autouse=True)
def among_copies(tmp_path, monkeypatch):
    shutil.copytree(DATA / "format_1", tmp_path / "format_1")  # the hull is there
    monkeypatch.chdir(shutil.copytree(SAMPLES, tmp_path / "samples"))


def stored(name):
    return json.loads((SAMPLES / name).read_text(encoding="utf-8"))


def changes(new, old, name=""):
    """Each stored number that differs, by its key or its criterion, with the new over the old."""
    if isinstance(old, dict):
        for key, value in old.items():
            yield from changes(new[key], value, old["criterion"] if key == "value" else key)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            yield from changes(*pair, name)
    elif not isinstance(old, float):
        assert new == old, name
    elif new != pytest.approx(old, 1e-6, 1e-9):
        yield name, new / old


def assert_keeps(new, old):
    for name, ratio in changes(new, old):
        low, high = CORRECTED.get(name, (1, 1))
        assert low < ratio < high, name


@pytest.mark.slow
def test_operability_gives_what_was_stored():
    assert_keeps(run_json("operability", "study.toml"), stored("operability.json"))


def test_the_optimised_design_opens_as_it_was_saved():
    found, after = run_json("inspect", "optimised"), stored("optimised/result.json")["after"]
    for name in ("volume", "draft"):
        assert found[name] == pytest.approx(after["hydrostatics"][name], rel=1e-6)


@pytest.mark.slow
def test_the_checkpoint_resumes():
    done = run("optimise", "study.toml", "--out", "interrupted")
    assert done.exit_code == 0 and "Resuming after 3 evaluations" in done.stderr
    new, old = (
        json.loads(Path("interrupted/result.json").read_text()),
        stored("optimised/result.json"),
    )
    assert set(old) <= set(new) and new["converged"]
    for key in ("before", "after"):
        assert new["objective"][key] == pytest.approx(old["objective"][key], rel=1e-4)
    assert_keeps(new["before"] | {"warnings": []}, stored("evaluate.json"))


@pytest.mark.slow
def test_the_chunks_resume():
    steps, study = [], diffsea.read_study("study.toml")
    with pytest.warns(diffsea.RangeWarning, match="from diffsea 0.2.0"):
        new = diffsea.sweep(study, "interrupted/sweep.nc", progress=lambda *at: steps.append(at))
    old = xarray.load_dataset(SAMPLES / "sweep.nc")
    assert steps == [(2, 2)] and new.attrs["fingerprint"] == old.attrs["fingerprint"]
    np.testing.assert_allclose(new.added[:2], old.added[:2], rtol=1e-9)  # kept as it was stored
    assert_keeps(*({name: d[name].values.tolist() for name in old.variables} for d in (new, old)))
