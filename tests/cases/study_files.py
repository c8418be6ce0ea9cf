"""Small study files, and the command line run in this process."""

import json
import os
import shutil

import tomli_w
from typer.testing import CliRunner

from cases.reference import DATA
from diffsea.cli.options import app

COARSE = dict(panels=8, section_frequencies=10, load_frequencies=12, frequencies=48)
# For a scatter diagram, at a seventeenth of the work.
LONG_CRESTED = dict(period_kind="tp", spreading="none")


def cargo(**changes):
    """Settings, with `changes` such as loading__draft=7. None removes a key."""
    settings = {
        "format": 1,
        "hull": {"file": "cargo.csv", "length_pp": 151.18},
        "loading": {
            "draft": 8.0,
            "kg": 7.41,
            "gyradii": [8.066, 37.795, 37.795],
            "roll_damping_ratio": 0.05,
        },
        "solver": dict(COARSE),
        "operation": {"speed_knots": [0, 12], "heading_deg": [180, 150]},
        "sea": {"spectrum": "bretschneider", "hs": 8.0, "tp": 10.0, "omega_range": [0.25, 1.6]},
        "criteria": {
            "slams": {"kind": "slamming", "x": 143.6},
            "bow": {"kind": "acceleration", "at": [143.6, 0, 13]},
            "roll": {"kind": "motion", "dof": "roll"},
        },
    }
    for path, value in changes.items():
        *tables, key = path.split("__")
        table = settings
        for name in tables:
            table = table.setdefault(name, {})
        table[key] = value
        if value is None:
            del table[key]
    return settings


def write(folder, settings, name="study.toml"):
    shutil.copyfile(DATA / "cargo" / "offsets.csv", folder / "cargo.csv")
    (folder / name).write_text(tomli_w.dumps(settings), encoding="utf-8")
    return folder / name


def run(*arguments):
    return CliRunner().invoke(app, [os.fspath(a) for a in arguments], catch_exceptions=False)


def run_json(*arguments, code=0):
    result = run(*arguments, "--json")
    assert result.exit_code == code, result.stderr
    return json.loads(result.stdout)


def values(result, name, key="value"):
    return [row[key] for row in result["results"] if row["criterion"] == name]


def on_raos(**changes):
    """A study that compiles in a moment, for tests of what is done with its results."""
    settings = cargo(hull=None, loading=None, **changes)
    settings["raos"] = dict(file=str(DATA / "format_1" / "raos.csv"), length_pp=120.0)
    settings["operation"]["speed_knots"], settings["sea"]["omega_range"] = 12, [0.5, 0.8]
    return settings | dict(criteria=dict(pitch=dict(kind="motion", dof="pitch")))
