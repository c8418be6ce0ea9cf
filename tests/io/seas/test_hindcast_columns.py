"""A hindcast's columns are known by their meaning, and what is unclear is asked about."""

import numpy as np
import pytest
import xarray
from cases.reference import DATA
from cases.study_files import cargo, run_json, write
from typer.testing import CliRunner

import diffsea
from diffsea import InputError, RangeWarning
from diffsea.cli import app
from diffsea.io.seas.summaries import describe_sea
from diffsea.study.stored import fingerprint

SEAS = DATA / "faults" / "seas"
DAYS = np.datetime64("2020-01-27", "ns") + np.arange(10) * np.timedelta64(1, "D")
HS = np.array([1.0, 1.5, 2, 2.5, 1.5, 3.5, 4, 4.5, 5, 4.5])  # 3 m, and 4.3 m in February
HEAD_SEAS, FOLLOWING = [0, 0, 1, 0], [1, 0, 0, 0]
CF = "sea_surface_wave_"


@pytest.fixture
def table(tmp_path):
    def written(header, row, **more):
        columns = dict(d=DAYS.astype("M8[D]"), h=HS, t=HS + 6, n=range(1, 11), **more)
        cells = zip(*columns.values(), strict=True)
        rows = [row.format(**dict(zip(columns, values, strict=True))) for values in cells]
        (tmp_path / "a.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        return tmp_path / "a.csv"

    return written


def netcdf(folder, **variables):
    data = {name: ("time", values + 0 * HS, said) for name, (values, said) in variables.items()}
    xarray.Dataset(data, {"time": DAYS}).to_netcdf(folder / "a.nc", engine="scipy")
    return folder / "a.nc"


def rose(file, **keys):
    headings = np.radians([0, 90, 180, 270])
    return diffsea.read_heading_weights(file, course=0, headings=headings, **keys).tolist()


def means(file, **keys):
    found = diffsea.read_scatter(file, **keys)
    return found.weights.sum(1) @ found.hs, found.weights.sum(0) @ found.period, found.period_kind


@pytest.mark.parametrize("name", ["going_to.nc", "wind_first.csv"])
def test_head_seas_are_head_seas(name):
    assert rose(SEAS / name) == HEAD_SEAS


@pytest.mark.parametrize(
    "name", ["row_number.csv", "era5_dataframe.csv", "digit_heading.csv", "era5_expver.nc"]
)
def test_each_row_counts_once_and_nothing_is_warned_of(name):
    assert means(SEAS / name)[0] == pytest.approx(2.5)


@pytest.mark.parametrize(
    "header, cells",
    [
        ("time,Hs,Tp,DirTo", "180"),
        ("time,Hs,Tp,dirto", "180"),
        ("time,Hs,Tp,wave_dir_towards_deg", "180"),
        ("time,Hs,Tp,Dir (deg going to)", "180"),
        ("time,Hs,Tp,MWD (going to) [°]", "180"),
        ("time,Hs,Tp,Dir\nUTC,m,s,deg going to", "180"),
        ("time,Hs,Tp,Dir (deg)\nUTC,m,s,going to", "180"),
        ("time,Hs,Tp,Dir\n,,,going to", "180"),
        ("time,Hs,Tp,Dir to (deg clockwise from north)", "180"),
        ("time,Hs,Tp,Dir [oceanographic]", "180"),
        ("time,Hs,Tp,DirTo (rad)", "3.14"),
        (f"time,Hs,Tp,{CF}to_direction", "180"),
        ("# Wind direction: coming from. Wave direction: going to\ntime,Hs,Tp,MWD", "180"),
        ("Waves: coming from, currents: going to\ntime,Hs,Tp,Dir", "0"),
        (f"# thq: {CF}to_direction\ntime,Hs,Tp,Pdir,thq", "90,180"),
        ("time,Hs,Tp,Dir (wind from),Dir (waves from)", "90,0"),
        ("time,Hs,Tp,Dir from (deg relative to north)", "0"),
        ("time,Hs,Tp,MWD (0 to 360 deg)", "0"),
        ("time,Hs,Tp,mwd (Degree true)", "0"),
        ("time,Hs,Tp,VMDR_WW,VPED,VMDR", "90,90,0"),
        ("time,Hs,Tp,Speed (m/s),Dir from,WaveDir from", "9,180,0"),
        ("time,Hs,Tp,Swell direction from,Wind direction from,Wave direction from", "90,180,0"),
    ],
)
def test_a_direction_is_read_as_the_file_says(table, header, cells):
    assert rose(table(header, "{d},{h},{t}," + cells)) == HEAD_SEAS


@pytest.mark.parametrize("heading", ["Dir", "Dp", "Wave direction (deg from north)"])
def test_a_direction_that_does_not_say_is_asked_about(table, heading):
    file = table(f"time,Hs,Tp,{heading}", "{d},{h},{t},0")
    with pytest.raises(InputError, match="come from or where they go.*direction_convention"):
        rose(file)
    assert rose(file, direction_convention="from") == HEAD_SEAS
    assert rose(file, direction_convention="to") == FOLLOWING


@pytest.mark.parametrize(
    "header, cells, cause, keys",
    [
        ("thq", "180", "direction_convention", {"direction_convention": "to"}),
        ("Wind,Dir to", "9,180", "beside 'Wind'", {"columns": {"direction": "Dir to"}}),
        ("U (kn),Temp,Dir to", "9,5,180", "beside 'U", {"columns": {"direction": "dir_to"}}),
        ("Dir to,Dir to", "0,180", "either", {"columns": {"direction": 5}}),
        ("WindDir,Theta to", "0,180", "no wave dir", {"columns": {"direction": "Theta to"}}),
        ("Dir (Cartesian),MWD_2", "270,0", "", {"columns": {"direction": "MWD_2"}}),
    ],
)
def test_a_doubtful_direction_is_refused_only_where_it_is_needed(table, header, cells, cause, keys):
    file = table(f"time,Hs,Tp,{header}", "{d},{h},{t}," + cells)
    with pytest.raises(InputError, match=cause or "no compass bearings"):
        rose(file, **({} if cause else {"columns": {"direction": 4}}))
    assert rose(file, **keys) == HEAD_SEAS
    assert means(file)[0] == pytest.approx(3)


def test_overruling_the_file_is_warned_of():
    with pytest.warns(RangeWarning, match="'to' by the file"):
        assert rose(SEAS / "going_to.nc", direction_convention="from") == FOLLOWING


@pytest.mark.parametrize("mark", [-99.9, -99, -9, -1, -100, -999, 999, 9999, 99.99, 1e20])
def test_a_mark_of_a_missing_direction_is_no_bearing(table, mark):
    file = table("time,Hs,Tp,MWD", "{d},{h},{t},{x}", x=[90, 270, *[mark] * 8])
    assert rose(file) == [0, 0.5, 0, 0.5]


def test_negative_bearings_are_kept_where_the_column_is_signed(table):
    assert rose(SEAS / "fill_direction.csv", direction_convention="from") == HEAD_SEAS
    bearings = [-97, -99, -101, -1, 90, 170, -170, -9, 999, -999]
    assert rose(table("time,Hs,Tp,MWD", "{d},{h},{t},{x}", x=bearings)) == [
        0.25,
        0.125,
        0.25,
        0.375,
    ]
    assert rose(table("time,Hs,Tp,MWD", "{d},{h},{t},{x}", x=[-10, 10] + [-99.9] * 8)) == HEAD_SEAS


@pytest.mark.parametrize(
    "header, row",
    [
        *((f"{name},time,Hs,Tp", "{n},{d},{h},{t}") for name in ("N", "Obs", "hours", "count")),
        ("valid_time,swh,pp1d,tp,number", "{d},{h},{t},0.0001,0"),
        ("time,Hs,Tp,P (hPa),T (degC)", "{d},{h},{t},10{n},{n}"),
        ("Date,Time,Hs,Tp", "{d},03:00,{h},{t}"),
        ("Time,Date,Hs,Tp", "03:00,{d},{h},{t}"),
        ("Date Time Hs Tp", "{d} 03:00 {h} {t}"),
        ("Site 60 3\ntime,Hs,Tp,station,source,remark", "{d},{h},{t},North Sea,buoy,ok"),
        ("time,Hs,Tp\n,-,-", "{d},{h},{t}"),
        (",hs,tp", "{d},{h},{t}"),
        ("time,10m_wind,2t,Hs_0,Tp_0", "{d},9,280,{h},{t}"),
        ("time,Hs_1,Hs,Hs_swell,Tp (swell),Tp", "{d},1,{h},1,12,{t}"),
        ("When,Significant wave height Hm0 (m),Peak period Tp [s]", "{d},{h},{t}"),
        (f'time,{CF}significant_height[unit="m"],{CF}peak_period', "{d},{h},{t}"),
    ],
)
def test_heights_periods_and_dates_are_found_among_other_columns(table, header, row):
    file = table(header, row)
    assert means(file) == pytest.approx((3, 9, "tp"))
    assert means(file, months=[2])[0] == pytest.approx(4.3)


def test_weights_are_taken_only_where_they_are_weights(table):
    counts, weighted = [6, 0, 0, 0, 0, 0, 0, 0, 2, 0], 2
    assert means(table("N,Hs,Tp", "{n},{h},{t}"))[0] == pytest.approx(3)
    share = np.divide(counts, 8)
    for header in ("month,Hs,Tp,N", "time,Hs,Tp,probability"):
        file = table(header, ("1" if "month" in header else "{d}") + ",{h},{t},{c}", c=share)
        assert means(file)[0] == pytest.approx(weighted)
    file = table("time,Hs,Tp,hours", "{d},{h},{t},{c}", c=share)
    with pytest.raises(InputError, match="'hours' may or may not weigh them"):
        means(file)
    assert means(file, columns={"weight": ""})[0] == pytest.approx(3)
    assert means(file, columns={"weight": "hours"})[0] == pytest.approx(weighted)
    with pytest.raises(InputError, match="line 2, the weight 'count' is empty"):
        means(table("Hs,Tp,count", "{h},{t},{c}", c=["", *counts[1:]]))


def test_the_standard_name_comes_before_the_variables_own(tmp_path):
    file = netcdf(
        tmp_path,
        hs=(1, {"standard_name": "sea_surface_swell_wave_significant_height"}),
        tp=(0.001, {"standard_name": "unknown", "long_name": "Total precipitation", "units": "m"}),
        mwp=(15, {"standard_name": "maximum_wave_period"}),
        dir=(90, {"standard_name": "wind_from_direction"}),
        a=(HS, {"standard_name": CF + "significant_height"}),
        b=(HS + 6, {"standard_name": CF + "period_at_variance_spectral_density_maximum"}),
        mwd=(180, {"standard_name": CF + "to_direction"}),
    )
    assert means(file) == pytest.approx((3, 9, "tp")) and rose(file) == HEAD_SEAS
    found = run_json("inspect", file)
    assert found["columns"] == dict(hs="a", period="b", direction="mwd", time="time")
    assert found["direction_convention"] == "to"
    with pytest.raises(InputError, match="periods are tp, not t0m1"):
        means(file, period_kind="t0m1")


def test_wavewatchs_periods(tmp_path):
    moment = "mean_period_from_variance_spectral_density_second_frequency_moment"
    file = netcdf(
        tmp_path,
        hs=(HS, {"long_name": "significant height of wind and swell waves"}),
        t02=(HS + 4, {"standard_name": "sea_surface_wind_wave_" + moment}),
        fp=(1 / (HS + 6), {"units": "s-1"}),
    )
    assert means(file) == pytest.approx((3, 7, "tz"))
    assert means(file, period_kind="tp") == pytest.approx((3, 9, "tp"))


def test_two_places_are_still_warned_of(tmp_path):
    data = xarray.load_dataset(SEAS / "going_to.nc").expand_dims(station=[1, 2])
    data.to_netcdf(tmp_path / "a.nc", engine="scipy")
    with pytest.warns(RangeWarning, match="2 places"):
        means(tmp_path / "a.nc")


@pytest.mark.parametrize("missing", ["99.00", "MM"])
def test_ten_minute_rows_are_no_gaps_but_lost_hours_are(tmp_path, missing):
    def written(lost):
        rows = [
            f"2020 01 01 {hour:02} {minute}0 200 7.0 "
            + ("2.00 9.00 6.00" if minute == 4 and hour not in lost else " ".join([missing] * 3))
            for hour in range(24)
            for minute in range(6)
        ]
        file = tmp_path / "a.txt"
        file.write_text("\n".join(["#YY MM DD hh mm WDIR WSPD WVHT DPD APD", *rows]))
        return file

    assert means(written([])) == pytest.approx((2, 9, "tp"))
    assert means(written([]), period_kind="t1") == pytest.approx((2, 6, "t1"))
    with pytest.warns(RangeWarning, match="gaps"):
        means(written([7, 8, 9]))


def test_columns_may_be_named_in_python_on_the_command_line_and_in_a_study(table, tmp_path):
    file = table("Dato,Høyde (m),Tz,Retning", "{d},{h},{t},180")
    names = {"hs": "Høyde", "period": "Tz", "direction": "Retning"}
    assert means(file, columns=names, period_kind="t1") == pytest.approx((3, 9, "t1"))
    words = ["--columns", "hs=Høyde,period=Tz", "--columns", "direction=4"]
    found = run_json("inspect", file, *words)
    assert found["columns"] == names | {"hs": "Høyde (m)", "time": "Dato"}
    assert "direction_convention" in found["notes"][-1]
    shown = CliRunner().invoke(app, ["inspect", str(file), *words, "--direction-convention", "to"])
    assert any("column for direction" in s and "Retning" in s for s in shown.output.splitlines())
    scatter = dict(file=file.name, columns=names, direction_convention="to", course_deg=0)
    path = write(tmp_path, cargo(scatter=scatter, operation__heading_deg=[0, 180]))
    study = diffsea.read_study(path)
    assert study["operation.heading_weights"].tolist() == [0, 1]
    assert any("'Retning'" in n and "go to" in n for n in run_json("inspect", path)["notes"])
    # How a file was read is no part of a study.
    table("time,Hs,Tz,MWD", "{d},{h},{t},0")
    plain = cargo(scatter=dict(file=file.name, course_deg=0), operation__heading_deg=[0, 180])
    assert fingerprint(diffsea.read_study(write(tmp_path, plain)).inputs, 0) == fingerprint(
        study.inputs, 0
    )


@pytest.mark.parametrize(
    "keys, cause",
    [
        ({"columns": {"height": "Hs"}}, "Unknown key of columns 'height'"),
        ({"columns": {"hs": "Hsig"}}, "columns.hs is 'Hsig', which it lacks"),
        ({"columns": ["Hs"]}, "columns is"),
        ({"direction_convention": "towards"}, "Unknown direction_convention"),
    ],
)
def test_a_wrong_answer_is_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        rose(SEAS / "wind_first.csv", **keys)


@pytest.mark.parametrize("names", [("frequency", "direction"), ("freq", "dir")])
@pytest.mark.parametrize("sense, coming", [("from", 90), ("to", 270)])
def test_a_spectrums_own_convention_and_unit_are_heeded(tmp_path, names, sense, coming):
    pytest.importorskip("wavespectra")
    density = np.zeros((1, 3, 12))
    density[0, 1, 3] = 10 / (np.pi / 6)
    said = {"standard_name": f"{CF}{sense}_direction"}
    axes = {names[0]: [0.05, 0.1, 0.15], names[1]: (names[1], np.arange(0.0, 360, 30), said)}
    efth = (("time", *names), density, {"units": "m2 s rad-1"})
    xarray.Dataset({"efth": efth}, axes | {"time": DAYS[:1]}).to_netcdf(tmp_path / "a.nc")
    found = describe_sea(tmp_path / "a.nc", "spectrum")
    assert (found["mean_from_deg"], found["hs"]) == pytest.approx((coming, 4 * 0.5**0.5))


def test_a_blank_in_a_row_of_units_leaves_the_headings_unit(tmp_path):
    (file := tmp_path / "a.csv").write_text("f,S (ft2/Hz)\nHz,\n0.05,0\n0.1,20\n0.15,0\n")
    assert describe_sea(file, "spectrum")["hs"] == pytest.approx(4 * 0.3048)


def test_a_mark_in_a_spectrum_is_no_density(tmp_path):
    (file := tmp_path / "a.csv").write_text("f (Hz),S\n0.09,1\n0.1,999.00\n0.11,5\n0.2,0\n")
    with pytest.raises(InputError, match="1 of the spectrum's 4 values are missing"):
        diffsea.read_sea(file)
    pytest.importorskip("wavespectra")
    *lines, last = (SEAS / "full.spec").read_text().splitlines()
    (file := tmp_path / "a.spec").write_text(
        "\n".join([*lines, "-1 " + last.split(None, 1)[1], ""])
    )
    with pytest.raises(InputError, match="1 of the spectrum's 108 values are missing"):
        diffsea.read_sea(file)
