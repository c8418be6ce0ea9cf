"""Speed loss at a constant tow force: Szebehely, Todd and Lum (1956), Figs. 21 and 22.

The hull is the stand-in of `liberty`, at the size of their model. The force is that which gives
their still-water speed by Holtrop's method. Nothing is tuned to their losses.
"""

import jax
import liberty_ship as liberty
import numpy as np

import diffsea
from checks.parts import Check, Part, panels, picture, series, worst

SCALE, POUND = 5.5 / 416, 4.448
RATIOS, SPEEDS = np.linspace(0.6, 2.0, 57), np.linspace(0.0, 1.5, 61)
# By the tow force in lb: the still-water speed in knots, the greatest loss, and its λ/L.
MEASURED = {0.4: (1.96, 0.61, 0.95), 1.2: (2.65, 0.34, 1.19)}


@jax.jit
def forces(ship):
    """The calm resistance at SPEEDS, and the added resistance there at RATIOS."""
    omega = np.sqrt(2 * np.pi * 9.81 / (RATIOS * SCALE * liberty.LENGTH))
    model = diffsea.StripModel(ship)
    added = jax.vmap(lambda u: diffsea.added_resistance(model, omega, speed=u, heading=np.pi))
    return diffsea.resistance(ship, speed=SPEEDS, correlation_allowance=0.0).total, added(SPEEDS)


def losses(calm, added, force, steepness):
    """From still water the model slows until the force first suffices."""
    total = calm[:, None] + added * (RATIOS * SCALE * liberty.LENGTH / steepness / 2) ** 2
    falling = np.minimum.accumulate(total[::-1])[::-1]
    kept = np.array([np.interp(force, column, SPEEDS) for column in falling.T])
    return 1 - kept / np.interp(force, calm, SPEEDS)


def measure(inputs):
    hull = liberty.stand_in().scaled(length=SCALE, beam=SCALE, depth=SCALE)
    loading = dict(
        kg=6 * SCALE, gyradii=SCALE * np.array([6.4, *[liberty.GYRADIUS] * 2]), rho=1000.0
    )
    drafts = dict(ballast=liberty.BALLAST, design=liberty.DESIGN)
    found = {
        n: jax.device_get(forces(diffsea.Ship(hull, draft=SCALE * d, **loading)))
        for n, d in drafts.items()
    }
    tow = {
        lb: np.interp(m[0] * diffsea.KNOT, SPEEDS, found["ballast"][0])
        for lb, m in MEASURED.items()
    }
    return dict(
        tow=tow,
        by_force={lb: losses(*found["ballast"], force, 23) for lb, force in tow.items()},
        by_draft={name: losses(*pair, tow[1.2], 20) for name, pair in found.items()},
    )


def report(results):
    figure, (left, right) = panels(1, 2, 3.2, sharey=True)
    for i, (pounds, curve) in enumerate(results["by_force"].items()):
        knots, loss, ratio = MEASURED[pounds]
        left.plot(RATIOS, 100 * curve, f"C{i}", label=f"{knots} kn in still water")
        left.plot(ratio, 100 * loss, f"C{i}o", label="their greatest loss")
    for name, curve in results["by_draft"].items():
        right.plot(RATIOS, 100 * curve, label=f"{name} draft")
    left.set(title="Fig. 21: in ballast, λ/h = 23", xlabel="λ/L", ylabel="speed loss, %")
    right.set(title="Fig. 22: the greater force, λ/h = 20", xlabel="λ/L")
    for ax in (left, right):
        ax.legend(frameon=False)
    curves, (knots, theirs, places) = (
        results["by_force"].values(),
        np.transpose([*MEASURED.values()]),
    )
    ours = np.array([curve.max() for curve in curves])
    drafts = [f"{c.max():.0%} at the {name} draft" for name, c in results["by_draft"].items()]
    text = f"""
        Szebehely towed a Liberty model in ballast at a constant force. From {series(knots, "g")}
        knots it lost at most {series(theirs, ".0%")} of its speed, at λ/L = {series(places, "g")}.
        The untuned stand-in loses {series(ours, ".0%")}, at λ/L =
        {series([RATIOS[curve.argmax()] for curve in curves], ".2f")}. It needs
        {series([f / POUND for f in results["tow"].values()], ".2f")} lb for those speeds, where his
        model took {series(MEASURED, "g")}. He found nearly the same loss at both drafts. Here the
        greatest is {series(drafts)}.
        The waves are steep for a linear theory."""
    check = Check(
        "Liberty ship: greatest speed loss",
        "Szebehely's tank",
        worst(ours / theirs - 1),
        style="+.0%",
    )
    blocks = [text, picture("speed_loss", "Speed loss of a stand-in for the Liberty ship")]
    return Part("Resistance and power", blocks, [check], dict(speed_loss=figure))
