import csv
import json
import subprocess
import sys

import jax
import numpy as np
import pytest
import xarray
from cases import reference
from cases.study_files import COARSE, cargo, run, run_json, values, write

import diffsea
from diffsea.numerics import stages

SCALES = dict(hull__length_scale=1.1, hull__beam_scale=0.95, hull__depth_scale=1.05)


def test_help_does_not_import_jax():
    code = "import sys, diffsea.cli as c\ntry: c.app(['--help'])\n"
    code += "finally: assert 'jax' not in sys.modules"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0 and "optimise" in done.stdout


@pytest.mark.slow
def test_evaluate_agrees_with_python_on_the_scaled_ship(tmp_path):
    result = run_json("evaluate", write(tmp_path, cargo(**SCALES)))
    hull = reference.hull("cargo").scaled(length=1.1, beam=0.95, depth=1.05)
    gyradii = [8.066 * 0.95, 37.795 * 1.1, 37.795 * 1.1]
    ship = diffsea.Ship(hull, draft=8.4, kg=7.41 * 1.05, gyradii=gyradii, roll_damping_ratio=0.05)
    sea = diffsea.Sea.bretschneider(8.0, 10.0, omega_range=[0.25, 1.6])
    speed, solver = 12 * reference.KNOT, diffsea.Solver(**COARSE)
    motions = diffsea.respond(ship, sea, speed=speed, heading=np.radians(150), solver=solver)
    threshold = 0.093 * np.sqrt(9.81 * 151.18 * 1.1)
    slams = diffsea.slamming.rate(
        motions.relative_motion(143.6 * 1.1), draft=8.4, threshold_velocity=threshold
    )
    assert result["results"][3] == dict(
        criterion="slams",
        loading="loading",
        sea="sea",
        speed=speed,
        heading_deg=150,
        value=pytest.approx(3600 * slams),
        unit="1/h",
        limit=None,
    )
    assert values(result, "roll")[::2] == [0, 0]
    assert values(result, "roll")[3] == pytest.approx(np.degrees(motions.motion("roll").std()))
    assert result["hydrostatics"]["volume"] == pytest.approx(17401.46 * 1.1 * 0.95 * 1.05, rel=1e-5)
    assert result["omega_range"] == [0.25, 1.6] and result["warnings"] == []


@pytest.mark.slow
def test_changing_a_number_does_not_recompile(tmp_path):
    run_json("evaluate", write(tmp_path, cargo()))
    compiled = len(stages.LOADED)
    table = run(
        "evaluate", write(tmp_path, cargo(sea__hs=5, loading__trim=1.0, criteria__slams__x=140))
    )
    assert len(stages.LOADED) == compiled
    assert "slams" in table.stdout and "m/s²" in table.stdout
    studies = (diffsea.read_study(write(tmp_path, cargo(hull__flare=v))) for v in (0, 0.5))
    assert len({jax.tree.structure(study.inputs) for study in studies}) == 1


@pytest.mark.slow
def test_sensitivity_against_differences_of_evaluate(tmp_path):
    steps = {
        "loading.draft": lambda h: dict(loading__draft=8 + h),
        "hull.beam_scale": lambda h: dict(hull__beam_scale=1 + h),
        "operation.speed_knots": lambda h: dict(operation__speed_knots=[1 + h, 12 + h]),
        "criteria.bow.at.0": lambda h: dict(criteria__bow__at=[143.6 + h, 0, 13]),
    }
    base = dict(operation__speed_knots=[1, 12])
    rows = run_json("sensitivity", write(tmp_path, cargo(**base)), "--wrt", ",".join(steps))[
        "results"
    ]
    for path, step in steps.items():
        up, down = (
            run_json("evaluate", write(tmp_path, cargo(**base | step(h)))) for h in (1e-5, -1e-5)
        )
        expected = [
            (a["value"] - b["value"]) / 2e-5
            for a, b in zip(up["results"], down["results"], strict=True)
        ]
        found = [row["derivative"] for row in rows if row["variable"] == path]
        np.testing.assert_allclose(found, expected, rtol=1e-4, atol=1e-9)
    row = next(r for r in rows if r["variable"] == "operation.speed_knots" and r["speed"] > 6)
    assert row["elasticity"] == pytest.approx(12 * row["derivative"] / row["value"])


