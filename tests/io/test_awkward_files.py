"""Files as they are met in the wild are read rightly, or refused with their true cause."""

import contextlib
import getpass
import re
import zipfile

import numpy as np
import pytest
import xarray
from cases import shapes
from cases.exports import read_stl
from cases.reference import DATA
from cases.study_files import cargo, run, run_json, write

import diffsea
from diffsea import InputError, Sea
from diffsea.io.hulls.section_files import Records
from diffsea.study.sweep import designs

SEAS, FILES = DATA / "faults" / "seas", DATA / "faults" / "files"
CELLS = np.array([[10, 20, 5], [5, 30, 15], [1, 4, 10]])


def saved(folder, text, name="a.csv"):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize(
    "name, keys, hs",
    [(name, {}, 8**0.5) for name in ("full.spec", "sector.spec", "spec_name.csv", "ww3.nc")]
    + [("spec_ft.csv", {}, 0.3048 * 8**0.5), ("spec_cm.csv", {}, 0.8**0.5)]
    + [("ndbc_1d.txt", dict(reader="ndbc_ascii"), 8**0.5)]
    + [("ww3_tiny_negative.nc", dict(reader="ww3"), 8**0.5)]
    + [("two_records.spec", dict(record=1), 8**0.5)],
)
def test_a_spectrum_has_its_height(name, keys, hs):
    options = [word for key, value in keys.items() for word in (f"--{key}", str(value))]
    assert run_json("inspect", SEAS / name, *options)["hs"] == pytest.approx(hs, rel=1e-4)
    assert float(diffsea.read_sea(SEAS / name, **keys).hs) == pytest.approx(hs, rel=1e-4)


def test_a_record_without_data_is_no_calm(tmp_path):
    head = (SEAS / "full.spec").read_text().partition("FACTOR")[0]
    with pytest.raises(InputError, match="no data"):
        diffsea.read_sea(saved(tmp_path, head + "NODATA\n", "a.spec"))
    holed = xarray.load_dataset(SEAS / "ww3.nc")
    holed["efth"][0, 0, 1, :3] = np.nan
    holed.to_netcdf(tmp_path / "a.nc", engine="scipy")
    with pytest.raises(InputError, match="3 of the spectrum's 36 values are missing"):
        diffsea.read_sea(tmp_path / "a.nc")
    marked = (SEAS / "ndbc_1d.txt").read_text().replace("10.00", "999.00", 1)
    with pytest.raises(InputError, match="2 spectra. Choose one"):
        diffsea.read_sea(file := saved(tmp_path, marked, "a.txt"))
    with pytest.raises(InputError, match="values are missing"):
        diffsea.read_sea(file, record=0)


@pytest.mark.parametrize("first", [-30, 100, 340])
def test_a_sector_holds_only_its_own_bins(first):
    angles = np.radians(first + np.arange(0, 61, 10))
    sea = Sea.directional([0.5, 1.5], angles, np.ones((2, 7)))
    assert float(sea.hs) == pytest.approx(4 * np.sqrt(7 * np.radians(10)))


@pytest.mark.parametrize(
    "name, kind, periods",
    [
        ("scatter_cm.csv", "tz", [5.5, 6.5, 7.5]),
        ("scatter_share_labels.csv", "tp", [5.5, 6.5, 7.5]),
        ("scatter_title_only.csv", "tz", [5.5, 6.5, 7.5]),
        ("scatter_turned.csv", "tp", [6, 8, 10]),
    ],
)
def test_one_diagram_however_it_is_labelled(name, kind, periods):
    found = diffsea.read_scatter(SEAS / name)
    assert (found.period_kind, found.period.tolist()) == (kind, periods)
    np.testing.assert_allclose(found.hs, [0.5, 1.5, 2.5])
    np.testing.assert_allclose(found.weights, CELLS / 100)


def test_open_classes_and_a_list_with_directions():
    found = diffsea.read_scatter(SEAS / "gws.csv")
    assert (found.hs.tolist(), found.period[::4].tolist()) == ([0.5, 1.5, 2.5, 3.5], [3.5, 7.5])
    assert found.weights[0, 0] == pytest.approx(0.04)
    found = diffsea.read_scatter(SEAS / "scatter_list_with_direction.csv")
    assert found.period.tolist() == [6, 7, 8, 9, 10, 11]
    np.testing.assert_allclose(found.weights.sum(0), [0.2, 0.2, 0.3, 0.1, 0.1, 0.1])


