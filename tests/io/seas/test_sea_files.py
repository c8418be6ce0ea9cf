import warnings

import numpy as np
import pytest
from cases import reference
from cases.study_files import COARSE, cargo, run_json, values, write

from diffsea import (
    InputError,
    RangeWarning,
    Sea,
    Solver,
    StripModel,
    read_record,
    read_scatter,
    read_sea,
    respond,
)
from diffsea.io.kinds import kind_of
from diffsea.io.seas.summaries import describe_sea

HS, PERIODS = np.array([0.5, 1.5, 2.5]), np.array([5.5, 7.0, 8.5, 11.0])
WEIGHTS = np.array([[10, 20, 5, 0], [2.5, 30, 12.5, 5], [0, 4, 8, 3]])
OMEGA = np.geomspace(0.2, 6, 200)
DENSITY = 5 / 16 * 16 * 0.6283185**4 / OMEGA**5 * np.exp(-1.25 * (0.6283185 / OMEGA) ** 4)


def save(path, rows, seed):
    """As someone might have saved it."""
    random = np.random.default_rng(seed)
    delimiter, decimal = [(",", "."), (";", ","), ("\t", ","), ("\t", "."), (";", ".")][seed % 5]
    lines = [
        delimiter.join(
            c if isinstance(c, str) else repr(float(c)).replace(".", decimal) for c in row
        )
        for row in rows
    ]
    lines = (
        ["Site 3, année 2020", ""] * int(random.integers(2))
        + lines
        + [""] * int(random.integers(3))
    )
    path.write_bytes(
        random.choice(["\n", "\r\n"])
        .join(lines)
        .encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    )
    return path


def scatter_rows(layout):
    if layout == "list":
        return [
            ["Tp (s)", "Hs (m)", "percent"],
            *([PERIODS[j], HS[i], w] for (i, j), w in np.ndenumerate(WEIGHTS) if w),
        ]
    if layout == "turned":
        return [["Tp \\ Hs", *HS], *np.c_[PERIODS, WEIGHTS.T]]
    if layout == "ranges":
        body = [
            [f"{i}-{i + 1}", *(w or "-" for w in WEIGHTS[i]), WEIGHTS[i].sum()] for i in (2, 1, 0)
        ]
        return [["HS/TP", *PERIODS, "Sum"], *body, ["Total", *WEIGHTS.sum(axis=0), 100]]
    return [["Hs\\Tp", *PERIODS], *np.c_[HS, WEIGHTS]]


RECORD = np.random.default_rng(0).normal(size=(2, 40))


def record_rows(stamps):
    times = [f"2020-02-29T23:59:{20 + i / 2:06.3f}Z" if stamps else i / 2 for i in range(40)]
    return [
        ["Roll (deg)", "Time", "heave_mm"],
        *zip(np.degrees(RECORD[0]), times, 1000 * RECORD[1], strict=True),
    ]


@pytest.mark.parametrize("seed", range(10))
def test_written_varied_and_read_back(tmp_path, seed):
    for layout in ("matrix", "list", "turned", "ranges"):
        scatter = read_scatter(save(tmp_path / "a.csv", scatter_rows(layout), seed))
        np.testing.assert_allclose(scatter.weights, WEIGHTS / 100)
        assert (scatter.period_kind, scatter.hs.tolist(), scatter.period.tolist()) == (
            "tp",
            HS.tolist(),
            PERIODS.tolist(),
        )
    hertz = [["S (m2/Hz)", "Frequency [Hz]"], *np.c_[2 * np.pi * DENSITY, OMEGA / 2 / np.pi][::-1]]
    for rows in (hertz, [["omega", "density"], *np.c_[OMEGA, DENSITY]]):
        np.testing.assert_allclose(
            read_sea(save(tmp_path / "b.csv", rows, seed)).density(OMEGA[1:-1]),
            DENSITY[1:-1],
            rtol=1e-9,
            atol=1e-12,
        )
    record = read_record(save(tmp_path / "c.csv", record_rows(seed % 2), seed))
    assert record.names == ["roll", "heave"] and record.step == pytest.approx(0.5)
    np.testing.assert_allclose(record.values, RECORD)
    kinds = [kind_of(tmp_path / name) for name in ("a.csv", "b.csv", "c.csv")]
    assert kinds == ["climate", "spectrum", "record"]


@pytest.mark.parametrize(
    "read, rows",
    [
        (read_scatter, scatter_rows("matrix")),
        (read_scatter, scatter_rows("list")),
        (read_record, record_rows(True)),
        (read_sea, [["omega", "S"], *np.c_[OMEGA, DENSITY][::20]]),
    ],
)
def test_damaged_files_end_in_our_own_error(tmp_path, read, rows):
    raw, random, refused = (
        save(tmp_path / "f.csv", rows, 0).read_bytes(),
        np.random.default_rng(0),
        0,
    )
    for _ in range(150):
        damaged = bytearray(raw[: random.integers(len(raw))] if random.random() < 0.4 else raw)
        for at in random.integers(0, max(len(damaged), 1), 2 * bool(damaged)):
            damaged[at] = random.choice(list(b'x,;\n-.e"9 '))
        (tmp_path / "f.csv").write_bytes(damaged)
        try:
            with warnings.catch_warnings(action="ignore"):
                read(tmp_path / "f.csv")
        except InputError as error:
            refused += 1
            assert "f.csv" in str(error)
    assert refused > 30


