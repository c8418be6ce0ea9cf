"""What was stored in format 1 still opens, and means the same. The samples are never rewritten."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray
from cases.reference import DATA
from cases.study_files import run, run_json, values

import diffsea

SAMPLES = DATA / "format_1"
# Channels that nearly determine one another are factored at the level of rounding, so a simulated
# response differs between compilers. Its wave does not.
RANDOM = {"simulated", "low", "high", "events", "criteria.slams", "criteria.bow"}
RANDOM |= {"surge_m", "sway_m", "heave_m", "roll_deg", "pitch_deg", "yaw_deg"}

# The samples' ship has a transom 0.15 m deep, whose terms 0.2.0 brings in smoothly, and ends that
# lie between stations. These are the values which that corrects, each with the most that it moves.
SLAMS = 0.09
CORRECTED = {
    f"hydrostatics.{name}": limit
    for names, limit in {
        "volume displacement block_coefficient prismatic_coefficient kb lcb": 1e-5,
        "gm lcf waterplane_area waterplane_coefficient wetted_area": 0.0025,
        "gm_longitudinal": 0.007,
        "roll_period": 0.005,  # sway is now free, too
        "resistance wave_resistance": 0.001,  # by Michell's method, which was the default
    }.items()
    for name in names.split()
}
CORRECTED |= {
    "inspect.volume": 1e-5,
    "histories.wave_m": 0.02,
    "sweep.bow": 0.012,
    "sweep.slams": SLAMS,
}
CORRECTED |= {"limiting_hs": 0.015, "amplitude": 0.03, "phase_deg": 0.07, "elasticity": 0.015}
CORRECTED |= {"derivative": 0.035, "std": 0.035, "value": 0.05, "predicted": 0.05}


def within(place):
    return next(
        (limit for key, limit in CORRECTED.items() if f".{place}".endswith(f".{key}")), 1e-6
    )


@pytest.fixture(autouse=True)
def among_copies(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES, tmp_path / "samples"))


def assert_keeps(new, old, place=""):
    """Keys may be added, but each old one keeps its type, and its value unless corrected."""
    if isinstance(old, dict):
        assert set(old) <= set(new), place
        for key in set(old) - RANDOM:
            assert_keeps(new[key], old[key], f"{place}.{key}")
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_keeps(*pair, place)
    else:
        close = pytest.approx(old, within(place), 1e-9) if isinstance(old, float) else old
        assert new == close, place


def read(path):
    with open(path, encoding="utf-8") as file:
        if str(path).endswith(".json"):
            return json.load(file)
        rows = list(csv.DictReader(file))
    return [
        {key: v if v[-1] not in "0123456789" else float(v) for key, v in r.items()} for r in rows
    ]


def assert_same_file(name, sample):
    if name.endswith(".nc"):
        new, old = map(xarray.load_dataset, (name, SAMPLES / sample))
        assert old.attrs["format"] == 1 and set(old.attrs) <= set(new.attrs)
        assert all(new[key].dims == old[key].dims for key in old)
        assert_keeps(
            *({k: d[k].values.tolist() for k in old.variables} for d in (new, old)),
            Path(sample).stem,
        )
    else:
        assert_keeps(read(name), read(SAMPLES / sample), Path(sample).stem)


@pytest.mark.parametrize(
    "line",
    [
        "inspect hull.csv --length-pp 120 --draft 6",
        "evaluate study.toml",
        "rao study.toml --omega 0.5,0.8 --out raos.csv",
        "rao study.toml --omega 0.5,0.8 --out raos.nc",
        "sensitivity study.toml --wrt sea.hs",
        "operability study.toml",
        "simulate study.toml --duration 4 --step 0.5 --out histories.csv",
        "simulate study.toml --duration 4 --step 0.5 --out histories.nc",
        "map study.toml --along 2 --across 2 --out map.csv",
        "sweep study.toml --chunk 2 --out sweep.nc",
    ],
)
def test_each_command_still_gives_what_was_stored(line, tmp_path):
    words = line.split()
    if words[0] == "evaluate":
        with open("study.toml", "a", encoding="utf-8") as study:
            study.write('[resistance]\nmethod = "michell"\n')
    if "--out" in words:
        (tmp_path / "samples" / words[-1]).unlink()
    found = run_json(*words)
    if words[0] == "evaluate":  # 0.1.0 did not warn of that method's range
        assert found["warnings"].pop().startswith("Thin-ship theory is for fine hulls")
    assert_keeps(found, read(f"{words[0]}.json"), words[0])
    if "--out" in words:
        assert_same_file(words[-1], words[-1])


@pytest.mark.parametrize("name", ["raos.csv", "raos.nc"])
def test_stored_raos_open_as_a_ship(name):
    table, rows = diffsea.read_raos(name, length_pp=120.0), read("rao.json")["results"]
    for row in (row for row in rows if row["dof"] == "pitch"):
        heading = np.radians(row["heading_deg"])
        found = diffsea.raos(table, row["omega_rad_s"], speed=row["speed_m_s"], heading=heading)
        assert found[4] == pytest.approx(
            row["amplitude"] * np.exp(1j * np.radians(row["phase_deg"]))
        )


def test_a_study_with_every_table_opens():
    found = run_json("inspect", "every_table.toml")
    assert found["criteria"] == ["bridge_vertical", "roll", "pitch"]
    assert found["beam"] == pytest.approx(1.02 * 19, rel=2e-3) and found["draft"] == 6


def test_an_optimised_design_opens_and_evaluates_as_it_did():
    stored, found = read("optimised/result.json"), diffsea.evaluate(diffsea.read_study("optimised"))
    assert values(found, "slams") == pytest.approx(values(stored["after"], "slams"), rel=SLAMS)


def test_a_stored_checkpoint_resumes():
    done = run("optimise", "study.toml", "--out", "interrupted")
    assert done.exit_code == 0 and "Resuming after 5 evaluations" in done.stderr
    new, old = read("interrupted/result.json"), read("optimised/result.json")
    assert set(old) <= set(new)
    assert "from diffsea 0.1.0" in done.stderr and new["converged"]
    assert new["objective"]["after"] == pytest.approx(old["objective"]["after"], rel=SLAMS)
    assert new["variables"] == pytest.approx(old["variables"], rel=1e-3)


def test_stored_chunks_resume_in_a_later_version(monkeypatch):
    monkeypatch.setattr("diffsea.study.sweep.run.__version__", "99")
    steps, study = [], diffsea.read_study("study.toml")
    with pytest.warns(diffsea.RangeWarning, match="from diffsea 0.1.0"):
        diffsea.sweep(study, "interrupted/sweep.nc", progress=lambda *at: steps.append(at)).close()
    assert steps == [(2, 2)]
    assert_same_file("interrupted/sweep.nc", "sweep.nc")
    new, old = (
        xarray.load_dataset(f).slams[:2] for f in ("interrupted/sweep.nc", SAMPLES / "sweep.nc")
    )
    np.testing.assert_allclose(new, old, rtol=1e-6)  # the stored chunk is kept as it was