@pytest.mark.parametrize(
    "read, text, cause",
    [
        (diffsea.read_scatter, "Hs\\Tp,6,350\n1,20,30\n2,25,25\n", "350 s is no sea"),
        (diffsea.read_scatter, "Hs\\Tp,6,8\n100,20,30\n200,25,25\n", "200 m is no sea"),
        (diffsea.read_scatter, "Hs\\Tp,1,2\n6,20,30\n8,25,25\n", "would break"),
        (diffsea.read_scatter, "Hs (dm)\\Tp,6,8\n10,20,30\n20,25,25\n", "heights are in 'dm'"),
        (diffsea.read_scatter, "Hs\\Tp (Hz),0.1,0.2\n1,20,30\n2,25,25\n", "periods are in 'hz'"),
        (diffsea.read_scatter, "Hs,Tp,count\n1,6,\n2,8,4\n3,9,5\n", "line 2.*is empty"),
        (diffsea.read_scatter, "Hs,Tp\n1,350\n2,340\n3,200\n", "line 2, 'Tp' is 350"),
        (diffsea.read_sea, "f (Hz),S (dB)\n0.1,1\n0.2,2\n", "density is in 'db'"),
        (diffsea.read_sea, "omega,S\n0.5,0\n0.6,0\n", "zero throughout"),
        (diffsea.read_sea, "omega,S\n0.05,0\n0.1,10\n0.15,0\n", "is no sea"),
    ],
)
def test_what_is_no_sea_is_refused(tmp_path, read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, text))


def test_other_seas_do_not_stack():
    omega = np.array([0.5, 1.0])
    one, same, other = (diffsea.Process.from_spectrum(omega, s * omega) for s in (1, 1, 2))
    assert one.stack(same).channels == 2
    with pytest.raises(InputError, match="different waves"):
        one.stack(other)


@pytest.mark.parametrize("revision, gamma, spreading", [(1, 1.0, 2.0), (2, 1.5, 3.0)])
def test_an_iacs_table_brings_its_seas(tmp_path, revision, gamma, spreading):
    def shape(**keys):
        settings = cargo(scatter=dict(table=f"IACS_Rec34_Rev{revision}") | keys)
        found = diffsea.read_study(write(tmp_path, settings)).inputs.scatter()
        return found.gamma, found.spreading

    direct = diffsea.Scatter.north_atlantic(revision)
    assert shape() == (direct.gamma, direct.spreading) == (gamma, spreading)
    assert shape(gamma=1.0, spreading="none") == (1.0, None)
    assert diffsea.Scatter.north_atlantic(revision, spreading=None).spreading is None


@pytest.mark.parametrize(
    "name, line, volume",
    [(name, "40 2.5", 502.625) for name in ("sections.dat", "maxsurf_markers.txt", "deck_cols.csv")]
    + [("nemoh_box.dat", "40 2", 640), ("z_up.stl.gz", "40 2", 160)]
    + [("delftship_waterlines.txt", "40 2", 256)]
    + [(f"{name}_geomet.out", "50 2.99", 8 * 50 * 2.99) for name in ("repeat", "comment")],
)
def test_a_hull_has_its_volume(name, line, volume):
    length, draft = map(float, line.split())
    hull = diffsea.read_hull(FILES / name, length_pp=length)
    y, z = np.asarray(hull.y), np.asarray(hull.z)
    levels = np.linspace(0, draft, 2001)[1:] - draft / 4000
    areas = [2 * draft * np.interp(levels, b, a, left=0).mean() for a, b in zip(y, z, strict=True)]
    assert np.trapezoid(areas, hull.x) == pytest.approx(volume, rel=5e-4)
    assert name != "deck_cols.csv" or (y[0, -1], z[0, -1]) == (2.85, 6)


