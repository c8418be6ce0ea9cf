"""What a file of RAOs states is used, refused or warned of. Its free text states nothing."""

import numpy as np
import pytest
from cases import rao_files
from cases.comparisons import follower
from cases.rao_files import CENTRE, OMEGA, seen_from
from cases.reference import DATA
from test_offshore_raos import POINT, WAVE, assert_follows, orcaflex

from diffsea import InputError, RangeWarning, read_raos
from diffsea.io.raos.formats import describe_raos

FAULTS = DATA / "faults" / "raos"
TEXT = dict(length_pp=100, phase_unit="deg", axes="forward_port_up")
PLAIN = dict(TEXT, phase="lead", head_seas_deg=180, waves_at_90_from="starboard", speed=0.0)
PLAIN |= dict(dof="heave", heading_unit="deg")


@pytest.fixture
def edited(tmp_path):
    def write(name, *changes, text=None):
        text = text or (FAULTS / name).read_text()
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def assert_follows_everywhere(table):
    expected = follower(np.asarray(table.omega), np.degrees(table.headings))
    np.testing.assert_allclose(table.values[0], expected, atol=1e-5)


@pytest.mark.parametrize(
    "title",
    [
        "Project : ferry, forward speed 20 kn",
        "Project : mobile unit, heading 30, component 4, waterdepth 12, COS/SIN, RAOTYPE : LOAD",
        "Heading 180 is head seas\n# Unit : 7 of the yard\n# Forward speed trial\n#--- ferry ---",
        "Forward speed : as on trials\n# Reference point is midship, 50 m forward",
    ],
)
def test_hydrostars_titles_state_nothing(edited, title):
    file = edited("title_speed.rao", "Project : ferry, forward speed 20 kn", title)
    table = read_raos(file, length_pp=100)
    assert table.speeds.tolist() == [10.2889] and table.dofs == ("heave",)
    np.testing.assert_allclose(table.headings, [0, np.pi])


def test_hydrostars_statements_are_used_or_refused(edited):
    file = edited("title_speed.rao", "10.2889  m/s", "20 knots")
    assert read_raos(file, length_pp=100).speeds[0] == pytest.approx(10.2889, abs=1e-4)
    for old, new, message in [
        ("10.2889", "*******", "gives the speed as"),
        ("10.2889", "10,2889", "gives the speed as"),
        ("Inf.", "shallow", "gives the water depth as"),
        ("0.000    0.000    0.000", "0.000    0.000", "gives the point as"),
        ("NBHEADING   2", "NBHEADING   3", "NBHEADING is 3"),
        ("#UNIT", "#COMPONENT : 1\n#UNIT", "both '3' and '1'"),
        ("w(r/s)", "lambda(m)", "rows are by lambda"),
    ]:
        with pytest.raises(InputError, match=message):
            read_raos(edited("title_speed.rao", old, new), length_pp=100)
    file = edited("title_speed.rao", "0.000    0.000    0.000", "0 8 0", "0.00  180.00", "90 180")
    with pytest.raises(InputError, match="y = 8 m"):
        read_raos(file, length_pp=100)
    with pytest.raises(InputError, match="0 and 360 are one direction"):
        read_raos(edited("title_speed.rao", "180.00", "360.00"), length_pp=100)


def test_wamits_titles_state_nothing(tmp_path):
    file, keys = rao_files.wamit(tmp_path, np.random.default_rng(0))
    out = file.with_suffix(".out")
    titles = " Input from Geometric Data File: a.gdf\n Water depth: 30.0\n At Length scale: 777.0\n"
    out.write_text(titles + out.read_text())
    assert_follows_everywhere(read_raos(file, length_pp=100, **keys))
    with pytest.warns(RangeWarning, match="Remove ulen"):
        read_raos(file, length_pp=100, ulen=500.0, **keys)
    out.write_text(out.read_text().replace("YBODY = ", "YBODY = ***"))
    with pytest.raises(InputError, match="'XBODY =' cannot be read"):
        read_raos(file, length_pp=100, **keys)


