"""The S175 container ship against ShipX VERES."""

import numpy as np
from cases import comparisons, peers

import diffsea
from checks.parts import Check, Part, legend_above, panels, picture, series, worst

PUBLIC_FILES = ["s175/veres.csv", "s175/offsets.csv"]


def measure(inputs):
    omega, speeds, headings, theirs = comparisons.read_raos(inputs.public / PUBLIC_FILES[0])
    model = diffsea.StripModel(comparisons.s175(inputs.public))
    ours = comparisons.rao_grid(model, omega, speeds, headings)
    errors = comparisons.worst(ours, theirs, True)
    return dict(
        errors=[errors[dof].max() for dof in ("heave", "pitch")],
        speeds=speeds,
        headings=np.degrees(headings),
        curves=(omega, abs(ours[:, -1]), abs(theirs[:, -1])),
    )


def report(results):
    (omega, ours, theirs), speeds, headings = (results[k] for k in ("curves", "speeds", "headings"))
    figure, axes = panels(1, 2)
    ratio = peers.length_ratio(omega, 175.0)
    near = ratio < 4
    scales = {"heave, z/ζ": (peers.HEAVE, 1), "pitch, θ/kζ": (peers.PITCH, omega**2 / 9.81)}
    for ax, (title, (dof, scale)) in zip(axes, scales.items(), strict=True):
        for colour, i in enumerate((0, len(speeds) // 2, -1)):
            label = f"stf, {speeds[i]:.1f} m/s"
            ax.plot(ratio[near], (ours[i, dof] / scale)[near], f"C{colour}", label=label)
            points = (theirs[i, dof] / scale)[near]
            ax.plot(ratio[near], points, f"C{colour}o", ms=3, label="VERES")
        ax.set(title=f"S175, {headings[-1]:.0f}°: {title}", xlabel="λ/L")
    legend_above(figure, ax)
    text = f"""
        The S175 by `stf` against ShipX VERES (results from cybergalactic/MSS), at {len(speeds)}
        speeds, headings of {headings[0]:.0f}° to {headings[-1]:.0f}° and every frequency: heave and
        pitch differ by {series(results["errors"], ".1%")} of the peak. No peer checks `stf` at
        speed in following seas."""
    check = Check("S175: heave and pitch", "VERES", worst(results["errors"]))
    blocks = [text, picture("veres", "The S175 beside VERES")]
    return Part("VERES and WAMIT", blocks, [check], dict(veres=figure))
