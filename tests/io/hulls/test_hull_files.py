import re

import numpy as np
import pytest
import trimesh
from cases import study_files
from cases.hull_writers import WRITERS, Lines
from cases.study_files import run, run_json

import diffsea
from diffsea import sizes
from diffsea.errors import InputError
from diffsea.hull.geometry.hydrostatics import compute_hydrostatics
from diffsea.io.hulls.formats import load_hull

SERIES_60 = dict(
    stations=[0, 0.5, *range(1, 10), 9.5, 10],
    station_spacing=12,
    waterlines=[0, 0.075, 0.25, 0.5, 0.75, 1],
    waterline_spacing=7,
    half_beam=8.5,
)


def displaced_volume(hull, draft):
    return compute_hydrostatics(hull, *np.array([draft, 0.0, 0.0, 1.0])).volume


def written(folder, name, seed):
    lines = Lines(seed)
    raw, keys = WRITERS[name](lines)
    (folder / name).write_bytes(raw)
    return lines, folder / name, keys | {"length_pp": lines.length}


@pytest.mark.parametrize("name", WRITERS)
def test_every_way_of_writing_a_hull_reads_back(tmp_path, name):
    meshed = name.endswith(("stl", "obj", "gdf"))
    for seed in range(4 if meshed else 16):
        lines, file, keys = written(tmp_path, name, seed)
        hull = diffsea.read_hull(file, **keys)
        x, y, z = (np.asarray(a) for a in (hull.x, hull.y, hull.z))
        assert displaced_volume(hull, lines.draft) == pytest.approx(
            lines.volume, rel=3e-3 if meshed else 1e-6
        )
        assert x[[0, -1]] == pytest.approx([0, lines.length], abs=0.02)
        top = 4 if name in ("geomet.out", "ship.gdf") else -1
        assert y[:, -1] == pytest.approx(np.interp(x, lines.x, lines.y[:, top]), abs=1e-4)
        assert z[:, -1] == pytest.approx(2 * lines.draft if top == 4 else lines.z[-1], abs=1e-3)
        if not meshed:
            assert z[:3, 0] == pytest.approx(lines.z[[2, 1, 0]], abs=1e-5)


@pytest.mark.parametrize("name", WRITERS)
def test_a_damaged_file_is_refused_by_name_or_is_still_that_hull(tmp_path, name):
    lines, file, keys = written(tmp_path, name, 1)
    keys |= {"cuts": "fixed", "stations": 21} if name.endswith(("stl", "obj", "gdf")) else {}
    whole, rng, refused = file.read_bytes(), lines.rng, 0
    volume = float(displaced_volume(diffsea.read_hull(file, **keys), lines.draft))
    for trial in range(40):
        at = rng.integers(len(whole) if trial % 4 < 2 else 120)
        junk = lines.pick(rng.bytes(3), b"nan", b"\n", b"-", b"9e99", b"", b" 0 ")
        file.write_bytes(whole[:at] + (junk + whole[at + 3 :] if trial % 2 else b""))
        try:
            hull = diffsea.read_hull(file, **keys)
        except InputError as error:
            assert name in str(error)
            refused += 1
        else:
            # Damage that leaves another plausible number can move one offset, and no more.
            assert displaced_volume(hull, lines.draft) == pytest.approx(volume, rel=0.02), trial
    assert refused >= 15


@pytest.mark.parametrize("name", ["geomet.out", "ship.mgf", "ship.GF", "ship.gdf"])
def test_a_cut_or_garbled_line_is_named(tmp_path, name):
    _, file, keys = written(tmp_path, name, 0)
    rows = file.read_text().splitlines()
    for damaged in (rows[:11], [*rows[:10], "1.2x 3 4", *rows[11:]]):
        file.write_text("\n".join(damaged))
        with pytest.raises(InputError, match=f"{name}, line 11: "):
            diffsea.read_hull(file, **keys)


@pytest.mark.parametrize(
    ("name", "key"),
    [("binary.stl", k) for k in ("units", "x_origin", "baseline")]
    + [("ship.obj", "x_origin"), ("classic.txt", "station_spacing")],
)
def test_an_ambiguous_file_names_the_key_that_settles_it(tmp_path, name, key):
    seed = next(seed for seed in range(20) if key in WRITERS[name](Lines(seed))[1])
    _, file, keys = written(tmp_path, name, seed)
    with pytest.raises(InputError, match=f"[Ss]et {key}"):
        diffsea.read_hull(file, **{k: v for k, v in keys.items() if k != key})


def test_a_file_cut_between_two_records_is_refused(tmp_path):
    lines, file, keys = written(tmp_path, "ship.mgf", 0)
    diffsea.write_hull(table := tmp_path / "t.csv", diffsea.read_hull(file, **keys))
    table.write_text("\n".join(table.read_text().splitlines()[:-24]))
    (mesh := tmp_path / "t.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\n")
    for cut in (table, mesh):
        with pytest.raises(InputError, match="whole"):
            diffsea.read_hull(cut, length_pp=lines.length)


