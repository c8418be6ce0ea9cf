"""A stand-in for the Liberty model of Szebehely, Todd and Lum (1956), whose lines are lost.

It is at full size, with her length, beam, drafts and gyradius. Depth, KG and flare are guesses.
"""

import jax.numpy as jnp
import numpy as np

import diffsea

FOOT, G, SCALE = 0.3048, 9.81, 5.5 / 416
LENGTH, BEAM, DESIGN, BALLAST, DEPTH = 416 * FOOT, 56.9 * FOOT, 27.3 * FOOT, 15.9 * FOOT, 11.4
GYRADIUS = 1.394 / 5.5 * LENGTH
# The model's weights in ballast and at the design draft, as volumes of fresh water at full size.
VOLUMES = np.array([38.19, 70.12]) * 0.45359237 / 1000 / SCALE**3
PERIODS = np.array([0.70, 0.65]) / SCALE**0.5  # of heave and pitch, in ballast
# The waterline's fullness, and the squareness of the sections at the bow and amidships.
# checks/liberty.py fits them to those four figures, and to nothing else.
FITTED = (4.85, 1.23, 7.78)


def stand_in(form=FITTED):
    """Sections are superellipses."""
    fullness, bow, middle = form
    along, angle = np.linspace(0, 1, 41)[:, None], np.linspace(0, np.pi / 2, 19)[None]
    end, up = np.abs(2 * along - 1), np.linspace(0, 1, 7)[None, 1:]
    ends = np.where(along < 0.5, 1.8, bow)
    power, waterline = 2 / (ends + (middle - ends) * (1 - end**2) ** 3), 1 - end**fullness
    y = np.c_[waterline * np.sin(angle) ** power, waterline + end**3 * up**2 / 4]
    z = DESIGN * (1 - np.cos(angle).round(12) ** power)
    z = np.c_[z, np.tile(DESIGN + (DEPTH - DESIGN) * up, (along.size, 1))]
    return diffsea.Hull(LENGTH * along[:, 0], y * BEAM / 2, z, length_pp=LENGTH)


def ship(form=FITTED, draft=BALLAST):
    return diffsea.Ship(stand_in(form), draft=draft, kg=6.0, gyradii=[6.4, GYRADIUS, GYRADIUS])


def wave(ratio, froude, steepness=23):
    """The keywords of a regular wave of λ/L = `ratio`, and λ/h = `steepness`."""
    length, speed = ratio * LENGTH, froude * np.sqrt(G * LENGTH)
    return dict(
        omega=jnp.sqrt(2 * np.pi * G / length), amplitude=length / steepness / 2, speed=speed
    )
