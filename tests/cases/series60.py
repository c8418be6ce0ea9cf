"""Todd's Series 60: the change in resistance as the LCB moves, in the tank and as computed."""

import numpy as np

import diffsea
from cases.reference import table

LENGTH, FROUDE = 121.92, 0.30005  # Fn over the speed-length ratio
# Each block coefficient's parent, and a speed-length ratio at which such ships work.
FAMILIES = {
    0.6: (4210, 0.9),
    0.65: (4211, 0.8),
    0.7: (4212, 0.75),
    0.75: (4213, 0.65),
    0.8: (4214, 0.6),
}
FINE, FULL = (0.6, 0.65, 0.7), (0.75, 0.8)
FILES = [f"series60/{name}.csv" for name in ("tank", *range(4210, 4232))]


def working(block):
    return FAMILIES[block][1] + np.array([-0.05, 0.0, 0.05])


def changes(public, block, ratios):
    """For each variant, its shift of the LCB in percent of Lpp, and the relative change from the
    parent at these speed-length ratios: measured, by Holtrop, and by panels with each weight.
    """
    tank, speeds = table(public / FILES[0]), FROUDE * ratios * np.sqrt(9.81 * LENGTH)

    def solved(model):
        rows = tank[tank["model"] == model]
        hull = diffsea.read_hull(public / f"series60/{model}.csv", length_pp=LENGTH)
        ship = diffsea.Ship(hull, draft=rows["draft"][0], kg=5.0)
        measured = np.interp(ratios, rows["speed_length"], rows["circle_c"])
        waves = diffsea.wave_resistance(ship, speed=speeds, stern_weight=[0.5, 1.0]).T
        return rows["lcb"][0], measured, diffsea.resistance(ship, speed=speeds), waves

    (lcb, measured, calm, waves), found = solved(parent := FAMILIES[block][0]), {}
    for model in sorted(set(tank["model"][tank["cb"] == block]) - {parent}):
        new = solved(model)
        holtrop = np.asarray(new[2].total / calm.total - 1)
        usual, whole = (
            holtrop + (more - (new[2].wave - calm.wave)) / calm.total for more in new[3] - waves
        )
        found[int(model)] = new[0] - lcb, np.array([new[1] / measured - 1, holtrop, usual, whole])
    return found


def rms_errors(variants):
    """In points: of no change at all, of Holtrop's, and of the panels' with each weight."""
    measured, *computed = np.concatenate([change for _, change in variants.values()], axis=1)
    return [100 * np.sqrt(np.mean((c - measured) ** 2)) for c in (0.0, *computed)]