@pytest.mark.slow
def test_rao_files(tmp_path):
    study = write(
        tmp_path,
        cargo(sea=None, criteria=None, solver={"theory": "soeding"}, operation__speed_knots=0),
    )
    peer = reference.table(reference.DATA / "cargo" / "pdstrip.csv")
    peer = peer[(peer["speed_m_s"] == 0) & (peer["heading_deg"] == 150) & (peer["dof"] == "pitch")][
        8
    ]
    for name in ("r.csv", "r.csv", "r.nc"):
        assert (
            run(
                "rao", study, "--omega", f"0.3,{peer['omega_rad_s']}", "--out", tmp_path / name
            ).exit_code
            == 0
        )
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    assert list(rows[0]) == [
        "speed_m_s",
        "heading_deg",
        "omega_rad_s",
        "dof",
        "amplitude",
        "phase_deg",
    ]
    row = [r for r in rows if r["dof"] == "pitch" and r["heading_deg"] == "150.0"][1]
    assert float(row["amplitude"]) == pytest.approx(peer["amplitude"], rel=0.011)
    assert float(row["phase_deg"]) == pytest.approx(peer["phase_deg"], abs=0.15)
    with xarray.open_dataset(tmp_path / "r.nc") as data:
        assert data.amplitude.sel(dof="pitch", heading_deg=150).values[0, 1] == float(
            row["amplitude"]
        )
    refused = run("rao", study, "--out", tmp_path / "cargo.csv")
    assert refused.exit_code == 2 and "overwritten" in refused.stderr


def design(**changes):
    variables = {
        "hull.beam_scale": [0.9, 1.1],
        "hull.length_scale": [0.9, 1.1],
        "loading.draft": [7, 9],
    }
    limits = {"displacement_ratio": [0.995, 1.005], "gm": [1.2, 3.0]}
    return cargo(
        **dict(design={"minimise": "slams", "variables": variables, "constraints": limits})
        | changes
    )


@pytest.mark.slow
def test_optimise_saves_a_feasible_hull_that_evaluates_the_same(tmp_path):
    hostile = {"criteria__<b>$x^{$": {"kind": "motion", "dof": "heave", "limit": 1.4}}
    out = tmp_path / "out"
    result = run_json("optimise", write(tmp_path, design(**hostile)), "--out", out)
    assert result["feasible"] and result["converged"]
    assert json.loads((out / "result.json").read_text()) == result
    before, again = result["before"], run_json("evaluate", out / "study.toml")
    assert np.mean(values(again, "slams")) < 0.9 * np.mean(values(before, "slams"))
    assert 0.995 <= again["hydrostatics"]["volume"] / before["hydrostatics"]["volume"] <= 1.005
    assert 1.2 <= again["hydrostatics"]["gm"] <= 3 and max(values(again, "<b>$x^{$")) <= 1.4
    for name in ("slams", "bow", "roll"):
        np.testing.assert_allclose(values(again, name), values(result["after"], name), rtol=1e-9)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;$x" in page and "<b>" not in page and page.count("data:image") >= 2


@pytest.mark.slow
def test_an_infeasible_design_is_saved_and_exits_1(tmp_path):
    study = write(
        tmp_path,
        design(
            criteria__bow__limit=0.5, design__variables={"sea.hs": [6, 9]}, design__refine=False
        ),
    )
    done = run("optimize", study, "--out", tmp_path / "out")
    assert done.exit_code == 1 and "bow is" in done.stderr and "limit of 0.5" in done.stderr
    assert not json.loads((tmp_path / "out" / "result.json").read_text())["feasible"]


def test_inputs_are_never_overwritten(tmp_path):
    assert run("init", tmp_path / "new").exit_code == 0
    text = (tmp_path / "new" / "study.toml").read_text(encoding="utf-8")
    study = write(tmp_path, design())
    for arguments in [
        ("init", tmp_path / "new"),
        *(("optimise", study, "--out", o) for o in (tmp_path, tmp_path / "new")),
    ]:
        assert run(*arguments).exit_code == 2
    assert (tmp_path / "new" / "study.toml").read_text(encoding="utf-8") == text


