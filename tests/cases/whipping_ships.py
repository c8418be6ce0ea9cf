"""Ships in head seas that make them whip."""

import jax
import numpy as np

import diffsea
from cases import girder_simulation as girder
from cases import powering, reference
from diffsea import whipping
from diffsea.whipping import asymmetry

EXCEEDANCES = np.array([1e-1, 1e-2, 1e-3])
# Hs, Tp, the speed in m/s and the girder's frequency in Hz, which is a guess.
DUTIES = {
    "cargo ship in ballast": (5.0, 10.0, 6.0, 1.4),
    "frigate": (6.0, 9.5, 9.0, 1.8),
    "DTMB 5415": (7.0, 10.0, 9.0, 1.6),
    "KCS at 8 m": (8.0, 12.0, 9.0, 0.8),
    "KVLCC2 in ballast": (10.0, 14.0, 7.0, 0.6),
}


def ship(name, public=None):
    if name in ("cargo ship in ballast", "frigate"):
        loading = {} if name == "frigate" else dict(draft=6.0)
        return reference.ship(name.split()[0], every=2, **loading)
    real = powering.ship(public, "DTMB 5415" if "DTMB" in name else name.split()[0])
    light = dict(KCS=dict(draft=8.0, kg=12.0), KVLCC2=dict(draft=9.8, trim=3.0, kg=13.0))
    loading = light.get(name.split()[0], dict(draft=real.draft, kg=real.kg))
    return diffsea.Ship(real.hull.resampled(stations=41, points=32), **loading)


@jax.jit
def sagging(ship, hs, tp, speed, hertz):
    """The sagging moment amidships, the slams, and the relative motions along the bow."""
    sea, length = diffsea.Sea.bretschneider(hs, tp, omega_range=[0.25, 1.6]), ship.hull.length_pp
    motions = diffsea.respond(ship, sea, speed=speed, heading=np.pi)
    beam = whipping.hull_beam(motions.vessel, frequency=2 * np.pi * hertz)
    slams = whipping.predict_slams(motions, beam, slam_x=0.95 * length, x=length / 2)
    along = asymmetry.relative_motions(motions, whipping.forebody(ship))
    return motions.bending_moment(length / 2).combine(-np.ones(1)), slams, along


def damage_rate(wave, slams):
    """Σ range³ a second, as predicted."""
    keys = dict(slams=slams, section_modulus=1.0, curve=whipping.SNCurve(0.0))
    return 1e18 * float(whipping.fatigue_rate(wave, **keys))


def levels(wave, slams):
    """The moments that a wave cycle exceeds with the EXCEEDANCES."""
    periods = wave.zero_crossing_period() / EXCEEDANCES
    return np.array([whipping.largest_total(wave, slams=slams, duration=t) for t in periods])


def simulated(ship, wave, slams, along, records):
    return girder.from_the_hull(ship, slams.beam, wave, along, ship.hull.length_pp / 2, records)
