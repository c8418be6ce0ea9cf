"""Run each of Ship-D's random hulls through a study: it gives plausible results, or is refused.

It needs DIFFSEA_PUBLIC_DATA, and exits with status 1 if any result is not plausible.
"""

import csv
import os
import sys
import time
from pathlib import Path

import common  # noqa: F401
import numpy as np

import diffsea
from diffsea.errors import without_warnings


def tables(file, length, draft, **keys):
    hull = dict(file=str(file), length_pp=length, has_deck=True, x_direction="forward", **keys)
    ship = diffsea.Study.from_dict(
        dict(hull=hull, loading=dict(draft=draft, kg=0), operation=dict(speed=0, heading_deg=0))
    ).ship()
    # A GM of a tenth of the beam, unless that would put G very low or above the deck
    h, depth = ship.hydrostatics, float(ship.hull.z.max())
    kg = float(np.clip(h.gm - 0.1 * h.beam, 0.3 * h.kb, 0.8 * depth))
    criteria = {dof: dict(kind="motion", dof=dof) for dof in ("heave", "pitch", "roll")}
    return dict(
        hull=hull,
        loading=dict(draft=draft, kg=kg),
        operation=dict(speed_knots=[0, 10], heading_deg=[180, 90]),
        sea=dict(spectrum="jonswap", hs=2.0, tp=9.0),
        criteria=criteria
        | dict(
            slams=dict(kind="slamming", x=0.85 * length),
            wet=dict(kind="deck_wetness", x=0.9 * length),
            bending=dict(kind="wave_bending"),
        ),
    )


def doubts(result, volume):
    """The waves have an RMS of 0.5 m, and an RMS slope of about 3°."""
    h = result["hydrostatics"]
    moment = 1025 * 9.81 * h["length_pp"] ** 2 * h["beam"] * 0.5
    most = dict(heave=1.5, pitch=6.0, roll=20.0, slams=1500.0, wet=1500.0, bending=0.1 * moment)
    if abs(h["volume"] / volume - 1) > 0.05:
        yield f"the volume is {h['volume']:.0f} m³, and the index has {volume:.0f}"
    for row in result["results"]:
        if not 0 <= row["value"] < most[row["criterion"]]:
            yield f"{row['criterion']} is {row['value']:.3g} at {row['heading_deg']:g}°"


def main():
    folder, start = Path(os.environ["DIFFSEA_PUBLIC_DATA"], "shipd"), time.perf_counter()
    counts = dict(plausible=0, refused=0, doubtful=0)
    for row in csv.DictReader((folder / "index.csv").read_text().splitlines()):
        try:
            with without_warnings():
                written = tables(folder / row["file"], float(row["Lwl"]), float(row["draft"]))
                result = diffsea.evaluate(diffsea.Study.from_dict(written))
            found = list(doubts(result, float(row["volume"])))
            counts["doubtful" if found else "plausible"] += 1
        except diffsea.InputError as error:
            found = [str(error).replace(f"{folder}/", "")]
            counts["refused"] += 1
        if found:
            print(f"{row['file']}: {'; '.join(found)}", flush=True)
    print(counts, f"in {time.perf_counter() - start:.0f} s")
    sys.exit(counts["doubtful"] > 0)


if __name__ == "__main__":
    main()
