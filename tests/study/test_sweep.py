import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import xarray
from cases.study_files import cargo, on_raos, run, run_json, values, write

import diffsea
from diffsea.io.files import write_text
from diffsea.study.stored import fingerprint
from diffsea.study.sweep import cluster as clusters

GRID = {"hull.beam_scale": [0.7, 1.0, 1.05], "loading.draft": {"from": -1, "to": 14, "count": 6}}


def swept(folder, table=GRID, **changes):
    return write(folder, cargo(sweep=table, **changes))


def quick(folder, **changes):
    """As many designs, of a study that another process can compile in a moment."""
    table = {"sea.hs": [7.0, 8.0, 9.0], "sea.tp": {"from": 9, "to": 11, "count": 6}}
    return write(folder, on_raos(sweep=table, **changes))


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    result = run_json("sweep", quick(folder), "--out", folder / "s.nc", "--chunk", "4")
    assert result["designs"] == 18 and not (folder / "s.nc.parts").exists()
    return xarray.load_dataset(folder / "s.nc")


@pytest.mark.slow
def test_a_grid_equals_evaluate_and_marks_its_failures(tmp_path):
    with pytest.warns(diffsea.RangeWarning, match="dry"):
        whole = diffsea.sweep(diffsea.read_study(swept(tmp_path)), chunk=4)
    assert whole["slams"].dims == ("hull.beam_scale", "loading.draft", "speed", "heading_deg")
    expected = run_json("evaluate", write(tmp_path, cargo(hull__beam_scale=1.05)))
    for name in ("slams", "bow", "roll"):
        found = whole[name].sel({"hull.beam_scale": 1.05, "loading.draft": 8.0})
        np.testing.assert_allclose(found.values.ravel(), values(expected, name), rtol=1e-9)
    assert whole["speed_knots"].values.tolist() == [0, 12] and "cargo.csv" in whole.attrs["files"]
    assert whole.design_status.flag_values.dtype == whole.design_status.dtype
    assert (whole["hydrostatics.gm"].units, whole["hydrostatics.displacement"].units) == ("m", "kg")
    status = np.array(whole.design_status.flag_meanings.split())[whole.design_status]
    assert [status[1, 0], status[1, 5], status[0, 3], status[1, 3]] == [
        "dry",
        "deck_under_water",
        "unstable",
        "ok",
    ]
    assert (np.isnan(whole["bow"]).all(["speed", "heading_deg"]) == (status != "ok")).all()
    assert (
        "kg = 7.41" in whole.attrs["study"]
        and whole.attrs["diffsea_version"] == diffsea.__version__
    )


@pytest.mark.slow
def test_it_resumes_after_a_full_disk_and_refuses_another_study(whole, tmp_path, monkeypatch):
    save, calls = np.savez, []

    def filling(file, **arrays):
        calls.append(file)
        if len(calls) == 3:
            file.write(b"half")
            raise OSError(28, "No space left on device")
        save(file, **arrays)

    monkeypatch.setattr(np, "savez", filling)
    options = ("--out", tmp_path / "s.nc", "--chunk", "4")
    done = run("sweep", quick(tmp_path), *options)
    assert done.exit_code == 2 and "No space" in done.stderr and not (tmp_path / "s.nc").exists()
    done = run("sweep", quick(tmp_path, sea__gamma=2.0, sea__spectrum="jonswap"), *options)
    assert done.exit_code == 2 and "another study" in done.stderr
    assert run("sweep", quick(tmp_path), *options).exit_code == 0 and len(calls) == 6
    xarray.testing.assert_identical(xarray.load_dataset(tmp_path / "s.nc"), whole)


@pytest.mark.slow
def test_a_chunk_lost_midway_is_refused_and_then_redone(whole, tmp_path):
    def lose(done, total):
        (tmp_path / "s.nc.parts" / "1.npz").unlink(missing_ok=True)

    with pytest.raises(diffsea.InputError, match="lost chunk 1"):
        diffsea.sweep(
            diffsea.read_study(quick(tmp_path)), tmp_path / "s.nc", chunk=4, progress=lose
        )
    assert run("sweep", quick(tmp_path), "--out", tmp_path / "s.nc").exit_code == 0
    xarray.testing.assert_identical(xarray.load_dataset(tmp_path / "s.nc"), whole)


