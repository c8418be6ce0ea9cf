"""Weight lists and weight curves, against the closed forms of their moments."""

import numpy as np
import pytest

import diffsea
from diffsea import InputError
from diffsea.io.tables.masses import read_masses

# Name, tonnes, and the after and fore ends
ITEMS = [("Lightship", 3300, -2, 120), ("Hold 1", 1500, 80, 108), ("Hold 2", 2300, 52, 80)]
ITEMS += [("Hold 3", 1900, 26, 52), ("Fuel", 450, 12, 26)]
MASS, AFT, FORE = np.array([item[1:] for item in ITEMS], float).T
X = (AFT + FORE) / 2
CENTRE = MASS @ X / 9450
GYRADIUS = np.sqrt(MASS @ ((X - CENTRE) ** 2 + (FORE - AFT) ** 2 / 12) / 9450)
HEAD = "Item,Weight (t),LCG (m),Aft limit (m),Fwd limit (m)\n"


def rows(layout):
    return [
        layout.format(n=n, m=m, a=a, f=f, x=(a + f) / 2, l=f - a, q=m / (f - a)) + "\n"
        for n, m, a, f in ITEMS
    ]


LIST = rows("{n},{m},{x},{a},{f}")


def moments(folder, *lines):
    (folder / "m.csv").write_text("".join(lines))
    x, mass = read_masses(folder / "m.csv")
    centre = mass @ x / mass.sum()
    return mass.sum() / 1000, centre, np.sqrt(mass @ (x - centre) ** 2 / mass.sum())


@pytest.mark.parametrize(
    "lines",
    [
        [HEAD, *LIST],
        ["Loading 4, departure\n\n", HEAD, "Items,,,,\n", *LIST, "Spare,0,,,\n"],
        [HEAD, *LIST, "Total,9450,60.33,,\n"],
        [HEAD, *LIST, ",9450,,,\n"],
        [HEAD, "Displacement,9450,60.33,,\n", *LIST],
        [HEAD, *LIST[:4], "Cargo total,5700,,,\n", LIST[4], "Deadweight,6150,61,,\n"],
        ["name;x_aft;x_fwd;mass\n", ";m;m;tonnes\n", *rows("{n};{a};{f};{m}")],
        ["From\tTo\tWeight [t/m]\n", *rows("{a}\t{f}\t{q}")],
        ["mass_t,lcg,length\n", *rows("{m},{x},{l}")],
        ["x1 (mm),x2 (mm),mass (kg)\n", *rows("{f}e3,{a}e3,{m}e3")],
    ],
)
def test_items_are_spread_between_their_ends(tmp_path, lines):
    assert moments(tmp_path, *lines) == pytest.approx((9450, CENTRE, GYRADIUS), rel=1e-4)


@pytest.mark.parametrize(
    "lines, expected",
    [
        ([HEAD, "A,90,20,0,30\n"], (90, 20, 30 / 18**0.5)),  # a triangle
        ([HEAD, "A,90,25,0,30\n"], (90, 25, 15 / 18**0.5)),  # a shorter one
        ([HEAD, "A,60,15,0,30\n", "Crane,60,35,,\n"], (120, 25, (100 + 75 / 2) ** 0.5)),
        (["x (m),weight (t/m)\n0,0\n30,6\n"], (90, 20, 30 / 18**0.5)),
        (["x,mass (t/m)\n0,2\n10,2\n10,0\n20,0\n20,2\n30,2\n"], (40, 15, (100 + 100 / 12) ** 0.5)),
        # The centre tank holds as much as both wings, and is no total.
        (
            [HEAD, *(f"{n},{m},5,0,10\n" for n, m in zip("PSC", (1, 1, 2), strict=True))],
            (4, 5, 2.887),
        ),
    ],
)
def test_an_item_keeps_its_own_centre(tmp_path, lines, expected):
    assert moments(tmp_path, *lines) == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize(
    "lines, cause",
    [
        ([HEAD, *LIST, "Total,9000,60,,\n"], "line 7: this total is not the sum"),
        ([HEAD, *LIST, "Stores,,50,40,60\n"], "line 7: column 2 is empty"),
        ([HEAD, *LIST, "Stores,20,,40,\n"], "line 7: a position is missing"),
        ([HEAD, *LIST, "Stores,20,-10,40,60\n"], "line 7: its centre is not between"),
        (["mass,lcg,aft\n1,2,0\n"], "only one end"),
        (["x,mass (tons)\n1,2\n"], "is in 'tons'"),
        (["mass,from (frame),to (frame)\n1,2,5\n"], "is in 'frame'"),
    ],
)
def test_a_doubtful_list_is_refused(tmp_path, lines, cause):
    with pytest.raises(InputError, match=cause):
        moments(tmp_path, *lines)


def ship_with(folder, lines, **keys):
    (folder / "m.csv").write_text("".join(lines))
    masses = dict(file=str(folder / "m.csv"), **keys)
    tables = dict(
        hull=dict(form="parametric", length_pp=120),
        loading=dict(displacement_t=9450, lcg=60.333, kg=6.5, mass_distribution=masses),
        operation=dict(speed_knots=12, heading_deg=180),
    )
    return diffsea.Study.from_dict(tables).ship()


def measured(origin, sign):
    ends = sign * (np.c_[AFT, FORE] - origin)
    return ["mass (t),from,to\n", *(f"{m},{a},{f}\n" for m, (a, f) in zip(MASS, ends, strict=True))]


@pytest.mark.parametrize(
    "lines, keys",
    [
        ([HEAD, *LIST], {}),
        (measured(60, 1), dict(x_origin="midship")),
        (measured(60, -1), dict(x_origin="midship", x_direction="aft")),
        (measured(120, -1), dict(x_direction="aft")),
    ],
)
def test_the_ship_has_the_lists_gyradius(tmp_path, lines, keys):
    assert ship_with(tmp_path, lines, **keys).gyradii[1] == pytest.approx(GYRADIUS, rel=1e-4)


@pytest.mark.parametrize(
    "lines, cause",
    [
        (measured(60, 1), 'x_origin = "midship"'),
        (measured(120, 1), 'x_origin = "fp"'),
        (["mass,from,to\n", *rows("{m},{a},{f}")], "seems to be in t"),
        (["mass (t),from,to\n", *rows("{m},{a}e3,{f}e3")], "seems to be in mm"),
        (["mass (t),x\n", *rows("{m},{x}")], "35% of the mass lies at one point"),
    ],
)
def test_masses_that_miss_the_ship_name_the_cause(tmp_path, lines, cause):
    with pytest.raises(InputError, match=cause):
        ship_with(tmp_path, lines)