def test_a_key_does_not_silently_replace_a_statement(tmp_path):
    file, _ = rao_files.veres(tmp_path, np.random.default_rng(0))
    with pytest.warns(RangeWarning, match=r"centre of gravity is \[47.0, 0.0, 6.0\]"):
        read_raos(file, centre_of_gravity=[50, 0, 6])


@pytest.mark.parametrize(
    "top",
    [
        "Heave RAO amplitude against frequency\nomega heading amplitude phase",
        "# Program: OrcaFlex\nCut from OrcaFlex RAO Start on\nomega heading amplitude phase",
        "omega heading amplitude phase\n# at rest by frequency and amplitude",
        "# omega heading amplitude phase",
    ],
)
def test_a_tables_titles_state_nothing(edited, top):
    file = edited("a.txt", text=f"{top}\n0.3 180 1.0 0\n# resonance\n0.9 180 0.25 0\n")
    table = read_raos(file, frequency_unit="rad/s", **PLAIN)
    np.testing.assert_allclose([table.omega, table.values[0, 0, 2]], [[0.3, 0.9], [1, 0.25]])


def test_the_corner_of_a_matrix_states_its_unit(edited):
    file = edited("a.csv", text="Period (s) / heading,90,180\n10,1+0j,1+0j\n5,1+0j,0.5+0j\n")
    np.testing.assert_allclose(read_raos(file, **PLAIN).omega, [np.pi / 5, np.pi / 2.5])
    with pytest.raises(InputError, match="settles frequency_unit"):
        read_raos(file, frequency_unit="rad/s", **PLAIN)


def test_a_vessel_is_scaled_from_its_type():
    table = read_raos(FAULTS / "scaled_vessel.yml")
    np.testing.assert_allclose(2 * np.pi / table.omega, [30, 18, 12])
    assert float(table.length_pp) == 225
    assert_follows_everywhere(table)


@pytest.mark.parametrize("system", ["SI", "US"])
def test_origins_are_scaled_too(edited, system):
    length = 400 / (0.3048 if system == "US" else 1)
    vessels = f"""Vessels:
  - {{Name: Small, VesselType: Ship, Draught: Laden}}
  - {{Name: Large, VesselType: Ship, Draught: Laden, Length: {length}}}
"""
    file = edited("a.yml", "...\n", vessels, text=orcaflex(seen_from(POINT, WAVE), system))
    with pytest.raises(InputError, match="Small, Large differ in length. Choose one with vessel"):
        read_raos(file)
    assert_follows(read_raos(file, vessel="Small"))
    table = read_raos(file, vessel="Large", speed=3.0)
    np.testing.assert_allclose(table.omega, OMEGA / 2)
    assert table.speeds.tolist() == [3.0] and float(table.length_pp) == pytest.approx(400)
    assert_follows_everywhere(table)


def test_frequencies_are_scaled_as_periods_are(edited):
    file = edited("scaled_vessel.yml", "period (s)", "frequency (rad/s)")
    np.testing.assert_allclose(read_raos(file).omega, np.array([8, 12, 20]) / 1.5)


def test_older_spellings_are_read(edited):
    assert_follows_everywhere(read_raos(FAULTS / "old_column.yml"))
    file = edited(
        "fore_aft_mirror.yml", "xz and yz", "XZ and YZ", " PhaseOrigin", " RAOPhaseOrigin"
    )
    assert_follows_everywhere(read_raos(file))


