"""Optimise cargo.toml, and have PDSTRIP check the hulls before and after.

python studies/cargo_design.py [--pdstrip PATH]
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pdstrip
from common import OUT, reference

from diffsea import Process, Sea, slamming
from diffsea.study import build
from diffsea.study.study import read_study

STUDY, BOW, SPEED = Path(__file__).with_name("cargo.toml"), 143.6, 12 * reference.KNOT


def by_pdstrip(executable, study):
    """RMS bow acceleration and slams an hour, from PDSTRIP's RAOs."""
    ship, omega = (
        build.ship(read_study(study).inputs.replace({"loading.roll_damping_ratio": 0.0})),
        np.linspace(0.25, 1.6, 136),
    )
    raos = pdstrip.run(executable, ship, omega, np.array([SPEED]), np.array([np.pi]), 19).raos[0, 0]
    lever, k = BOW - float(ship.hydrostatics.lcb), omega**2 / 9.81
    bow, encounter = raos[2] - lever * raos[4], omega + k * SPEED
    waves = Process.from_spectrum(omega, Sea.bretschneider(8.0, 10.0).density(omega))
    met = Process(
        encounter, waves.variance, np.array([bow, np.exp(1j * k * lever) - bow]), waves.bandwidth
    )
    slams = slamming.rate(
        met.channel(1),
        draft=ship.local_draft(BOW),
        threshold_velocity=slamming.ochi_threshold(151.18),
    )
    return np.array([met.channel(0).derivative(2).std(), 3600 * slams])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pdstrip", type=Path, metavar="PATH", help="PDSTRIP's executable")
    executable, out = parser.parse_args().pdstrip, OUT / "cargo"
    subprocess.run([sys.executable, "-m", "diffsea", "optimise", STUDY, "--out", out], check=True)
    result = json.loads((out / "result.json").read_text())
    found = {
        "diffsea": [
            np.array([r["value"] for r in result[s]["results"]]) for s in ("before", "after")
        ]
    }
    if executable:
        found["PDSTRIP"] = [by_pdstrip(executable, study) for study in (STUDY, out / "study.toml")]
    for program, (before, after) in found.items():
        for name, a, b in zip(("bow acceleration", "slams an hour"), before, after, strict=True):
            print(f"{program:8} {name:17} {a:7.3f} → {b:7.3f} ({b / a - 1:+.1%})")
    for name in ("volume", "resistance", "gm"):
        a, b = (result[s]["hydrostatics"][name] for s in ("before", "after"))
        print(f"{name:26} {a:7.4g} → {b:7.4g} ({b / a - 1:+.1%})")


if __name__ == "__main__":
    main()
