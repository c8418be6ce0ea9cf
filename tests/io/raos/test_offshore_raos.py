"""OrcaFlex's and HydroStar's RAOs, of a body that follows the water."""

import numpy as np
import pytest
from cases.comparisons import follower
from cases.rao_files import CENTRE, HEADINGS, OMEGA, seen_from
from cases.reference import DATA

from diffsea import InputError, RangeWarning, impact, read_raos
from diffsea.motions.vessel import DOFS

POINT, WAVE = np.array([50.0, 0.0, 2.0]), np.array([41.0, 3.0, 0.0])
SHIP = dict(length_pp=100.0, centre_of_gravity=CENTRE)
DEGREES = np.repeat([1, 180 / np.pi], 3)[:, None]


def assert_follows(table):
    np.testing.assert_allclose(np.degrees(table.headings), HEADINGS)
    np.testing.assert_allclose(table.values[0], follower(OMEGA, HEADINGS), atol=1e-9)


def hydrostar(folder, values):
    for i, dof in enumerate(DOFS):
        rows = np.c_[OMEGA, abs(values * DEGREES)[:, i].T, np.angle(values[:, i].T, deg=True)]
        header = [
            f"     Ref.pt incident wave : ({WAVE[0]} {WAVE[1]})",
            "            Forward speed :   2.5000  m/s",
            " Reference point of body 1: ({} {} {})".format(*POINT),
            f"RAOTYPE    :  MOTION\nCOMPONENT  :  {i + 1}\nUNIT : {'m/m' if i < 3 else 'deg/m'}",
            f"NBHEADING 6\nHEADING {' '.join(map(str, HEADINGS))}\n---w(r/s)---",
        ]
        text = dict(header="\n".join(header), footer="ENDFILE", comments="#")
        np.savetxt(folder / f"{dof}.rao", rows, **text)


def test_a_folder_of_hydrostars_files(tmp_path):
    hydrostar(tmp_path, seen_from(POINT, WAVE))
    (tmp_path / "my.rao").write_text("#RAOTYPE : INTERNALLOAD\n#ENDFILE\n")
    assert_follows(table := read_raos(tmp_path, reference_point=POINT, **SHIP))
    assert table.speeds.tolist() == [2.5]
    assert read_raos(tmp_path / "roll.rao", length_pp=100).dofs == ("roll",)
    with pytest.raises(InputError, match="INTERNALLOAD"):
        read_raos(tmp_path / "my.rao", length_pp=100)


def test_pitching_against_a_long_wave_is_warned_of(tmp_path):
    hydrostar(tmp_path, seen_from(POINT, WAVE).conj())
    with pytest.warns(RangeWarning, match="pitches against"):
        read_raos(tmp_path, length_pp=100)


def test_hydrostars_own_phases_follow_a_long_wave(tmp_path):
    # The phases at 0.2 rad/s of the lofted vessel in github.com/lightninnng/hydrostar-mcp.
    for i, phases in ((3, "268.3756 268.8554"), (4, "89.6918 270.3090")):
        head = f"#RAOTYPE : MOTION\n#COMPONENT : {i + 1}\n#UNIT : deg/m\n#HEADING 60 120\n"
        (file := tmp_path / "a.rao").write_text(f"{head}0.2 1 1 {phases}\n0.3 1 1 0 0\n#ENDFILE")
        found = np.asarray(read_raos(file, length_pp=40).values)[0, :2, i, 0]
        expected = follower(OMEGA[:1], np.array([60, 120]))[:, i, 0]
        assert abs(np.angle(found / expected, deg=True)).max() < 2


def orcaflex(values, system="SI", sense="lags", start="crest", pitch="down", headings=HEADINGS):
    foot = 0.3048 if system == "US" else 1.0
    signs = np.array([1, 1, 1, foot, foot * (1 if pitch == "down" else -1), foot])[:, None]
    # A response leads a later part of the wave by more.
    lead = np.angle(values * signs, deg=True) + {"crest": 0, "zero down-crossing": 90}[start]
    cells = np.stack([abs(values * signs * DEGREES), lead if sense == "leads" else -lead], axis=2)
    names = ", ".join(f"RAO{dof.title()}{part}" for dof in DOFS for part in ("Amp", "Phase"))
    tables = "".join(
        f"            - RAODirection: {heading}\n              RAOPeriodOrFrequency, {names}:\n"
        + "".join(
            f"                - {row}\n"
            for row in np.c_[2 * np.pi / OMEGA, c.reshape(12, -1).T].tolist()
        )
        + f"                - [Infinity{', 0' * 12}]\n"
        for heading, c in zip(headings, cells, strict=True)
    )
    return f"""%YAML 1.1
# Program: OrcaFlex 11.1d
---
General:
  UnitsSystem: {system}
VesselTypes:
  - Name: Tug
  - Name: Ship
    Length: {100 / foot}
    RAOResponseUnits: degrees
    RAOWaveUnit: amplitude
    WavesReferredToBy: period (s)
    RAOPhaseConvention: {sense}
    RAOPhaseUnitsConvention: degrees
    RAOPhaseRelativeToConvention: {start}
    SurgePositive: forward
    SwayPositive: port
    HeavePositive: up
    RollPositiveStarboard: down
    PitchPositiveBow: {pitch}
    YawPositiveBow: port
    Symmetry: {"None" if headings is HEADINGS else "xz and yz planes"}
    Draughts:
      - Name: Laden
        CentreOfMass: {(CENTRE / foot).tolist()}
        DisplacementRAOs:
          RAOOrigin: {((POINT if headings is HEADINGS else CENTRE) / foot).tolist()}
          PhaseOrigin: {(WAVE / foot).tolist() if headings is HEADINGS else "[~, ~, ~]"}
          RAOs:
{tables}...
"""


