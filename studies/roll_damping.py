"""Does the default grid resolve the roll resonance, whatever damping the sea settles on?"""

import itertools
import warnings

import numpy as np
from common import reference

import diffsea

warnings.simplefilter("ignore", diffsea.RangeWarning)
DAMPINGS = {
    "bare": diffsea.Ikeda(),
    "keels": diffsea.Ikeda(bilge_keel_height=0.4, bilge_keel_length=45.0),
}

for name, damping in DAMPINGS.items():
    ship = reference.ship("cargo", roll_damping=damping)
    models = [diffsea.StripModel(ship, diffsea.Solver(frequencies=n)) for n in (128, 4000)]
    errors, ratios = [], []
    for hs, speed, degrees in itertools.product((0.1, 3.0, 10.0), (0, 4, 10), (20, 60, 90, 150)):
        sea = diffsea.Sea.jonswap(hs, 12.0) + diffsea.Sea.jonswap(hs / 2, 7.0, direction=0.5)
        found = [diffsea.respond(m, sea, speed=speed, heading=np.radians(degrees)) for m in models]
        errors.append(found[0].motion("roll").std() / found[1].motion("roll").std() - 1)
        ratios.append(found[0].roll_damping_ratio)
    print(
        f"{name}: RMS roll within {np.abs(errors).max():.1e} of 4,000 lines in {len(errors)} "
        f"cases; viscous damping {np.min(ratios):.2%} to {np.max(ratios):.2%} of critical"
    )
