"""Strip theory at rest against Capytaine's three-dimensional results in tests/data."""

import numpy as np
from cases import comparisons, peers, reference

from checks.parts import Check, Part, cells, legend_above, panels, picture, span, table, worst

COLUMNS = ("heave", "pitch", "pitch, λ ≥ L", "sway", "roll", "yaw")


def differences(name, omega, strips, panelled):
    """Amplitude differences over the peak in the order of COLUMNS, and that of the bending peak."""
    case = reference.case(name)
    long = peers.length_ratio(omega, case["length_pp"]) >= 0.999
    away = abs(omega / case["pdstrip"]["roll_resonance_rad_s"] - 1) >= 0.15
    every = np.ones_like(long)
    found = []
    for dof, keep in ((2, every), (4, every), (4, long), (1, away), (3, away), (5, away)):
        a, b = (abs(values[:, dof, keep]) for values in (strips, panelled))
        found.append(abs(a - b).max() / b.max())
    a, b = (abs(values[:, peers.BENDING]).max() for values in (strips, panelled))
    return [*found, a / b - 1]


def measure(inputs):
    errors, resonance, curves = {"diffsea": [], "PDSTRIP": []}, [], {}
    for name in peers.HULLS:
        omega, speeds, headings, theirs = peers.stored(name, "capytaine")
        same, _, all_headings, pdstrip = peers.stored(name, "pdstrip")
        np.testing.assert_allclose(same, omega, rtol=1e-4)
        ours = peers.computed(name, omega, speeds, headings)[0]
        errors["diffsea"].append(differences(name, omega, ours, theirs[0]))
        pdstrip = pdstrip[0, np.isin(all_headings, headings)]
        errors["PDSTRIP"].append(differences(name, omega, pdstrip, theirs[0]))
        peaks = [reference.case(name)[p]["roll_resonance_rad_s"] for p in ("pdstrip", "capytaine")]
        resonance.append((1 + comparisons.roll_resonance_error(name)) * peaks[0] / peaks[1] - 1)
        curves[name] = omega, ours[-1], theirs[0, -1]
    errors = {program: np.array(rows) for program, rows in errors.items()}
    return dict(errors=errors, resonance=worst(resonance), curves=curves)


def report(results):
    figure, axes = panels(3, 3, 2.2)
    for row, (name, (omega, ours, theirs)) in zip(axes, results["curves"].items(), strict=True):
        peers.draw(row, name, omega, ours, label="diffsea, 180°")
        peers.draw(row, name, omega, theirs, "ko", ms=3, label="Capytaine")
    legend_above(figure, axes[0, 0])
    text = f"""
        The same hulls at rest, at 90°, 135° and 180°, against a 3-D panel method. Differences are
        of amplitude, over the peak at any heading; sway, roll and yaw are away from roll resonance,
        whose frequency differs by {abs(results["resonance"]):.1%}. The 3-D bending is our
        integration of Capytaine's pressures."""
    rows = [
        [program, *cells(e[:, :-1].max(axis=0), ".1%"), span(e[:, -1], "+.0%")]
        for program, e in results["errors"].items()
    ]
    e = results["errors"]["diffsea"]
    checks = [
        Check("Heave at rest", "Capytaine", worst(e[:, 0])),
        Check("Pitch at rest", "Capytaine", worst(e[:, 1])),
        Check("Sway, roll and yaw at rest", "Capytaine", worst(e[:, 3:6])),
        Check("Peak of midship bending", "Capytaine", worst(e[:, 6]), style="+.0%"),
    ]
    grid = table(["", *COLUMNS, "bending peak"], rows)
    blocks = [text, grid, picture("capytaine", "Head seas beside Capytaine")]
    return Part("Capytaine", blocks, checks, dict(capytaine=figure))