def test_a_models_statements_are_refused_or_warned_of(edited):
    for old, new, message in [
        ("Draught: Deep", "Draught: Light", "Light, has no displacement RAOs"),
        ("Name: Float", "Name: Barge", "type, Float, is not in it"),
        ("RAODirection: 90", "RAODirection: 0", "two tables"),
        ("UnitsSystem: SI", "UnitsSystem: User\n  LengthUnits: m\n  TimeUnits: min", "TimeUnits"),
        ("\n...", "\nShip:\n  Length: 50", "later section changes Ship"),
        ("    Length: 100\n", "", "type Float has none"),
    ]:
        with pytest.raises(InputError, match=message):
            read_raos(edited("scaled_vessel.yml", old, new))
    with pytest.raises(InputError, match="another file"):
        read_raos(edited("a.yml", text="BaseFile: ship.dat\n"))
    for old, new, message in [
        ("    Length: 225", "    IncludeFile: long.yml", "long.yml' is not read"),
        ("xz plane", "None", "all on one side"),
        ("CentreOfMass: [0, 0, 0]", "CentreOfMass: [0, 2, 0]", "4.5 m apart across the xz"),
        ("PhaseOrigin", "WaveOrigin", "WaveOrigin of its RAOs is not used"),
    ]:
        with pytest.warns(RangeWarning, match=message):
            read_raos(edited("scaled_vessel.yml", old, new))


def test_fore_and_aft_symmetry_about_an_offset_phase_origin():
    table = read_raos(FAULTS / "fore_aft_mirror.yml")
    np.testing.assert_allclose(np.degrees(table.headings), [0, 90, 180, 270])
    assert_follows_everywhere(table)


@pytest.mark.parametrize("given", [[0.0, 60], [0.0, 60, 330], [180.0, 240]])
def test_symmetry_fills_the_circle_wherever_the_phase_origin_is(edited, given):
    text = orcaflex(seen_from(CENTRE, WAVE, np.array(given)), headings=given)
    table = read_raos(edited("a.yml", "[~, ~, ~]", str(WAVE.tolist()), text=text))
    assert table.headings.size == 4 * len(given) - 2
    assert_follows_everywhere(table)


def test_a_conventions_block_is_used():
    file = FAULTS / "conventions.txt"
    with pytest.raises(InputError, match="vessel type: phase_unit, axes"):
        read_raos(file, length_pp=100)
    assert_follows_everywhere(read_raos(file, **TEXT))
    with pytest.warns(RangeWarning, match="RAOResponseUnits=radians, which is used"):
        table = read_raos(file, rotation_unit="deg/m", phase="lag", **TEXT)
    assert abs(table.values[0, 0, 4, 1]) == pytest.approx(0.0279465)


@pytest.mark.parametrize(
    ("statement", "factors"),
    [
        ("RollPositiveStarboard = Up", [1, 1, 1, -1, 1, 1]),
        ("RAOPhaseRelativeToConvention=zero down-crossing", [-1j] * 6),
        ("LengthUnits=ft\nMassUnits=te", [1, 1, 1, *[1 / 0.3048] * 3]),
    ],
)
def test_each_statement_of_the_text_acts(edited, statement, factors):
    table = read_raos(edited("conventions.txt", "=lags", f"=lags\n{statement}"), **TEXT)
    plain = np.asarray(read_raos(FAULTS / "conventions.txt", **TEXT).values)
    np.testing.assert_allclose(table.values, plain * np.array(factors)[:, None], atol=1e-12)


def test_the_texts_other_statements_are_refused_or_named(edited):
    for old, new, message in [
        ("=lags", "=lags\nShipSpeed=4", "line 4: Unknown statement 'ShipSpeed'"),
        ("=lags", "=lags\nRAOWaveUnit=steepness", "RAOWaveUnit 'steepness'"),
        ("=lags", "=lags\nRAOPhaseConvention=leads", "was lags above"),
        ("Direction 90", "Direction 1.57 rad", "direction in degrees"),
        ("Direction 90\nWP XA XP YA YP", "WP YA YP XA XP", "second header"),
    ]:
        with pytest.raises(InputError, match=message):
            read_raos(edited("conventions.txt", old, new), **TEXT)
    loads = "*** OrcaFlex Load RAO Start ***\n1 2 3\n*** OrcaFlex Load RAO End ***\n"
    text = f"Paste from OrcaFlex RAO Start on\n{loads}" + (FAULTS / "conventions.txt").read_text()
    facts, _ = describe_raos(edited("a.txt", "Deep", "OrcaFlex end", text=text), **TEXT)
    assert "The block 'OrcaFlex Load RAO' is not used." in facts["notes"]
