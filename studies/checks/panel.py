"""The panel method against towing tanks and Capytaine, with its convergence and gradients."""

import numpy as np
from cases import panel, peers, reference
from cases.real_ships import DOFS

import diffsea
from checks.parts import Check, Part, cells, legend_above, number, panels, picture, table, worst
from checks.real_ships import PUBLIC_FILES as _SHIPS
from diffsea.solvers.panel.model import PanelModel

PUBLIC_FILES = [*_SHIPS, "wigley_tank/motions.csv", "hulls/kvlcc2.stl"]
RATIOS = np.geomspace(0.4, 3.2, 64)
DRAWN = {"Wigley III": 0.3, "S175": 0.275, "KCS": 0.261, "DTMB 5415": 0.28}
MODELS = {"stf": diffsea.StripModel, "panel": PanelModel, "panel, still water": panel.StillWater}
GRIDS = (7, 14, 28, 56)


def convergence(ship, froude):
    """The worst change over the peak in heave and pitch, from each grid to the finest."""
    models = (PanelModel(ship, diffsea.Solver("panel", panels=count)) for count in GRIDS)
    *coarse, fine = (panel.motions(model, froude, 180, RATIOS) for model in models)
    return [[panel.over_peak(found[dof], fine[dof]) for dof in DOFS] for found in coarse]


def measure(inputs):
    tanks, errors, curves, rest = panel.tanks(inputs.public), {}, {}, {}
    for name, (ship, tank) in tanks.items():
        for label, solve in MODELS.items():
            errors[name, label] = panel.tank_errors(model := solve(ship), tank)
            curves[name, label] = panel.motions(model, DRAWN[name], 180, RATIOS)
    for name in peers.HULLS:
        omega, _, headings, theirs = peers.stored(name, "capytaine")
        rest[name] = panel.capytaine_errors(panel.at_rest(name, omega, headings), theirs[0])
    hull = diffsea.read_hull(inputs.public / "hulls/kvlcc2.stl", length_pp=320.0)
    tanker = diffsea.Ship(hull, draft=20.8, kg=18.6, roll_damping_ratio=0.05)
    return dict(
        points={name: tank for name, (_, tank) in tanks.items()},
        errors=errors,
        curves=curves,
        rest=rest,
        grids={
            "KCS, Fn 0.26": convergence(tanks["KCS"][0], 0.261),
            "KVLCC2, Fn 0.14": convergence(tanker, 0.142),
        },
        gradients=panel.gradient_errors(reference.ship("cargo", every=2)),
    )


def plot(results):
    figure, axes = panels(2, 4, sharex=True)
    for column, (name, froude) in zip(axes.T, DRAWN.items(), strict=True):
        for ax, dof in zip(column, DOFS, strict=True):
            for label, style in zip(MODELS, ("C1", "C0", "C0:"), strict=True):
                ax.plot(RATIOS, results["curves"][name, label][dof], style, label=label)
            if points := results["points"][name].get((dof, froude, 180)):
                ax.plot(*points, "ko", ms=3, label="tank")
            ax.set(
                title=f"{name}, Fn {froude:.2f}" * (dof == "heave"), xlabel="λ/L" * (dof == "pitch")
            )
    for ax, scale in zip(axes[:, 0], ("z/ζ", "θ/kζ"), strict=True):
        ax.set_ylabel(scale)
    legend_above(figure, axes[0, 0])
    return figure


def report(results):
    errors = results["errors"]

    def pair(found, heading):
        return ", ".join(
            f"{found[heading, dof]:.3f}" if (heading, dof) in found else "no data" for dof in DOFS
        )

    rows = [
        [f"{name}, {heading}°", *(pair(errors[name, label], heading) for label in MODELS)]
        for name in DRAWN
        for heading in sorted({key[0] for key in errors[name, "stf"]}, reverse=True)
    ]
    checks = [
        Check(
            f"Panel method, {name} at {heading}°: RMS error of {dof}",
            "towing tank",
            errors[name, "panel"][heading, dof],
            ".3f",
            relative=False,
        )
        for (name, heading), limits in panel.LIMITS.items()
        for dof, limit in zip(DOFS, limits, strict=True)
        if limit
    ]
    rest, gradient = np.array(list(results["rest"].values())), worst(results["gradients"])
    checks += [
        Check(
            "Panel method: heave and pitch at rest",
            "Capytaine",
            worst(rest[:, :2]),
        ),
        Check(
            "Panel method: peak of midship bending",
            "Capytaine",
            worst(rest[:, 2]),
            "+.1%",
        ),
        Check("Panel method: gradients", "central differences", abs(gradient), ".0e"),
    ]
    blocks = [
        """RMS errors of heave over the wave's amplitude and of pitch over its slope, against the
        tanks above, with the default grid. "Still water" leaves out the ship's sinkage, trim and
        own wave. No coefficient is fitted. But those three were put in, and left out again for a
        hull with a broad wet transom such as the DTMB, after these data had been seen. They were
        in view when the grid was chosen, too. So the `panel` column is no blind prediction.
        The DTMB's pitch is known only at rest.""",
        table(["heave, pitch", *MODELS], rows),
        picture("panel", "Strip theory and the panel method beside four ships' tank tests"),
        """At rest against Capytaine, at 90°, 135° and 180° and λ/L from 0.3 to 4. Differences are
        of amplitude, over the peak. No reference for the girder's loads at speed was at hand.""",
        table(
            ["hull", "heave", "pitch", "bending peak"],
            [[n, *cells(e[:2], ".1%"), number(e[2], "+.1%")] for n, e in results["rest"].items()],
        ),
        f"""Each grid beside `panels = {GRIDS[-1]}` in head seas: the worst difference in heave and
        in pitch, over the peak, for λ/L from 0.4 to 3.2.""",
        table(
            ["`panels`", *map(str, GRIDS[:-1])],
            [
                [n, *(", ".join(cells(e, ".1%")) for e in found)]
                for n, found in results["grids"].items()
            ],
        ),
    ]
    return Part("The panel method", blocks, checks, dict(panel=plot(results)))