def test_files_past_the_limits_are_refused(tmp_path, monkeypatch):
    file = tmp_path / "many.csv"
    for rows, words in (
        ("{0},1,0\n{0},1,1\n", "2,001 stations"),
        ("0,1,{0}\n9,1,{0}\n", "points on a station"),
    ):
        file.write_text("x,y,z\n" + "".join(map(rows.format, range(2001))))
        with pytest.raises(InputError, match=f"{words}, and the limit is 2,000"):
            diffsea.read_hull(file, length_pp=100)
    monkeypatch.setitem(sizes.LIMITS, "triangles", (100, "triangles", ""))
    for name in ("text.stl", "binary.stl", "ship.obj", "ship.gdf"):
        _, file, keys = written(tmp_path, name, 0)
        with pytest.raises(InputError, match="limit is 100|from 1 to 50"):
            diffsea.read_hull(file, **keys)


@pytest.mark.parametrize("name", ["geomet.out", "hull.stl", "hull.csv"])
def test_what_is_written_reads_back(tmp_path, name):
    lines, file, keys = written(tmp_path, "ship.mgf", 3)
    diffsea.write_hull(tmp_path / name, diffsea.read_hull(file, **keys), draft=lines.draft)
    hull = diffsea.read_hull(tmp_path / name, **keys)
    assert displaced_volume(hull, lines.draft) == pytest.approx(lines.volume, rel=4e-3)


def test_other_meshes_come_through_trimesh(tmp_path):
    trimesh.creation.box(bounds=[[0, -10, 0], [100, 10, 8]]).export(tmp_path / "barge.ply")
    hull = diffsea.read_hull(tmp_path / "barge.ply", length_pp=100)
    assert displaced_volume(hull, 5) == pytest.approx(10_000, rel=2e-4)


@pytest.mark.parametrize(
    ("name", "length", "draft", "volume", "keys"),
    [
        ("s175/s175.mgf", None, 9.5, 24610 / 1.025, {}),
        ("s175/offsets.csv", 175, 9.5, 24610 / 1.025, {}),
        ("hulls/dtmb5415.stl", 142, 6.15, 8386, {}),
        ("hulls/kvlcc2.stl", 320, 20.8, 311660, {}),
        ("raos/wamit_tanker/tanker.gdf", 246, 10, 92313, {}),
        ("hulls/s60_cb70.txt", 120, 7, 0.7 * 120 * 17 * 7, SERIES_60),
    ],
)
def test_real_hulls_have_their_volumes(public, name, length, draft, volume, keys):
    hull = load_hull(public / name, length_pp=length, **keys).hull
    # Straight lines between the thirteen stations and six waterlines of Series 60 cut corners.
    assert displaced_volume(hull, draft) == pytest.approx(volume, rel=0.02 if keys else 2e-3)


def test_the_other_samples_load_or_name_their_keys(public):
    for name, beam in (("hull_30fr.gf", 20), ("geomet.out", 3.265), ("Cotas.xlsx", 4.8)):
        assert run_json("inspect", public / "hulls" / name)["beam"] == pytest.approx(beam, rel=2e-4)
    numbered = public / "hulls/OffsetTable.txt"
    assert "station_spacing and waterline_spacing" in run("inspect", numbered).stderr
    spaced = run_json("inspect", numbered, "--station-spacing", "7", "--waterline-spacing=1.5")
    assert (spaced["x_range"], spaced["z_range"], spaced["beam"]) == ([0, 140], [0, 9], 22.5)
    refusal = run("inspect", public / "hulls/s60_cb70.txt").stderr
    assert re.search("stations and waterlines.*half_beam", refusal)


@pytest.mark.slow
def test_a_mesh_with_a_sonar_dome_is_evaluated(public, tmp_path):
    hull = {"file": str(public / "hulls/dtmb5415.stl"), "length_pp": 142.0, "units": "m"}
    settings = study_files.cargo(hull=hull, loading__draft=6.15, loading__kg=7.5)
    result = run_json("evaluate", study_files.write(tmp_path, settings))
    assert result["hydrostatics"]["volume"] == pytest.approx(8386, rel=1e-3)
    assert all(np.isfinite(row["value"]) for row in result["results"])


def test_inspect_shows_what_was_assumed(tmp_path):
    lines, file, _ = written(tmp_path, "ship.gdf", 0)
    plot = tmp_path / "plan.png"
    result = run_json("inspect", file, "--length-pp", str(lines.length), "--plot", plot)
    assert result["file_type"] == "WAMIT panels" and result["warnings"] == []
    assert result["volume"] == pytest.approx(lines.volume, rel=3e-3)
    assert any("carried straight up" in note for note in result["notes"])
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert "Did you mean 'units'" in run("inspect", file, "--unit", "mm").stderr
    assert "Give a number" in run("inspect", file, "--baseline", "keel").stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows_is_inspected(tmp_path, encoding):
    study = study_files.write(tmp_path, study_files.cargo(title="Åland"))
    text = study.read_text("utf-8").replace("\n", "\r\n").replace('= "Åland"', "=\xa0“Åland”")
    study.write_bytes(text.encode(encoding))
    result = run_json("inspect", study)
    assert (result["title"], result["length_pp"]) == ("Åland", 151.18)
    assert "read as metres" in result["notes"][-1] and result["warnings"] == []