def test_ambiguous_files_name_what_settles_them(tmp_path):
    with pytest.raises(InputError, match="period_kind"):
        read_scatter(save(tmp_path / "a.csv", [["Hs", *PERIODS], *np.c_[HS, WEIGHTS]], 0))
    with pytest.raises(InputError, match="frequency \\(Hz\\)"):
        read_sea(save(tmp_path / "b.csv", [["f", "S"], *np.c_[OMEGA, DENSITY]], 0))
    rows = record_rows(False)
    with pytest.warns(RangeWarning, match="uneven"):
        assert read_record(save(tmp_path / "c.csv", rows[:9] + rows[10:], 0)).values.shape == (
            2,
            40,
        )
    with pytest.raises(InputError, match=r"line \d+: the time moves by 5.5"):
        read_record(save(tmp_path / "c.csv", rows[:9] + rows[19:], 0))


def test_the_public_record(public):
    record = read_record(public / "seas" / "measured_motions.csv")
    assert record.values.shape == (3, 714) and record.step == pytest.approx(1, abs=1e-3)
    np.testing.assert_allclose(
        record.process().std(), [np.radians(0.57), np.radians(1.77), 1.10], rtol=0.01
    )


@pytest.mark.slow
def test_the_buoys_spectrum_keeps_its_height_and_sense(public, tmp_path):
    wavespectra = pytest.importorskip("wavespectra")
    file = public / "seas" / "triaxys.DIRSPEC"
    theirs, ours = (
        wavespectra.read_triaxys(str(file)).isel(dir=slice(0, 120)).spec,
        describe_sea(file, "spectrum"),
    )
    assert read_sea(file).hs == pytest.approx(theirs.hs(tail=False).item(), rel=1e-9)
    assert (
        ours["mean_from_deg"] == pytest.approx(theirs.dm().item(), abs=1e-6)
        and ours["directions"] == 120
    )
    found = run_json("evaluate", write(tmp_path, cargo(sea={"file": str(file)})))
    assert min(values(found, "roll")) > 0.05


@pytest.mark.slow
def test_a_directional_table_of_a_cosine_spread_equals_that_spread():
    model = StripModel(reference.ship("cargo", 4, roll_damping_ratio=0.1), Solver(**COARSE))
    angles, band = np.radians(np.arange(0, 361, 5)), [0.3, 1.6]
    spread = 2 / np.pi * np.maximum(np.cos(angles - 0.7), 0) ** 2
    table = Sea.directional(OMEGA, angles, np.outer(DENSITY, spread), omega_range=band)
    formula = Sea.bretschneider(4.0, 10.0, direction=0.7, spreading=2, omega_range=band)
    found, expected = (
        respond(model, sea, speed=3.0, heading=np.pi).relative_motion(140.0, 8.0)
        for sea in (table, formula)
    )
    assert table.hs == pytest.approx(4, rel=1e-4) and found.std() == pytest.approx(
        float(expected.std()), rel=0.003
    )


def test_a_scatter_column_without_a_heading_is_totals_or_an_error(tmp_path):
    (file := tmp_path / "a.csv").write_text("Hs\\Tz,6,8,\n1,5,3,8\n2,40,46,86\n3,4,2,6\n")
    assert read_scatter(file).period.tolist() == [6, 8]
    file.write_text("Hs\\Tz,6,,10\n1,5,3,1\n2,4,6,2\n3,1,2,3\n")
    with pytest.raises(InputError, match="column 3 has values but no heading"):
        read_scatter(file)


def test_a_record_may_carry_a_column_of_remarks(tmp_path):
    rows = "".join(f"{t},calm,{t % 3}\n" for t in range(20))
    (file := tmp_path / "a.csv").write_text("time,remark,heave (m)\n" + rows)
    with pytest.warns(RangeWarning, match="'remark' holds no numbers"):
        record = read_record(file)
    assert record.names == ["heave"] and record.values[0, :4].tolist() == [0, 1, 2, 0]


def test_a_records_units_may_stand_on_a_row_of_their_own(tmp_path):
    rows = "".join(f"{500 * t},{t % 3},{t % 2}\n" for t in range(20))
    (file := tmp_path / "a.csv").write_text("time,roll,surge\n[ms],deg,m/s2\n" + rows)
    record = read_record(file)
    assert record.step == pytest.approx(0.5)
    np.testing.assert_allclose(record.values[:, :3], [np.radians([0, 1, 2]), [0, 1, 0]])
