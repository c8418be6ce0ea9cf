"""Time series of sea states become scatter diagrams and roses."""

import numpy as np
import pytest
import xarray
from cases.reference import DATA
from cases.study_files import cargo, run_json, write

import diffsea
from diffsea import InputError, RangeWarning
from diffsea.study.schema.keys import as_written

RNG = np.random.default_rng(0)
TIME = np.arange("2019-01-01", "2021-01-01", 6, dtype="datetime64[h]")
MONTH = TIME.astype("datetime64[M]").astype(int) % 12 + 1
HS = (0.2 + RNG.weibull(1.5, TIME.size) * (2 + np.cos(MONTH * np.pi / 6))).round(2)
TP = (4 + 3 * np.sqrt(HS) + 3 * RNG.random(TIME.size)).round(2)
FROM = RNG.vonmises(np.pi / 2, 1, TIME.size) * 180 // np.pi % 360
GAP = RNG.random(TIME.size) < 0.02


def written(folder, layout):
    if layout == "netcdf":
        columns = dict(swh=np.where(GAP, np.nan, HS), pp1d=TP, mwp=0.9 * TP, mwd=FROM)
        cube = {n: (("valid_time", "latitude"), v[:, None]) for n, v in columns.items()}
        data = xarray.Dataset(cube, dict(valid_time=TIME.astype("datetime64[ns]"), latitude=[60]))
        data.to_netcdf(folder / "a.nc", engine="h5netcdf")
        return folder / "a.nc"
    header, form, missing = {
        "ndbc": (
            "#YY MM DD hh mm WDIR WVHT DPD APD MWD\n#yr mo dy hr mn degT m sec sec degT",
            "{t:%Y %m %d %H} 40 999 {h} {p} 99.00 {d:.0f}",
            "99.00",
        ),
        "spaces": ("time Hm0 Tpeak MWD", "{t:%Y-%m-%d %H:%M} {h} {p} {d}", "-999"),
        "german": ("Date;Dir to (deg);Tp [s];Hs [cm]", "{t:%d.%m.%Y};{to};{p};{h}", ""),
    }[layout]
    heights = np.where(GAP, missing, (HS * (100 if layout == "german" else 1)).round(2).astype(str))
    rows = zip(TIME.tolist(), heights, TP, FROM, strict=True)
    lines = [form.format(t=t, h=h, p=p, d=d, to=(d + 180) % 360) for t, h, p, d in rows]
    (folder / "a.txt").write_text("\n".join([header, *lines]))
    return folder / "a.txt"


@pytest.mark.parametrize("layout", ["ndbc", "spaces", "german", "netcdf"])
def test_the_means_the_season_and_the_rose_are_the_series_own(tmp_path, layout):
    file = written(tmp_path, layout)
    for months, kept in ((None, ~GAP), ([12, 1, 2], ~GAP & np.isin(MONTH, [12, 1, 2]))):
        found = diffsea.read_scatter(file, months=months)
        assert found.period_kind == "tp"
        assert found.weights.sum(1) @ found.hs == pytest.approx(HS[kept].mean())
        assert found.weights.sum(0) @ found.period == pytest.approx(TP[kept].mean())
        below = found.share_below(np.full(found.period.shape, 3.0))
        assert below == pytest.approx(np.mean(HS[kept] < 3), abs=0.01)
    assert run_json("inspect", file)["skipped"] == GAP.sum()
    # Steering north, waves from the east come from starboard, which is a heading of 90°.
    rose = diffsea.read_heading_weights(file, course=0.001, headings=np.radians([0, 90, 180, 270]))
    quarters = np.bincount(((FROM[~GAP] + 44.5) // 90 % 4).astype(int))[[2, 1, 0, 3]]
    np.testing.assert_allclose(rose, quarters / quarters.sum())


@pytest.mark.parametrize(
    "name, kind",
    [("hindcast_hs_tp_dir.csv", "tp"), ("hindcast_time.csv", "tp"), ("ndbc_stdmet.txt", "tp")]
    + [("era5.csv", "t0m1")],
)
def test_a_quarter_of_the_time_at_each_height(name, kind):
    found = diffsea.read_scatter(DATA / "faults" / "seas" / name)
    time = np.asarray(found.weights.sum(1))
    assert found.hs[time > 0].tolist() == [1, 2, 3, 5] and found.period_kind == kind
    np.testing.assert_allclose(time[time > 0], 0.25)


def test_a_study_takes_its_season_and_its_headings_weights(tmp_path):
    scatter = dict(file=written(tmp_path, "ndbc").name, months=7, course_deg=[90.1, 270.1])
    study = diffsea.read_study(
        write(tmp_path, cargo(scatter=scatter, operation__heading_deg=[0, 90, 180]))
    )
    settings, kept = as_written(study.inputs.keys), ~GAP & (MONTH == 7)
    assert settings["scatter"]["weights"].sum(1) @ settings["scatter"]["hs"] == pytest.approx(
        HS[kept].mean()
    )
    abeam = np.mean(np.abs(np.sin(np.radians(FROM[kept] - 90.1))) > 0.5**0.5)
    expected = [(1 - abeam) / 2, abeam, (1 - abeam) / 2]
    np.testing.assert_allclose(settings["operation"]["heading_weights"], expected)


def test_what_a_hindcast_cannot_give_is_named(tmp_path):
    (file := tmp_path / "a.csv").write_text("date,Hs,Tz\n01/02/2020,1,6\n02/02/2020,2,7\n")
    with pytest.raises(InputError, match="no clear month"):
        diffsea.read_scatter(file, months=[2])
    with pytest.raises(InputError, match="periods are tz, not tp"):
        diffsea.read_scatter(file, period_kind="tp")
    with pytest.raises(InputError, match="no wave directions"):
        diffsea.read_heading_weights(file, course=0.0, headings=[0.0])
    file.write_text("Hs,Tz\n1,6\n99.00,99.00\n2,7\n")
    with pytest.warns(RangeWarning, match="1 of 3 rows"):
        diffsea.read_scatter(file)
    file.write_text("Hs,Tz\n99.00,99.00\nNaN,7\n")
    with pytest.raises(InputError, match="no row has both"):
        diffsea.read_scatter(file)