@pytest.mark.parametrize(
    "keys", [{}, dict(system="US", sense="leads", start="zero down-crossing", pitch="up")]
)
def test_an_orcaflex_model_in_any_of_its_conventions(tmp_path, keys):
    (file := tmp_path / "a.yml").write_text(orcaflex(seen_from(POINT, WAVE), **keys))
    assert_follows(table := read_raos(file, centre_of_gravity=CENTRE))
    assert float(table.length_pp) == pytest.approx(100)
    file.write_text(file.read_text().replace("Unit: amplitude", "Unit: steepness"))
    with pytest.raises(InputError, match="RAOWaveUnit 'steepness'"):
        read_raos(file)


def test_a_quadrant_is_mirrored_round_the_ship(tmp_path):
    quadrant = np.array([0.0, 60])
    (file := tmp_path / "a.yml").write_text(orcaflex(follower(OMEGA, quadrant), headings=quadrant))
    table = read_raos(file)
    assert table.headings.size == 6
    expected = follower(OMEGA, np.degrees(table.headings))
    np.testing.assert_allclose(table.values[0], expected, atol=1e-9)


def test_orcaflexs_text_takes_its_conventions_from_keys(tmp_path):
    lines = ["*** OrcaFlex Displacement RAO Start ***"]
    for name, scale in (("Light", 2), ("Deep laden", 1)):
        lines.append(f"Draught {name}")
        for heading, v in zip(HEADINGS, scale * DEGREES * follower(OMEGA, HEADINGS), strict=True):
            cells = np.stack([abs(v), -np.angle(v, deg=True)], axis=1).reshape(12, -1).T
            lines += [f"Direction {heading}", "WFR XA XP YA YP ZA ZP RXA RXP RYA RYP RZA RZP"]
            lines += [" ".join(map(str, row)) for row in np.c_[OMEGA, cells]]
    (file := tmp_path / "a.txt").write_text("\n".join([*lines, lines[0].replace("Start", "End")]))
    with pytest.raises(InputError, match="Light, Deep laden. Choose one with draught_name"):
        read_raos(file, length_pp=100)
    keys = dict(phase="lag", phase_unit="deg", rotation_unit="deg/m", axes="forward_port_up")
    assert_follows(read_raos(file, length_pp=100, draught_name="Deep laden", **keys))


def test_a_headers_units_are_used_or_refused(tmp_path):
    keys = dict(phase="lead", head_seas_deg=180, waves_at_90_from="starboard", speed=0.0)
    keys |= dict(axes="forward_port_up", length_pp=100, draft=5.0, reference_point=CENTRE)
    file = DATA / "faults" / "files" / "rao_wide.csv"
    table = read_raos(file, **keys)
    assert abs(table.values[0, 0, 4, 0]) == pytest.approx(np.pi / 180)
    with pytest.raises(InputError, match="settles rotation_unit itself"):
        read_raos(file, rotation_unit="rad/m", **keys)
    (tmp_path / "a.csv").write_text(file.read_text().replace("(m/m)", "(mm/m)"))
    with pytest.raises(InputError, match=r"\(mm/m\)' cannot be used"):
        read_raos(tmp_path / "a.csv", **keys)
    wave = dict(x=90.0, wavelength=100.0, wave_height=5.0)
    with pytest.raises(InputError, match="RAOs are for 0 m/s only"):
        impact.slam_conditions(table, speed=5.0, **wave)
    (tmp_path / "a.csv").write_text(file.read_text().replace("Pitch", "Roll"))
    with pytest.raises(InputError, match="needs pitch"):
        impact.slam_conditions(read_raos(tmp_path / "a.csv", **keys), speed=0.0, **wave)