@pytest.mark.slow
def test_samples_tables_and_gradients(tmp_path):
    study = diffsea.read_study(
        swept(tmp_path, {"samples": 8, "hull.beam_scale": [1, 1.1], "loading.draft": [7, 9]})
    )
    sample = diffsea.sweep(study, chunk=4)
    assert np.histogram(sample["loading.draft"], 8, (7, 9))[0].tolist() == [1] * 8
    (tmp_path / "d.csv").write_text("sea.hs\n6\n6.0001\n5.9999\n")
    table = diffsea.sweep(diffsea.read_study(swept(tmp_path, {"file": "d.csv"})), gradients=True)
    difference = (table["slams"][1] - table["slams"][2]).values / 2e-4
    np.testing.assert_allclose(
        table["slams.gradient"][0].sel(variable="sea.hs"), difference, rtol=1e-6
    )


@pytest.mark.parametrize(
    "table, words",
    [
        (
            {f"loading.gyradii.{i}": {"from": 1, "to": 50, "count": 10**5} for i in range(3)},
            "the limit is 10,000,000",
        ),
        ({"hull.beam_scal": [1.0]}, "Did you mean 'hull.beam_scale'"),
        ({"sea.hs": [-1.0, 2.0]}, "hs is -1"),
        ({"operation.heading_deg": [1.0]}, "[operation]"),
    ],
)
def test_bad_sweeps_are_refused_at_once(tmp_path, table, words):
    done = run("sweep", swept(tmp_path, table), "--out", tmp_path / "s.nc")
    assert done.exit_code == 2 and words in done.stderr and not (tmp_path / "s.nc.parts").exists()


@pytest.mark.slow
def test_three_devices_and_another_chunk_size_give_the_same(whole, tmp_path):
    command = [
        sys.executable,
        "-m",
        "diffsea",
        "sweep",
        quick(tmp_path),
        "--out",
        tmp_path / "s.nc",
        "--chunk",
        "7",
    ]
    subprocess.run(
        command,
        env=os.environ | {"JAX_NUM_CPU_DEVICES": "3"},
        check=True,
        capture_output=True,
        timeout=300,
    )
    xarray.testing.assert_allclose(
        xarray.load_dataset(tmp_path / "s.nc")["pitch"], whole["pitch"], rtol=1e-9
    )