@pytest.mark.parametrize(
    "changes, words",
    [
        (dict(loading__draft=14.0), ["above the deck", "smaller draft"]),
        (dict(loading__draft=-1.0), ["below the keel", "deeper draft"]),
        (dict(loading__kg=12.0), ["GM is -3", "Lower kg"]),
        (dict(sea__hs=-2.0), ["sea: hs is -2", "0 to 40 m"]),
        (dict(sea__tz=7.0), ["tp and tz", "exactly one"]),
        (dict(sea__omega_range=[2.0, 1.0]), ["omega_range", "Sort"]),
        (dict(criteria__slams__x=200.0), ["criteria.slams", "outside the ship"]),
        (dict(criteria__slams__kind="slaming"), ["Did you mean 'slamming'"]),
        (dict(criteria__slams__threshold_velocity="fast"), ["threshold_velocity", "'ochi'"]),
        (dict(criteria__bow__at=[1, 2]), ["criteria.bow.at", "3 numbers"]),
        (
            dict(loading__draft=None, loading__draught=8),
            ["'loading.draught'", "Did you mean 'draft'"],
        ),
        (dict(hull__file="lost.csv"), ["lost.csv", "No such file"]),
        (dict(hull__length_pp=46.0), ["length_pp", "ft"]),
        (dict(format=2), ["format 1", "Upgrade"]),
        (dict(sea=None), ["[sea]"]),
        (dict(design__variables={"loading.draft": [9, 7]}), ["crossed", "lower first"]),
        (dict(design__variables={"hull.beam_scal": [1, 2]}), ["Did you mean 'hull.beam_scale'"]),
        (dict(design__variables={"hull.beam_scale": [-1, 2]}), ["beam_scale is -1", "range"]),
        (dict(design__constraints={"gm": [3, 1]}), ["gm", "crossed"]),
        (dict(design__minimise="slam"), ["Did you mean 'slams'"]),
    ],
)
def test_bad_input_exits_2_with_the_cause_and_the_remedy(tmp_path, changes, words):
    done = run("optimise", write(tmp_path, design(**changes)), "--out", tmp_path / "out", "--json")
    assert done.exit_code == 2 and done.stdout == "" and not (tmp_path / "out").exists()
    assert all(word in done.stderr for word in ["study.toml", *words]), done.stderr


def test_nan_offsets_name_their_line(tmp_path):
    study = write(tmp_path, cargo())
    lines = (tmp_path / "cargo.csv").read_text().splitlines()
    lines[30] = "3.7795,nan,6.0"
    (tmp_path / "cargo.csv").write_text("\n".join(lines))
    done = run("evaluate", study)
    assert done.exit_code == 2 and "cargo.csv, line 31" in done.stderr


def test_negative_gm_only_warns_in_head_seas(tmp_path):
    result = run_json(
        "evaluate",
        write(
            tmp_path,
            cargo(
                loading__kg=12.0, operation__heading_deg=[180, 0], operation__speed_knots=[0, 20]
            ),
        ),
    )
    assert any("GM is" in text for text in result["warnings"])
    assert any("keeps pace" in text for text in result["warnings"])
    assert all(np.isfinite(values(result, "bow")))


@pytest.mark.slow
def test_sea_and_swell_from_a_study_add_their_variances(tmp_path):
    omega = np.linspace(0.3, 0.7, 81)
    density = np.asarray(diffsea.Sea.jonswap(3.0, 14.0).density(omega))
    rows = np.c_[omega / 2 / np.pi, density * 2 * np.pi]
    np.savetxt(tmp_path / "swell.csv", rows, delimiter=",", header="frequency (Hz),density")
    swell = {"file": "swell.csv", "direction_deg": -60}
    both = run_json("evaluate", write(tmp_path, cargo(sea__components={"swell": swell})))
    wind = run_json("evaluate", write(tmp_path, cargo()))
    alone = {"spectrum": "jonswap", "hs": 3.0, "tp": 14.0, "omega_range": [0.3, 0.7]}
    swell = run_json(
        "evaluate", write(tmp_path, cargo(sea=alone, operation__heading_deg=[120, 90]))
    )
    for name in ("bow", "roll"):
        np.testing.assert_allclose(
            values(both, name), np.hypot(values(wind, name), values(swell, name)), rtol=2e-3
        )
