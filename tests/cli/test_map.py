"""The command that maps a criterion over a deck."""

import csv

import pytest
from cases.study_files import cargo, run, run_json, write


@pytest.mark.slow
def test_the_map_command_agrees_with_evaluate_on_a_scaled_ship(tmp_path):
    settings = cargo(hull__length_scale=1.1, hull__beam_scale=0.95, hull__depth_scale=1.05)
    study = write(tmp_path, settings)
    result = run_json("map", study, "--out", tmp_path / "map.csv")
    with (tmp_path / "map.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == sum(len(r["value"]) for r in result["results"])
    row = rows[-60]
    settings["criteria"]["bow"]["at"] = [float(row[f"{axis}_m"]) for axis in "xyz"]
    there = run_json("evaluate", write(tmp_path, settings))["results"][7]
    assert float(row["value"]) == pytest.approx(there["value"])

    assert run("map", study, "--out", tmp_path / "map.png").exit_code == 0
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    for name, message in dict(roll="has no point", bo="Did you mean 'bow'").items():
        refused = run("map", study, "--criterion", name)
        assert refused.exit_code == 2 and message in refused.stderr