@pytest.mark.slow
def test_a_cluster_survives_a_killed_worker(whole, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = dict(
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        victims = [nanny.pid for nanny in cluster.workers.values()][:1]

        def kill(done, total):
            if victims:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        study = diffsea.read_study(quick(tmp_path))
        found = diffsea.sweep(study, chunk=4, scheduler=cluster.scheduler_address, progress=kill)
    assert not victims
    xarray.testing.assert_equal(found, whole)


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_it_resumes_after_ctrl_c_and_after_a_kill(whole, tmp_path, how):
    # The signal comes while the third chunk is half written.
    script = f"""if True:
        import os, signal, numpy, diffsea.cli
        signal.signal(signal.SIGINT, signal.default_int_handler)
        save, calls = numpy.savez, []
        def cut_short(file, **arrays):
            calls.append(file.write(b"half") if len(calls) == 2 else save(file, **arrays))
            if len(calls) == 3:
                signal.raise_signal(signal.{how})
        numpy.savez = cut_short
        diffsea.cli.main()
    """
    command = "sweep", quick(tmp_path), "--out", tmp_path / "s.nc", "--chunk", "4"
    done = subprocess.run(
        [sys.executable, "-c", script, *command], capture_output=True, timeout=300
    )
    assert done.returncode in (130, -9) and b"Traceback" not in done.stderr
    assert sorted(file.name for file in tmp_path.glob("s.nc.parts/*.npz")) == ["0.npz", "1.npz"]
    assert run(*command).exit_code == 0
    xarray.testing.assert_identical(xarray.load_dataset(tmp_path / "s.nc"), whole)


@pytest.mark.slow
def test_local_workers_listen_on_the_loopback_alone(whole, tmp_path, monkeypatch):
    distributed, psutil = map(pytest.importorskip, ("distributed", "psutil"))
    wait, hosts = distributed.wait, set()

    def watched(*arguments, **options):
        for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
            hosts.update(c.laddr.ip for c in process.net_connections() if c.status == "LISTEN")
        return wait(*arguments, **options)

    monkeypatch.setattr(distributed, "wait", watched)
    run_json("sweep", quick(tmp_path), "--out", tmp_path / "s.nc", "--chunk", "4", "--workers", "1")
    assert hosts == {"127.0.0.1"}
    xarray.testing.assert_equal(xarray.load_dataset(tmp_path / "s.nc"), whole)


def test_a_result_that_is_open_elsewhere_is_kept_beside_it(tmp_path, monkeypatch):
    target, replace = tmp_path / "s.nc", Path.replace

    def as_on_windows(self, new):
        if new == target:
            raise PermissionError(13, "Access is denied")
        return replace(self, new)

    target.write_text("old")
    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(diffsea.InputError, match=r"open in another program.*kept as s\.new-"):
        write_text(target, "new")
    assert sorted(file.read_text() for file in tmp_path.iterdir()) == ["new", "old"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc")
def test_a_sweep_leaves_its_result_closed(whole, tmp_path):
    found = diffsea.sweep(diffsea.read_study(quick(tmp_path)), tmp_path / "s.nc", chunk=4)
    xarray.testing.assert_allclose(found["pitch"], whole["pitch"])
    assert tmp_path / "s.nc" not in [file.resolve() for file in Path("/proc/self/fd").iterdir()]


def script_with_no_guard(folder, opening=""):
    pytest.importorskip("distributed")
    (folder / "script.py").write_text(
        f"import diffsea\n{opening}\ndiffsea.configure_jax()\nprint('started')\n"
        f"study = diffsea.read_study({str(quick(folder))!r})\n"
        f"diffsea.sweep(study, {str(folder / 's.nc')!r}, chunk=4, workers=1)\n"
    )
    command = sys.executable, folder / "script.py"
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


@pytest.mark.slow
def test_workers_start_from_a_script_with_no_guard(whole, tmp_path):
    done = script_with_no_guard(tmp_path)
    assert done.returncode == 0 and done.stdout == "started\n", done.stderr
    xarray.testing.assert_equal(xarray.load_dataset(tmp_path / "s.nc"), whole)


@pytest.mark.slow
def test_a_script_with_its_own_criterion_is_told_to_add_a_guard(tmp_path):
    done = script_with_no_guard(tmp_path, "class Mine(diffsea.criteria.Motion):\n    kind = 'mine'")
    assert done.stdout == "started\n" and done.stderr.count("Traceback") == 1
    assert 'Put the sweep under `if __name__ == "__main__":`' in done.stderr


@pytest.mark.slow
def test_a_report_that_fails_leaves_no_earlier_one_beside_the_result(whole, tmp_path, monkeypatch):
    def failing(*_):
        raise diffsea.InputError("No space")

    monkeypatch.setattr("diffsea.commands.sweeping.assessed", failing)
    monkeypatch.setattr("diffsea.report.pages.sweep.page", failing)
    (report := tmp_path / "s.html").write_text("of another sweep")
    options = "--out", tmp_path / "s.nc", "--chunk", "4", "--report", report
    assert run("sweep", quick(tmp_path), *options).exit_code == 2
    assert (tmp_path / "s.nc").exists() and not report.exists()


def test_a_fingerprint_covers_the_offsets(tmp_path):
    before = diffsea.read_study(study := swept(tmp_path))
    hull = tmp_path / "cargo.csv"
    hull.write_text("\n".join(hull.read_text().splitlines()[:-1]))
    assert fingerprint(before.inputs, None) != fingerprint(diffsea.read_study(study).inputs, None)


def test_a_sweep_that_would_fill_the_disk_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=10**6))
    designs = {"sea.hs": {"from": 1, "to": 5, "count": 10**6}}
    study = diffsea.read_study(swept(tmp_path, designs))
    with pytest.raises(diffsea.InputError, match="GB of disk"):
        diffsea.sweep(study)


@pytest.mark.slow
def test_local_workers_admit_nobody_without_their_key():
    distributed = pytest.importorskip("distributed")
    with contextlib.ExitStack() as stack:
        client = clusters._connect(stack, None, 1)
        addresses = client.scheduler.address, *client.nthreads()
        assert all(address.startswith("tls://127.0.0.1:") for address in addresses)
        with pytest.raises(OSError):
            distributed.Client(addresses[0].replace("tls", "tcp"), timeout=1)
