"""Roll beside measurements: the KVLCC2's free decay, and the S175 in regular waves."""

import jax.numpy as jnp
import numpy as np

import diffsea
from cases import comparisons, powering, reference
from diffsea import DecayDamping, Foil, Ikeda

PEAKS, RATIOS = "tank/kvlcc2_decay_peaks.csv", "tank/kvlcc2_decay_damping.csv"
S175 = "tank/s175_motions.csv"
FILES = [PEAKS, RATIOS, S175, powering.SHIPS["KVLCC2"][0], powering.SHIPS["S175"][0]]
KNOTS = 0.0, 15.5
AMPLITUDES = np.radians([2.0, 3.0, 5.0, 7.0, 9.0])
MODEL_SCALE = Ikeda(viscosity=1.14e-6 * 68**1.5)
FITTINGS = "no rudder", "rudder held", "autopilot"


def fitted(public, knots):
    """To the peaks of the first run at that speed."""
    rows = reference.table(public / PEAKS)
    run = rows["run"][rows["speed_knots"] == knots][0]
    peaks = np.radians(rows["roll_deg"][rows["run"] == run])
    return DecayDamping.from_peaks(peaks, speed=knots * diffsea.KNOT)


def measured_decay(public, knots):
    """Each swing's amplitude and damping ratio, and the mean period."""
    rows = reference.table(public / RATIOS)
    rows = rows[rows["speed_knots"] == knots]
    return (
        np.radians(rows["amplitude_deg"]),
        rows["damping_ratio"],
        rows["period_full_scale_s"].mean(),
    )


def near(amplitudes, ratios):
    """The mean of the swings within a fifth of each of AMPLITUDES."""
    return np.array([ratios[np.abs(amplitudes / a - 1) < 0.2].mean() for a in AMPLITUDES])


def computed_decay(public, damping, knots, amplitudes=AMPLITUDES):
    """The KVLCC2's whole damping ratio, and its period."""
    hull, speed = powering.ship(public, "KVLCC2").hull, jnp.asarray(knots * diffsea.KNOT)
    ship = diffsea.Ship(hull, draft=20.8, kg=18.6, gyradii=[23.2, 80, 80], roll_damping=damping)
    model = diffsea.StripModel(ship)
    (omega, waves), held = model.free_roll(speed), model.natural_frequencies[1]
    viscous = model.roll_law(speed)[0].regular(amplitudes) * omega / held
    return np.asarray(viscous + waves), float(2 * np.pi / omega)


def s175(public, fitting):
    """VERES's loading. The keels and the rudder are assumed."""
    rudder = Foil.rudder(at=[0, 0, 4.5], span=7.7, chord=4.2, autopilot=fitting == "autopilot")
    ship = diffsea.Ship(
        powering.ship(public, "S175").hull,
        draft=9.5,
        kg=9.55,
        gyradii=[8.331, 42, 42],
        roll_damping=Ikeda(bilge_keel_height=0.45, bilge_keel_length=43.75),
        foils={} if fitting == FITTINGS[0] else dict(rudder=rudder),
    )
    return diffsea.StripModel(ship)


def s175_roll(model, heading_deg, frequencies):
    """Over the wave's slope at Fn 0.275, for each ω√(L/g)."""
    omega = frequencies * np.sqrt(9.81 / 175)
    raos = comparisons.raos(model, omega, 0.275 * np.sqrt(9.81 * 175), np.radians(heading_deg))
    return np.abs(raos[3]) * 9.81 / omega**2


def s175_measured(public):
    """ω√(L/g) and the roll, by heading and laboratory."""
    rows = reference.table(public / S175)
    rows = rows[rows["dof"] == "roll"]
    found = {}
    for heading, laboratory in dict.fromkeys(rows[["heading_deg", "laboratory"]].tolist()):
        own = rows[(rows["heading_deg"] == heading) & (rows["laboratory"] == laboratory)]
        found[heading, laboratory] = own["omega_sqrt_L_over_g"], own["value"]
    return found
