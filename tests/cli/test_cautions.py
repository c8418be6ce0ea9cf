"""What the commands say of their weak spots, on the small study that test_formats compiles."""

import shutil

import numpy as np
import pytest
from cases.reference import DATA
from cases.study_files import run, run_json

import diffsea
from diffsea.study.quantities import measured


def sample(folder, old, new):
    shutil.copy(DATA / "format_1" / "hull.csv", folder)
    text = (DATA / "format_1" / "study.toml").read_text(encoding="utf-8")
    assert old in text
    (folder / "study.toml").write_text(text.replace(old, new), encoding="utf-8")
    return folder / "study.toml"


@pytest.mark.slow
def test_operability_warns_of_keeping_pace_with_the_diagrams_seas(tmp_path):
    study = sample(tmp_path, "[180, 150]", "[180, 0]")
    text = study.read_text(encoding="utf-8")
    study.write_text(text.replace("[scatter]", '[scatter]\nspreading = "none"'), encoding="utf-8")
    (warning,) = (w for w in run_json("operability", study)["warnings"] if "scatter" in w)
    assert warning.startswith("At 12 kn and 0°: over the scatter diagram, the ship nearly keeps")


def test_evaluate_ends_with_its_verdict(tmp_path):
    printed = run("evaluate", sample(tmp_path, "limit = 3.0", "limit = 0.1")).stdout
    assert printed.splitlines()[-1].startswith("Limits are missed: bow in 2 of 2")


@pytest.mark.slow
def test_a_design_bounds_its_greatest_beam_and_is_warned_of_thin_ship_waves(tmp_path):
    limits = "constraints = { extreme_beam = [0, 18], resistance_ratio = [0, 1] }"
    file = sample(tmp_path, "refine = false", limits)
    file.write_text(file.read_text() + '\n[resistance]\nmethod = "michell"\n')
    study = diffsea.read_study(file)
    with pytest.warns(diffsea.RangeWarning, match="Thin-ship theory is for fine hulls"):
        before = diffsea.evaluate(study)
    with pytest.warns(diffsea.RangeWarning) as given:
        problem = study.problem()[0]
    assert any("thin-ship theory overstates" in str(warning.message) for warning in given)
    widest = 2 * np.loadtxt(tmp_path / "hull.csv", delimiter=",", skiprows=1)[:, 1].max()
    excess = problem.ranges["extreme_beam"].excess(measured(study.inputs, ()))
    assert before["hydrostatics"]["extreme_beam"] == pytest.approx(widest)
    assert excess.max() == pytest.approx((widest - 18) / widest)
