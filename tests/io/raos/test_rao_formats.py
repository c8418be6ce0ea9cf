"""Files of RAOs are read back, or refused with their cause."""

import csv
import re

import numpy as np
import pytest
from cases import rao_files
from cases.comparisons import follower
from cases.rao_files import CENTRE, HEADINGS, LENGTH, OMEGA
from cases.reference import DATA

from diffsea import InputError, read_raos
from diffsea.io.kinds import kind_of
from diffsea.io.raos.formats import describe_raos
from diffsea.motions.vessel import DOFS
from diffsea.plots.rao_file import file_raos


@pytest.mark.parametrize("writer", rao_files.WRITERS)
def test_each_format_reads_back(writer, tmp_path):
    for seed in range(12):
        path, keys = writer(tmp_path, np.random.default_rng(seed))
        table = read_raos(path, length_pp=LENGTH, **keys)
        np.testing.assert_allclose(np.degrees(table.headings), HEADINGS, atol=1e-7)
        np.testing.assert_allclose(table.centre_of_gravity, CENTRE)
        np.testing.assert_allclose(
            np.asarray(table.values)[0], follower(OMEGA, HEADINGS), atol=1e-7
        )


@pytest.mark.slow
@pytest.mark.parametrize("writer", rao_files.WRITERS)
def test_damage_is_named(writer, tmp_path):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        path, keys = writer(tmp_path, rng)
        whole = path.read_bytes()
        cut = rng.integers(len(whole) // 3, len(whole) * 4 // 5) // 2 * 2
        if path.suffix == ".nc":
            damaged, place = [whole[:cut]], ""
        else:
            damaged, place = [whole[:cut] + b"xq", whole[:cut] + b"xq" + whole[cut + 90 :]], "line"
        for content in damaged:
            path.write_bytes(content)
            with pytest.raises(InputError, match=f"{re.escape(path.name)}.*{place}"):
                read_raos(path, length_pp=LENGTH, **keys)


def test_no_convention_is_guessed(tmp_path):
    path, keys = rao_files.plain(tmp_path, np.random.default_rng(0))
    for key in set(keys) - {"centre_of_gravity"}:
        with pytest.raises(InputError, match=f"Give {key}"):
            read_raos(path, length_pp=LENGTH, **keys | {key: None})
    path, keys = rao_files.wamit(tmp_path, np.random.default_rng(0))
    path.with_suffix(".out").unlink()
    for key, given in (("ulen", {}), ("frequency_unit", {"ulen": 1})):
        with pytest.raises(InputError, match=key):
            read_raos(path, length_pp=LENGTH, **given)


def assert_matches(table, reference, tolerance):
    """Every row, to a share of its dof's peak. The references zero what symmetry forbids."""
    with reference.open() as file:
        rows = [row for row in csv.DictReader(file) if row["dof"] in DOFS]
    rows = [row for row in rows if float(row["amplitude"])]
    axes = [np.asarray(a) for a in (table.speeds, np.degrees(table.headings), table.omega)]
    grid = np.asarray(table.values)
    for row in rows:
        labels = (float(row[name]) for name in ("speed_m_s", "heading_deg", "omega_rad_s"))
        s, h, w = (abs(axis - label).argmin() for axis, label in zip(axes, labels, strict=True))
        motion = grid[s, :, DOFS.index(row["dof"])]
        expected = float(row["amplitude"]) * np.exp(1j * np.radians(float(row["phase_deg"])))
        assert abs(motion[h, w] - expected) < tolerance * abs(motion).max(), row
    assert len(rows) > 100


def test_capytaine_against_its_own_raos():
    table = read_raos(DATA / "wigley3" / "capytaine.nc", length_pp=100)
    assert_matches(table, DATA / "wigley3" / "capytaine.csv", 2e-4)


@pytest.mark.slow
def test_public_samples(public):
    s175 = read_raos(public / "s175" / "s175.re1")
    assert_matches(s175, public / "s175" / "veres.csv", 2e-4)
    tanker = read_raos(public / "raos" / "wamit_tanker" / "tanker.4", length_pp=246)
    for table in (s175, tanker):
        headings, omega = np.degrees(table.headings), np.asarray(table.omega)[:1]
        found, expected = np.asarray(table.values)[0, :, :5, :1], follower(omega, headings)[:, :5]
        excited = abs(expected) > 0.1 * abs(expected).max(axis=0, keepdims=True)
        excited[:, 0] &= table is s175  # the tanker's surge is 6° early in the file itself
        assert abs(np.angle(found[excited] / expected[excited], deg=True)).max() < 5
        np.testing.assert_allclose(abs(found - expected)[:, 4], 0, atol=0.05 * omega[0] ** 2 / 9.81)
    with pytest.raises(InputError, match="without inertia_matrix and hydrostatic_stiffness"):
        read_raos(public / "raos" / "capytaine_without_mass.nc", length_pp=100)
    matrix, keys = public / "raos" / "heave_complex_matrix.csv", dict(dof="heave", speed=0)
    with pytest.raises(InputError, match="Give phase"):
        describe_raos(matrix, **keys)
    keys |= dict(phase="lead", head_seas_deg=0, waves_at_90_from="port", axes="forward_port_up")
    table = read_raos(matrix, length_pp=100, frequency_unit="rad/s", heading_unit="rad", **keys)
    assert table.values[0, 12, 2, 0] == pytest.approx(1.04976940 - 0.02052318j)


def test_describe(tmp_path):
    facts, raw = describe_raos(rao_files.veres(tmp_path, np.random.default_rng(0))[0])
    figure = file_raos(raw)
    assert (facts["file_type"], facts["draft"], len(figure.axes)) == ("VERES .re1", 5, 6)
    assert kind_of(DATA / "cargo" / "offsets.csv") is None
