"""The command that counts events in a simulated sea."""

import numpy as np
import pytest
import xarray
from cases import long_runs
from cases.reference import table
from cases.study_files import cargo, run, run_json, write

from diffsea.study.analyses.simulation import _advance


@pytest.mark.slow
def test_simulate_counts_long_slides_and_names_what_it_skips(tmp_path):
    deck = dict(at=[75.0, 5.0, 18.0], mu=0.15)
    long = dict(kind="long_slides", mu_dynamic=0.13, distance=1.0) | deck
    wanted = dict(long=long, time=dict(kind="slide_duration", mu_dynamic=0.13) | deck)
    file = write(tmp_path, cargo(criteria=wanted, operation=dict(speed=3.0, heading_deg=90)))
    found = run_json("simulate", file, "--duration", "3e4", "--step", "0.05")
    (row,) = found["results"]
    assert found["skipped"] == ["time"] and row["events"] > 100
    assert row["simulated"] == pytest.approx(row["predicted"], rel=0.25)
    assert "count: time." in " ".join(run("simulate", file, "--duration", "50").stdout.split())


@pytest.mark.slow
def test_simulate_command(tmp_path, monkeypatch):
    monkeypatch.setattr("diffsea.study.analyses.simulation._advance", long_runs.optimised(_advance))
    burst = {"kind": "burst", "x": 143.6, "count": 2, "within": 10}
    study = write(
        tmp_path, cargo(criteria__pairs=burst, operation={"speed_knots": 12, "heading_deg": 150})
    )
    for row in run_json("simulate", study, "--duration", "1e5", "--step", "0.1")["results"]:
        margin = (row["high"] - row["low"]) / 2
        assert abs(row["simulated"] - row["predicted"]) < 2 * margin < 0.3 * row["predicted"]
    for name in ("h.csv", "h.nc"):
        result = run_json(
            "simulate", study, "--duration", "1000", "--step", "0.1", "--out", tmp_path / name
        )
    rows = table(tmp_path / "h.csv")
    assert rows.size == 10000 and rows["criteriaslams"].sum() == result["results"][0]["events"]
    with xarray.open_dataset(tmp_path / "h.nc") as data:
        np.testing.assert_allclose(data.heave_m.squeeze(), rows["heave_m"], atol=1e-8)
