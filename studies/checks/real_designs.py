"""Optimise the S175 and the DTMB 5415 as a designer would, and have PDSTRIP check the gains.

Each is done with a few smooth variables, and then with the lattice too, which gains more.
"""

import jax
import jax.numpy as jnp
import numpy as np
from cases.powering import SHIPS

import diffsea
from checks.cargo_design import by_pdstrip
from checks.parts import Check, Part, link, number, panels, table, worst
from diffsea import plots
from diffsea.study.optimise.side_effects import ITEMS

RUNS_PDSTRIP, NAMES = True, ("S175", "DTMB 5415")
PUBLIC_FILES = [SHIPS[name][0] for name in NAMES]
KNOTS, HEADINGS = [14.0, 20.0], [180.0, 150.0]
# Hs and Tp, and the region that is held.
DUTIES = {
    "S175": (6.0, 10.5, dict(x=[0.0, 9.0], z=[0.0, 7.0])),
    "DTMB 5415": (5.0, 10.0, dict(x=[128.0, 143.0], z=[-4.0, 0.0])),
}
DEPTHS = {"S175": 15.4}  # assumed: its offsets stop at 11 m
VARIABLES = dict(fullness_fore=1.0, fullness_aft=1.0, lcb_shift=0.02, prismatic_change=0.03)
# Whether the lattice is varied, and whether panels hold the resistance.
WAYS = {
    "few variables": (False, True),
    "lattice, Holtrop alone": (True, False),
    "lattice": (True, True),
}


def settings(public, name, lattice=False, panels=False):
    (file, length, draft, kg, _), (hs, tp, fixed) = SHIPS[name], DUTIES[name]
    hull = dict(file=str(public / file), length_pp=length, fixed=dict(kept=fixed))
    # With one efficiency, equal resistance is equal power.
    limits = dict(displacement_ratio=[1, 1], resistance_ratio=[0, 1], deck_area_ratio=[1, np.inf])
    limits |= {"panel_resistance_ratio": [0, 1]} if panels else {}
    limits |= {"audit.wave_bending_ratio": [0, 1.05], "stability": [1, np.inf]}
    variables = VARIABLES | (dict(shape=1.0) if lattice else {})
    return dict(
        hull=hull | ({"depth": DEPTHS[name]} if name in DEPTHS else {}),
        loading=dict(draft=draft, kg=kg, roll_damping_ratio=0.08),
        operation=dict(speed_knots=KNOTS, heading_deg=HEADINGS),
        sea=dict(spectrum="bretschneider", hs=hs, tp=tp, omega_range=[0.25, 1.6]),
        criteria=dict(slams=dict(kind="slamming", along=[0.75 * length, 0.95 * length])),
        design=dict(
            minimise="slams",
            max_evaluations=40,
            confirm_resistance=True,
            variables={f"hull.{key}": [-reach, reach] for key, reach in variables.items()},
            constraints=limits,
        ),
    )


def design(inputs, name, way):
    jax.clear_caches()  # a design's programs take gigabytes
    study = diffsea.Study.from_dict(settings(inputs.public, name, *WAYS[way]))
    found = diffsea.commands.optimise(study)
    ships = [
        s.replace({"loading.roll_damping_ratio": 0.0}).ship() for s in (found.start, found.end)
    ]
    # At the top speed in head seas.
    rows = [found.result[key]["results"][len(HEADINGS)] for key in ("before", "after")]
    duty = KNOTS[1] * diffsea.KNOT, diffsea.Sea.bretschneider(*DUTIES[name][:2])
    pairs = zip(ships, rows, strict=True)
    return dict(
        result=found.result,
        ours=[row["value"] for row in rows],
        theirs=[float(by_pdstrip(inputs.pdstrip, s, row["x"], *duty)[1]) for s, row in pairs],
        offsets=[jax.device_get((s.hull.x, s.hull.y, s.hull.z)) for s in ships],
    )


def measure(inputs):
    return {name: {way: design(inputs, name, way) for way in WAYS} for name in NAMES}


