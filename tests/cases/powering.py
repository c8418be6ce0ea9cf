"""Resistance beside the tank's, on the ships of the public data."""

from functools import cache

import numpy as np

import diffsea
from cases.reference import table

G, RHO = 9.81, 1025.0
# The file, Lpp, draft, KG and the pitch gyradius over Lpp.
SHIPS = {
    "KCS": ("hulls/kcs.csv", 230.0, 10.8, 14.3, 0.25),
    "DTMB 5415": ("hulls/dtmb5415.stl", 142.0, 6.15, 7.55, 0.25),
    "S175": ("s175/s175.mgf", 175.0, 9.5, 9.55, 0.269),
    "KVLCC2": ("hulls/kvlcc2.stl", 320.0, 20.8, 18.6, 0.25),
}
CALM = {"KCS": "tank/kcs_calm.csv", "DTMB 5415": "tank/dtmb5415_calm.csv"}
WAVES = {"KCS": "tank/kcs_waves.csv", "S175": "tank/s175_added_resistance.csv"}
RATIOS = np.linspace(0.3, 2.2, 96)


@cache
def ship(public, name):
    file, length, draft, kg, kyy = SHIPS[name]
    hull = diffsea.read_hull(public / file, length_pp=length)
    gyradii = [0.8 * float(hull.y.max()), kyy * length, kyy * length]
    return diffsea.Ship(hull, draft=draft, kg=kg, gyradii=gyradii, roll_damping_ratio=0.08)


def calm_water(public, name, method="holtrop"):
    """Fn, and 1000 CT measured and computed, at the tank's Reynolds numbers."""
    rows, afloat, length = table(public / CALM[name]), ship(public, name), SHIPS[name][1]
    speed = rows["Fn"] * np.sqrt(G * length)
    tank = dict(viscosity=speed * length / rows["Re"], correlation_allowance=0.0)
    total = diffsea.resistance(afloat, speed=speed, method=method, **tank).total
    ours = 1000 * total / (RHO / 2 * speed**2 * afloat.hydrostatics.wetted_area)
    return rows["Fn"], rows["CT_x1000"], np.asarray(ours)


def calm_error(froude, measured, ours):
    return np.sqrt(np.mean((ours / measured - 1) ** 2))


def in_waves(public, name, method="strip"):
    """λ/L and R / (ρgζ²B²/L) as measured, and that as computed at RATIOS."""
    rows, afloat, length = table(public / WAVES[name]), ship(public, name), SHIPS[name][1]
    omega, speed = np.sqrt(2 * np.pi * G / (RATIOS * length)), rows["Fn"][0] * np.sqrt(G * length)
    force = diffsea.added_resistance(afloat, omega, speed=speed, heading=np.pi, method=method)
    scale = RHO * G * afloat.hydrostatics.beam**2 / length
    return rows["lambda_over_L"], rows["sigma_aw"], np.asarray(force / scale)


def short_wave_error(ratio, measured, ours):
    """The worst relative error in waves no longer than the ship."""
    errors = (np.interp(ratio, RATIOS, ours) / measured - 1)[ratio <= 1]
    return errors[np.abs(errors).argmax()]


def wave_errors(ratio, measured, ours):
    """That of the peak, and the RMS error over the measured peak."""
    misses = np.interp(ratio, RATIOS, ours) - measured
    return ours.max() / measured.max() - 1, np.sqrt(np.mean(misses**2)) / measured.max()
