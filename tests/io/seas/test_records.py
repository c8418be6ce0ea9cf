"""A ship's log of 3° of roll, as loggers write it."""

import warnings

import numpy as np
import pandas
import pytest

from diffsea import InputError, RangeWarning, read_record
from diffsea.io.kinds import kind_of

T = 0.5 * np.arange(200)
ROLL = 3 * np.sin(2 * np.pi * T / 10)
RMS = np.radians(3) / 2**0.5
MOMENTS = pandas.Timestamp("2025-06-02 23:59:30") + pandas.to_timedelta(T, "s")


def log(folder, columns):
    pandas.DataFrame(columns).to_csv(file := folder / "log.csv", index=False)
    return file


def holed(mark, count=1):
    return [mark if 77 <= i < 77 + count else value for i, value in enumerate(ROLL)]


@pytest.mark.parametrize(
    "columns",
    [
        {"time": T, name: ROLL}
        for name in ("roll (deg)", "roll_degrees", "rollDeg", "Roll [°]", "Roll deg", "roll（°）")
    ]
    + [
        {name: time, "roll (deg)": ROLL}
        for name, time in [
            ("time", 1748851200 + T),
            ("time", 1748851200000 + 1000 * T),
            ("Timestamp", (1748851200e9 + 1e9 * T).astype(int)),
            ("time_ms", 1000 * T),
            ("time (days)", 45810 + T / 86400),
            ("time", MOMENTS.strftime("%Y-%m-%dT%H:%M:%S.%fZ")),
            ("time", MOMENTS.strftime("%Y-%m-%d %H:%M:%S.%f")),
            ("DateTime", MOMENTS.strftime("%d/%m/%Y %H:%M:%S.%f")),
            ("time", MOMENTS.strftime("%d %b %Y %H:%M:%S.%f")),
            ("time", MOMENTS.strftime("%H:%M:%S.%f")),
            ("time", MOMENTS.strftime("%Y-%m-%dT%H:%M:%S")),
            ("time", np.floor(T)),
        ]
    ]
    + [{"time": T, "yaw (deg)": (359 + ROLL) % 360}, {"time": T, "yaw (deg)": ROLL % 360 - 180}],
    ids=lambda columns: " ".join(f"{name}={values[1]}" for name, values in columns.items()),
)
def test_a_clean_log_needs_no_warning(tmp_path, columns):
    record = read_record(file := log(tmp_path, columns))
    assert kind_of(file) == "record" and record.names in (["roll"], ["yaw"])
    assert (record.step, record.values.std()) == pytest.approx((0.5, RMS), rel=1e-4)


@pytest.mark.parametrize("rate, digits", [(3, 1), (8, 1), (7, 2), (2.56, 1), (10, 0)])
def test_rounded_times_give_the_true_step(tmp_path, rate, digits):
    time = (np.arange(200) / rate).round(digits)
    record = read_record(log(tmp_path, {"t": time, "roll (deg)": ROLL}))
    assert record.step == pytest.approx(1 / rate, rel=3e-3)
    assert record.values[0] == pytest.approx(np.radians(ROLL), abs=1e-9)


@pytest.mark.parametrize("mark", [-999, 9999, -99.99, 1e30, -32768, "NaN", "", "#N/A"])
def test_a_missing_sample_is_interpolated(tmp_path, mark):
    with pytest.warns(RangeWarning, match="'roll' misses 1 samples"):
        record = read_record(log(tmp_path, {"time": T, "roll (deg)": holed(mark)}))
    assert record.values.std() == pytest.approx(RMS, rel=1e-3)


def test_other_channels_are_converted_or_left_out(tmp_path):
    others = {"SOG (kn)": 12.0, "Force (kN)": 2.0, "acc_g": 1.0, "heading (deg)": 99.0 + ROLL}
    others |= {"rate_deg_s": 180.0, "Air (°C)": 9.0, "state": "ok", "GPS": holed("", 50)}
    with warnings.catch_warnings(record=True, action="always") as said:
        record = read_record(log(tmp_path, {"time": T, "roll (deg)": ROLL} | others))
    assert record.names == ["roll", "sog", "force", "acc", "heading", "rate"] and len(said) == 3
    first = [0, 12 * 1852 / 3600, 2000, 9.80665, np.radians(99), np.pi]
    assert record.values[:, 0] == pytest.approx(first)


@pytest.mark.parametrize(
    "columns, cause",
    [
        ({"time": T, "roll": ROLL}, "roll reaches 3 rad.*roll .deg."),
        ({"time": 1000 * T, "roll (deg)": ROLL}, "step of 500 .*time .ms."),
        ({"time": T, "roll (deg)": holed(-999, 9), "x": 1}, "line 79: 'roll' misses 9 samples"),
        ({"time": T, "roll (grad)": ROLL, "x": 1}, "'roll' is in 'grad'"),
    ],
)
def test_a_doubtful_log_is_refused(tmp_path, columns, cause):
    with pytest.raises(InputError, match=cause):
        read_record(log(tmp_path, columns))