@pytest.mark.parametrize(
    "file, cause",
    [
        (FILES / "offsets_row.xlsx", "cell B7 .* formula with no stored value"),
        (FILES / "offsets_top.xlsx", "cell G2"),
        (SEAS / "scatter_formula.xlsx", "cell B4"),
        (FILES / "rao_amp_only.csv", "no column holds the phase"),
        (FILES / "body2.4", "second body's"),
        (FILES / "project.shipx_ship", "zip archive, which holds input/shipx_geometry.mgf"),
        (FILES / "format_quoted.toml", "Remove the quotes"),
        (DATA / "cargo" / "case.json", "format is unknown.*IGES.*HydroStar"),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_refusal_names_the_true_cause(file, cause):
    done = run("inspect", file)
    assert done.exit_code == 2 and re.search(cause, " ".join(done.stderr.split()))


def test_nothing_else_is_taken_for_a_hull(tmp_path):
    noise = np.random.default_rng(0).normal(size=(3000, 7))
    np.savetxt(tmp_path / "noise.txt", noise)
    for file, cause in [
        (tmp_path / "noise.txt", "format is unknown"),
        (FILES / "hydrostar.rao", "holds RAOs"),
        (SEAS / "ndbc_stdmet.txt", "a hindcast"),
        (SEAS / "scatter_cm.csv", "a scatter diagram"),
        (SEAS / "full.spec", "a wave spectrum"),
    ]:
        with pytest.raises(InputError, match=cause):
            diffsea.read_hull(file, length_pp=100)


def test_zeros_that_stand_in_for_formulas_are_refused(tmp_path):
    with zipfile.ZipFile(FILES / "offsets_top.xlsx") as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
        for name, part in parts.items():
            new.writestr(name, re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>", part))
    with pytest.raises(InputError, match="cell G2"):
        diffsea.read_hull(tmp_path / "a.xlsx", length_pp=100)


def test_choices_may_have_capitals():
    study = diffsea.read_study(FILES / "jonswap_capitals.toml")
    assert study.inputs.keys.sea.spectrum == "jonswap"


def test_pdstrip_is_given_no_more_sections_than_it_reads(tmp_path):
    hull = shapes.box().resampled(stations=150, points=5)
    diffsea.write_hull(tmp_path / "geomet.out", hull, draft=4.0)
    assert Records(tmp_path / "geomet.out").words("the header")[0] == "100"


def test_delftships_contours_carry_the_hull_beyond_its_stations(tmp_path):
    lines = (FILES / "delftship_waterlines.txt").read_text().splitlines()
    # Without the last station, only the forward contour says where the bow ends.
    lines[1] = "10"
    file = saved(tmp_path, "\n".join(lines[:-2] + lines[-1:]).replace(".", ","), "a.txt")
    assert run_json("inspect", file, "--length-pp=40", "--draft=2")["volume"] == pytest.approx(256)


def test_a_mirrored_quarter_faces_outwards(tmp_path):
    run_json("export", FILES / "quarter.toml", "--out", tmp_path / "a.stl")
    corners = read_stl(tmp_path / "a.stl")
    # Half a box, whose open sides lie in planes through the origin
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(60 * 6 * 3)


@pytest.mark.slow
def test_cad_loses_no_surface_and_names_no_user(tmp_path):
    pytest.importorskip("OCP")
    with pytest.raises(InputError, match="2 of its surfaces cannot be read"):
        diffsea.read_hull(FILES / "bad_knots.igs", length_pp=40)
    diffsea.write_hull(file := tmp_path / "a.igs", shapes.box())
    header = "".join(line[:72].strip() for line in file.read_text().splitlines() if line[72] == "G")
    assert header.endswith(",;") and f"H{getpass.getuser()}," not in header


@pytest.mark.parametrize(
    "text, cause",
    [
        (",sea.hs,sea.tp\n0,3,8\n1,4,9\n", None),
        ("Designs, rev. 2\nrun;sea.hs;sea.tp\nA;3,0;8\nB;4,0;9\n", None),
        ("sea.hs,sea.hs\n3,5\n4,6\n", "two columns hold sea.hs"),
        ("sea.hs,\n3,8\n4,9\n", "column 2 has numbers"),
        ("draft,sea.hs\n3,8\n4,9\n", "'draft' is no dotted path"),
    ],
)
def test_a_file_of_designs(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause) if cause else contextlib.nullcontext():
        found = designs._from_file(saved(tmp_path, text), tmp_path).columns
        assert {path: list(c) for path, c in found.items()} == {"sea.hs": [3, 4], "sea.tp": [8, 9]}