def plot(results):
    figure, axes = panels(len(results), 2, 3.3, width_ratios=[1, 1.7], squeeze=False)
    for (body, plan), (name, found) in zip(axes, results.items(), strict=True):
        _, length, draft, kg, _ = SHIPS[name]
        before, after = (
            diffsea.Ship(diffsea.Hull(*map(jnp.asarray, o), length_pp=length), draft=draft, kg=kg)
            for o in found["offsets"]
        )
        plots.body_plan(after, before, ax=body).get_legend().remove()
        plots.lines_plan(after, before, ax=plan).set_title(f"{name}; the parent is dashed")
    return figure


def change(before, after):
    return number(after / before - 1, "+.1%")


def column(result):
    def of(row):
        return change(row["before"], row["after"]).replace("+0.0", "0.0").replace("−0.0", "0.0")

    lcb = [result[key]["hydrostatics"] for key in ("before", "after")]
    shift = (lcb[1]["lcb"] - lcb[0]["lcb"]) / lcb[0]["length_pp"]
    ending = ", unconverged" * (not result["converged"]) + ", **infeasible**" * (
        not result["feasible"]
    )
    waves = result["panel_resistance"]["change"]
    shorter, longer = map(of, result["other_seas"])
    return {
        "Mean slams an hour": "{before:.2f} → {after:.2f}".format(**result["objective"]),
        "The change in them": of(result["objective"]),
        "In a shorter and a longer sea": f"{shorter}, {longer}",
        **{
            ITEMS[row["name"]].words: f"**{of(row)}**" if row["notable"] else of(row)
            for row in result["side_effects"]
        },
        "Resistance by panels at 20 knots; at worst": "{}; {}".format(
            *(number(round(c, 3) + 0.0, "+.1%") for c in (waves[0][0], np.max(waves)))
        ),
        "LCB forward, over Lpp": number(shift, "+.1%"),
        "The IS Code's criteria": "met" if result["stability"]["after"][0]["met"] else "**missed**",
        "Evaluations": f"{result['evaluations']}{ending}",
    }


def report(designs):
    columns = [column(found["result"]) for ways in designs.values() for found in ways.values()]
    header = ["", *(f"{name}: {way}" for name, ways in designs.items() for way in ways)]
    results = {name: ways["lattice"] for name, ways in designs.items()}
    rows = [[label, *(each[label] for each in columns)] for label in columns[0]]
    peers = [
        f"the {name}'s slams change by {change(*found['ours'])}, and by {change(*found['theirs'])} "
        "with PDSTRIP's motions"
        for name, found in results.items()
    ]
    errors = [
        f["ours"][1] / f["ours"][0] - f["theirs"][1] / f["theirs"][0] for f in results.values()
    ]
    text = f"""
        Two real ships are reshaped to lower the slams at the worst station from 0.75 to 0.95 Lpp.
        The mean is over 14 and 20 knots in head and bow seas (150°), of Hs 6 m and Tp 10.5 s for
        the S175, and 5 m and 10 s for the DTMB. The variables are the fullnesses and Lackenby's
        shift, and then the lattice too, which gives {link("real_designs", "these lines")}.
        Displacement, length and draft are held, and the propeller's aperture or the sonar dome is
        fixed. The beam may not grow, nor the deck area fall, nor the calm-water power at 20 knots
        rise by Holtrop's method. Nor may it rise [by panels](design.md#equal-power), except in the
        columns of Holtrop alone, which show what that limit costs. Midship bending may rise by 5%,
        and the IS Code must be met. The
        S175's sides are carried up from 11 m to an assumed deck at 15.4 m. Bold marks what the
        audit calls notably worse."""
    checked = (
        f"With the lattice and the panels' limit, at 20 knots in head seas, {'; '.join(peers)}."
    )
    name = "Real ships: the change in slams, in points"
    check = Check(name, "PDSTRIP", worst(errors), style="+.1%")
    # The README shows the second.
    figures = dict(real_designs=plot(results), s175_design=plot({"S175": results["S175"]}))
    return Part("Optimised hulls", [text, table(header, rows), checked], [check], figures)
