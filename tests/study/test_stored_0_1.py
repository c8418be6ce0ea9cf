"""What 0.1.0 stored still opens, and means the same. The samples are never rewritten."""

from pathlib import Path

import numpy as np
import pytest
from cases import stored
from cases.reference import DATA
from cases.stored import assert_keeps, read
from cases.study_files import run, run_json

import diffsea

SAMPLES = DATA / "format_1"
# Channels that nearly determine one another are factored at the level of rounding, so a simulated
# response differs between compilers. Its wave does not.
RANDOM = {f"{c}.{key}" for c in ("slams", "bow") for key in ("simulated", "low", "high", "events")}
RANDOM |= {"criteria.slams", "criteria.bow"}
RANDOM |= {"surge_m", "sway_m", "heave_m", "roll_deg", "pitch_deg", "yaw_deg"}


def corrected(sample):
    return stored.corrections("format_1", sample)


@pytest.fixture(autouse=True)
def _among_copies(tmp_path, monkeypatch):
    monkeypatch.chdir(stored.among_copies(tmp_path, "format_1"))


def slow(line):
    return pytest.param(line, marks=pytest.mark.slow)


@pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")
@pytest.mark.parametrize(
    "line",
    [
        "inspect hull.csv --length-pp 120 --draft 6",
        "evaluate study.toml",
        "rao study.toml --omega 0.5,0.8 --out raos.csv",
        "rao study.toml --omega 0.5,0.8 --out raos.nc",
        slow("sensitivity study.toml --wrt sea.hs"),
        slow("operability study.toml"),
        slow("simulate study.toml --duration 4 --step 0.5 --out histories.csv"),
        slow("simulate study.toml --duration 4 --step 0.5 --out histories.nc"),
        slow("map study.toml --along 2 --across 2 --out map.csv"),
        slow("sweep study.toml --chunk 2 --out sweep.nc"),
    ],
)
def test_each_command_still_gives_what_was_stored(line):
    words = line.split()
    if words[0] == "evaluate":  # the default of 0.1.0
        with open("study.toml", "a", encoding="utf-8") as study:
            study.write('[resistance]\nmethod = "michell"\n')
    files = words[-1:] if "--out" in words else []
    for file in files:
        Path(file).unlink()
    found = {f"{words[0]}.json": run_json(*words)} | {file: read(file) for file in files}
    for name, new in found.items():
        assert_keeps(new, read(SAMPLES / name), corrected(name), RANDOM)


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
    assert found["criteria"] == ["bridge_vertical", "roll", "pitch", "deck_wetness", "slamming"]
    assert found["beam"] == pytest.approx(1.02 * 19, rel=2e-3) and found["draft"] == 6


def test_an_optimised_design_opens_and_evaluates_as_it_did():
    found, after = diffsea.evaluate(diffsea.read_study("optimised")), read("optimised/result.json")
    assert_keeps(found["results"], after["after"]["results"], corrected("optimised/study.toml"))


@pytest.mark.slow
def test_a_stored_checkpoint_resumes():
    done = run("optimise", "study.toml", "--out", "interrupted")
    assert done.exit_code == 0 and "Resuming after 5 evaluations" in done.stderr
    new, old = read("interrupted/result.json"), read("optimised/result.json")
    assert "from diffsea 0.1.0" in done.stderr and set(old) <= set(new) and new["converged"]
    assert_keeps(new["objective"], old["objective"], corrected("optimised/result.json"))
    assert new["variables"] == pytest.approx(old["variables"], rel=1e-3)


@pytest.mark.slow
def test_stored_chunks_resume():
    stored.assert_sweep_resumes(corrected("sweep.nc"))
