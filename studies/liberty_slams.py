"""Slams of a Liberty-like hull in ballast, beside those of Szebehely, Todd and Lum (1956), ch. V.

The hull is a stand-in: a parametric form with the Liberty's length, beam and drafts, and none of
her lines. Depth, KG, transom and flare are guesses. The model's speed varied with the wave, and
only some values are given, so one speed serves here. Nothing is tuned to the measured slams.
"""

import jax
import numpy as np
from common import save
from matplotlib.figure import Figure

import diffsea
from diffsea import time_domain

FOOT, G = 0.3048, 9.81
LENGTH, BEAM, DESIGN, BALLAST = 416 * FOOT, 56.9 * FOOT, 27.3 * FOOT, 15.9 * FOOT
GYRADIUS = 1.394 / 5.5 * LENGTH
# The model's 38.19 lb, in fresh water of 62.4 lb/ft³.
VOLUME = 38.19 / 62.4 * (LENGTH / 5.5) ** 3
SPEED = 0.24 * np.sqrt(G * LENGTH)
RATIOS = np.linspace(0.7, 1.8, 12)


def wave(ratio, steepness=23):
    length = ratio * LENGTH
    return dict(omega=np.sqrt(2 * np.pi * G / length), amplitude=length / steepness / 2)


def main():
    hull = diffsea.parametric_ship(
        length_pp=LENGTH, beam=BEAM, draft=DESIGN, depth=11.4, fullness=1.0, transom=0.0, flare=0.3
    )
    ship = diffsea.Ship(hull, draft=BALLAST, kg=6.0, gyradii=[6.4, GYRADIUS, GYRADIUS])
    model = diffsea.StripModel(ship)
    print(f"Volume {model.hydrostatics.volume:.0f} m³; the paper's model scales to {VOLUME:.0f} m³")

    def run(ratio, steepness=23, **options):
        return time_domain.simulate(model, **wave(ratio, steepness), speed=SPEED, **options)

    figure = Figure(figsize=(12, 4.5), layout="constrained")
    left, right = figure.subplots(1, 2)
    columns = {}
    for method, colour in (("strip", "C0"), ("szebehely", "C1")):
        history = jax.device_get(run(5 / 5.5, 16.7, method=method))
        left.plot(history.time[-1601:], history.bow_acceleration[-1601:] / G, colour, label=method)
        runs = [run(ratio, method=method) for ratio in RATIOS]
        columns[f"{method}: slam"] = np.array([h.slam_peak for h in runs]) / G
        columns[f"{method}: total"] = np.array([h.peak for h in runs]) / G
        right.plot(RATIOS, columns[f"{method}: slam"], colour, label=f"{method}: slam")
        right.plot(RATIOS, columns[f"{method}: total"], colour + ":", label=f"{method}: total")
    quick = [time_domain.slam_estimate(model, **wave(ratio), speed=SPEED) for ratio in RATIOS]
    columns["eq. 10"] = np.array(quick) / G
    right.plot(RATIOS, columns["eq. 10"], "C2", label="eq. 10")
    right.axhspan(1.5, 4, color="0.92", label="measured slams, 1.5 g to 4 g")
    right.plot([0.91, 1.5], [2, 1.5], "ko", label="measured maxima at Fn 0.21, 0.24")
    left.set(xlabel="time (s)", ylabel="bow acceleration (g)", title="λ/L = 0.91, λ/h = 16.7")
    right.set(xlabel="λ/L", ylabel="peak at the bow (g)", title="λ/h = 23")
    figure.suptitle("A stand-in for the Liberty ship, in ballast at Fn 0.24")
    left.legend()
    right.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    save(figure, "liberty_slams")

    print(" λ/L" + "".join(f"{name:>18}" for name in columns))
    for i, ratio in enumerate(RATIOS):
        print(f"{ratio:4.1f}" + "".join(f"{column[i]:18.2f}" for column in columns.values()))
    for method in ("strip", "szebehely"):
        fine = run(1.2, method=method, periods=16, steps=1600, strips=400).slam_peak / G
        print(f"{method}: slam of {fine:.2f} g at λ/L = 1.2 with twice the periods, steps, strips")


if __name__ == "__main__":
    main()
