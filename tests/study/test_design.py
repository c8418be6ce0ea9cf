"""A study's search for a better design, and the verdict on it."""

import json

import numpy as np
import pytest
from cases import reference
from cases.shapes import breadths, faults
from cases.study_files import cargo, run, run_json, values, write

import diffsea


@pytest.mark.slow
def test_an_optimised_lattice_is_fair_and_the_verdict_is_whole(tmp_path):
    corner = [20.0, 3.0, 4.0]
    corner[1] = float(
        np.interp(20, (hull := reference.hull("cargo")).x, breadths(hull, [4.0])[:, 0])
    )
    design = dict(
        minimise="bow", refine=False, variables={"hull.shape": [-1, 1]}, enclose=dict(engine=corner)
    )
    design["constraints"] = dict(displacement_ratio=[1, 1], deck_area_ratio=[1, 2])
    # The last has the name of a particular.
    criteria = dict(
        bow=dict(kind="acceleration", at=[143.6, 0, 13]), bending=dict(kind="wave_bending")
    )
    criteria["freeboard"] = dict(kind="deck_wetness", x=150.0, limit=1000)
    settings = cargo(design=design, criteria=criteria, operation=dict(speed=6.0, heading_deg=180))
    done = run("optimise", write(tmp_path, settings), "--out", tmp_path / "new")
    result = json.loads((tmp_path / "new" / "result.json").read_text(encoding="utf-8"))
    assert result["feasible"] and result["converged"]
    assert result["objective"]["after"] < 0.97 * result["objective"]["before"]

    new = diffsea.read_hull(tmp_path / "new" / "offsets.csv", length_pp=151.18)
    beam = 2 * float(hull.y.max())
    assert np.all(np.subtract(faults(new), faults(hull)) < 0.003 * beam)
    assert 2 * float(new.y.max()) == pytest.approx(beam, rel=0.003)
    assert np.interp(20, new.x, breadths(new, [4.0])[:, 0]) > corner[1] - 1e-3
    before, after = (
        {r["criterion"]: r["value"] for r in result[k]["results"]} for k in ("before", "after")
    )
    worse = {name for name in before if after[name] > 1.001 * before[name]}
    assert worse == {row["criterion"] for row in result["worse"]} == {"bending"}
    assert "Got worse: bending" in done.stdout


@pytest.mark.slow
def test_a_price_is_what_one_percent_more_gains(tmp_path):
    def optimised(most):
        design = dict(minimise="bow", refine=False, variables={"hull.beam_scale": [0.9, 1.2]})
        design["constraints"] = dict(displacement_ratio=[0.9, most])
        settings = cargo(design=design, operation=dict(speed=6.0, heading_deg=180))
        return diffsea.commands.optimise(diffsea.read_study(write(tmp_path, settings))).result

    first, second = optimised(1.05), optimised(1.05 * 1.01)
    gain = 100 * (1 - second["objective"]["after"] / first["objective"]["after"])
    assert first["prices"] == [
        dict(constraint="displacement_ratio", gain_percent=pytest.approx(gain, rel=0.03))
    ]


@pytest.mark.slow
def test_an_interrupted_optimisation_resumes(tmp_path, monkeypatch):
    from diffsea.study.optimise.checkpoint import Checkpoint

    variables = {"operation.speed_knots": [2, 14]}
    design = {
        "maximise": {"roll": 1.0},
        "minimise": {"bow": 3.0},
        "variables": variables,
        "refine": False,
    }
    study, save, calls = (
        write(tmp_path, cargo(design=design, operation__speed_knots=[4, 12])),
        Checkpoint.save,
        [],
    )

    def interrupted(self, searches):
        save(self, searches, every=0)
        if calls or len(searches[0].objectives) > 1:
            calls.append(len(searches[0].objectives))
        if len(calls) == 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(Checkpoint, "save", interrupted)
    assert run("optimise", study, "--out", tmp_path / "out").exit_code != 0
    assert json.loads((tmp_path / "out" / "checkpoint.json").read_text())["format"] == 1
    result = run_json("optimise", study, "--out", tmp_path / "out")
    assert (
        calls[1] > calls[0] > 1
        and result["converged"]
        and not (tmp_path / "out" / "checkpoint.json").exists()
    )
    ratios = {
        n: np.mean(values(result["after"], n)) / np.mean(values(result["before"], n))
        for n in ("bow", "roll")
    }
    assert result["objective"]["after"] == pytest.approx(3 * ratios["bow"] - ratios["roll"])
    assert result["objective"]["after"] < result["objective"]["before"] == pytest.approx(2)
