"""PDSTRIP's stored results in tests/data, and the gap between diffsea's two theories."""

import numpy as np
from cases import comparisons, peers, reference, sections

import diffsea
from checks.parts import Check, Part, legend_above, panels, picture, series, worst

FAST = 10.0


def bending_error(name, omega, speeds, headings, theirs, ours):
    long = peers.length_ratio(omega, reference.case(name)["length_pp"]) >= 0.499
    ahead = np.degrees(headings) > 134
    theirs, ours = (a[:, ahead, peers.BENDING][..., long] for a in (theirs, ours))
    return (abs(ours - theirs).max(axis=(1, 2)) / abs(theirs).max(axis=(1, 2))).max()


def theory_gaps(name, omega, speeds, headings):
    """(difference, hull, motion, speed) for heave and pitch."""
    speeds = np.union1d(speeds[speeds > 0], FAST)
    stf, soeding = (
        comparisons.rao_grid(comparisons.model(name, solver), omega, speeds, headings)
        for solver in (diffsea.Solver(), comparisons.SOEDING)
    )
    keep = comparisons.comparable(omega, speeds, headings, reference.case(name)["length_pp"])
    gaps = comparisons.worst(stf, soeding, keep)
    return [(gaps[d][i], name, d, u) for d in ("heave", "pitch") for i, u in enumerate(speeds)]


def section_errors():
    """Added mass with damping against PDSTRIP's, and damping against the energy radiated."""
    peer, energy = [], []
    for shape, modes in {"semicircle": 2, "rectangle_BT2": 4}.items():
        rows = sections.TABLE[sections.TABLE["shape"] == shape]
        added, potential, normals = sections.flow(*sections.SHAPES[shape])
        for mode, ours in zip(("22", "33", "44", "24")[:modes], 1025 * added.T, strict=False):
            theirs = rows[f"a{mode}"] - 1j * rows[f"b{mode}"] / rows["omega_rad_s"]
            peer.append(abs(ours - theirs).max() / abs(theirs).max())
        pressure, radiated = 2 * np.sum(potential.imag * normals, axis=2), -added.imag[:, :3]
        energy.extend((abs(pressure - radiated).max(axis=0) / radiated.max(axis=0))[:modes])
    return worst(peer), worst(energy)


def measure(inputs):
    errors, gaps, curves = [], [], {}
    for name in peers.HULLS:
        *axes, theirs = peers.stored(name, "pdstrip")
        ours = peers.computed(name, *axes)
        errors.append(comparisons.pdstrip_errors(name))
        errors[-1]["resonance"] = comparisons.roll_resonance_error(name)
        errors[-1]["bending"] = bending_error(name, *axes, theirs, ours)
        gaps += theory_gaps(name, *axes)
        curves[name] = axes[0], axes[1], theirs[:, -1], ours[:, -1]
    found = {key: worst([e[key] for e in errors]) for key in errors[0]}
    seas = [comparisons.irregular_errors(name) for name in ("cargo", "frigate")]
    found["slams"] = worst([sea.pop("slams_per_hour") for sea in seas])
    found["rms"] = worst([list(sea.values()) for sea in seas])
    found["sections"], found["energy"] = section_errors()
    return dict(errors=found, gap=max(gaps), curves=curves)


def plot(curves):
    figure, axes = panels(2, 3, 2.5)
    for row, name in zip(axes, ("cargo", "frigate"), strict=True):
        omega, speeds, theirs, ours = curves[name]
        for colour, i in (("C0", 0), ("C1", -1)):
            label = "at rest" if i == 0 else "highest speed"
            peers.draw(row, name, omega, ours[i], colour, label=f"soeding, {label}")
            peers.draw(row, name, omega, theirs[i], f"{colour}o", ms=3, label="PDSTRIP")
        row[0].set_ylabel(f"180°, at 0 and {speeds[-1]:.1f} m/s")
    legend_above(figure, axes[0, 0])
    return figure


def report(results):
    e, (gap, hull, dof, speed) = results["errors"], results["gap"]
    vertical, lateral = [e["heave"], e["pitch"]], [e["sway"], e["roll"], e["yaw"]]
    text = f"""
        Three hulls at every stored speed and heading, with `soeding`, which is PDSTRIP's theory.
        Differences are complex, over the peak of that motion at that speed, for λ/L ≥ 0.5 and ωe ≥
        2U/L. Heave and pitch differ by {series(vertical, ".1%")}. At rest and away from roll
        resonance, sway, roll and yaw differ by {series(lateral, ".1%")}; the resonance's frequency
        by {abs(e["resonance"]):.1%}. The sections' damping is within {e["energy"]:.1%} of the
        energy they radiate. Up to {FAST:g} m/s, `stf` is furthest from `soeding` in the {dof} of
        `{hull}` at {speed:.3g} m/s."""
    checks = [
        Check("Heave and pitch, three hulls", "PDSTRIP", worst(vertical)),
        Check("Sway, roll and yaw at rest", "PDSTRIP", worst(lateral)),
        Check("Midship bending, 135° to 180°", "PDSTRIP", e["bending"]),
        Check("RMS values in irregular seas", "PDSTRIP", e["rms"], "+.1%"),
        Check("Slams an hour", "PDSTRIP", e["slams"], "+.1%"),
        Check("Semicircle and rectangle", "PDSTRIP", e["sections"]),
        Check("`stf` at speed, heave and pitch", "`soeding`", gap, style=".0%"),
    ]
    blocks = [text, picture("pdstrip", "Head seas beside PDSTRIP")]
    return Part("PDSTRIP", blocks, checks, dict(pdstrip=plot(results["curves"])))
