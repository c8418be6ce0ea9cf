"""One run's files are never mixed with another's."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from cases.study_files import cargo, run, write

import diffsea
from diffsea.io.hulls import cad
from diffsea.io.outputs import reserved

DESIGN = {"minimise": "slams", "variables": {"hull.beam_scale": [0.9, 1.1]}}
NEW = {"result.json", "report.html", "offsets.csv", "study.toml", "hull.stl"}


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture
def study(tmp_path):
    return write(tmp_path, cargo(design=DESIGN, sweep={"sea.hs": [4.0, 5.0]}))


@pytest.fixture
def optimise(study, monkeypatch):
    """The command, with a search that ends where it starts, and no CAD kernel."""

    def search(study, progress, resume):
        return diffsea.commands.Outcome(
            study,
            study,
            None,
            {"feasible": True, "after": {}},
            None,
            SimpleNamespace(feasible=True),
        )

    page = SimpleNamespace(html=lambda warnings: "new page")
    monkeypatch.setattr("diffsea.commands.optimising.optimise_study", search)
    monkeypatch.setattr("diffsea.report.pages.optimisation.page", lambda outcome: page)
    for name, nothing in dict(verdict="", findings=[], every={}).items():
        monkeypatch.setattr(f"diffsea.report.design_tables.{name}", lambda _, n=nothing: n)
    monkeypatch.setattr(cad, "is_installed", lambda: False)
    return lambda out: run("optimise", study, "--out", out)


def earlier_run(folder, names, **result):
    folder.mkdir()
    for name in (*names, "report.html", "study.toml", "notes.txt"):
        (folder / name).write_text("old")
    (folder / "result.json").write_text(json.dumps({"after": {}} | result))
    return folder


@pytest.fixture
def out(tmp_path):
    names = "offsets.csv", "hull.stl", "hull.igs", "checkpoint.json"
    return earlier_run(tmp_path / "out", names, after={"hydrostatics": {"volume": 1.0}})


def fail_at(monkeypatch, move, error, watch=lambda: None):
    """Make that one of the renamings fail. Returns the list of those that were tried."""
    replace, tried = Path.replace, []

    def failing(self, target):
        watch()
        tried.append(target)
        if len(tried) == move:
            raise error
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", failing)
    return tried


# Five files are written, six old ones leave, and the five come in.
@pytest.mark.parametrize("move", [1, 3, 5, 6, 11, 12, 16])
@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_last_run_whole(optimise, out, monkeypatch, move, error):
    before = contents(out)
    fail_at(monkeypatch, move, error)
    done = optimise(out)
    assert done.exit_code != 0 and contents(out) == before
    if isinstance(error, OSError):
        assert "No space" in done.stderr and ".diffsea" not in done.stderr


def test_no_moment_of_a_run_shows_a_mixture(optimise, out, monkeypatch):
    before, seen = contents(out), []

    def watch():
        ours = [out / name for name in (*NEW, "hull.igs") if (out / name).exists()]
        seen.append({file.read_bytes() == before[file.name] for file in ours})
        assert not ours or out / "result.json" in ours

    fail_at(monkeypatch, 0, None, watch)
    assert optimise(out).exit_code == 0
    assert {True} in seen and {False} in seen and {True, False} not in seen
    assert set(contents(out)) == NEW | {"notes.txt"}
    assert set(json.loads((out / "result.json").read_text())["files"]) == NEW


def test_results_that_cannot_replace_an_open_file_are_kept(optimise, out, monkeypatch):
    before = contents(out)
    fail_at(monkeypatch, 8, PermissionError(13, "Access is denied"))
    done, (kept,) = optimise(out), out.glob("new-*")
    assert done.exit_code == 2 and kept.name in done.stderr and set(contents(kept)) == NEW
    assert all((out / name).read_bytes() == old for name, old in before.items())


def test_only_the_last_runs_own_files_are_removed(optimise, tmp_path):
    of_raos = earlier_run(tmp_path / "a", ["raos.csv", "hull.igs"])
    assert optimise(of_raos).exit_code == 0
    assert set(contents(of_raos)) == NEW | {"notes.txt", "hull.igs"}
    (of_raos / "raos.csv").write_text("the user's")
    assert optimise(of_raos).exit_code == 0
    assert set(contents(of_raos)) == NEW | {"notes.txt", "hull.igs", "raos.csv"}


@pytest.mark.parametrize("name", ["hull.stl", "result.json"])
def test_a_users_file_of_the_same_name_is_refused(optimise, tmp_path, name):
    out = earlier_run(tmp_path / "out", [])
    (out / name).write_text("the user's")
    before, done = contents(out), optimise(out)
    assert done.exit_code == 2 and f"{name} is not an earlier result" in done.stderr
    assert contents(out) == before


def test_a_failed_init_can_be_run_again(tmp_path, monkeypatch):
    fail_at(monkeypatch, 2, OSError(28, "No space left on device"))
    assert run("init", tmp_path / "new").exit_code == 2
    assert run("init", tmp_path / "new").exit_code == 0
    assert set(contents(tmp_path / "new")) == {"study.toml", "hull.csv"}


@pytest.mark.parametrize(
    "command, option, name",
    [
        *((name, "--report", "f.html") for name in ("evaluate", "sensitivity", "operability")),
        *((name, "--out", "f.csv") for name in ("rao", "simulate", "map")),
        ("sweep", "--out", "f.nc"),
    ],
)
def test_a_file_that_another_run_is_writing_is_refused(study, tmp_path, command, option, name):
    with reserved(tmp_path / "out" / name):
        done = run(command, study, option, tmp_path / "out" / ".." / "out" / name)
    assert done.exit_code == 2 and "Another run is writing" in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_run_holds_its_folder_while_it_searches(optimise, study, out, monkeypatch):
    def search(*_):
        monkeypatch.setattr("diffsea.commands.optimising.optimise_study", None)
        raise diffsea.InputError(f"The second ended with {optimise(out).stderr.splitlines()[-1]}")

    monkeypatch.setattr("diffsea.commands.optimising.optimise_study", search)
    assert "The second ended with Error: Another run is writing" in optimise(out).stderr


def test_a_killed_run_does_not_block_the_next(optimise, out):
    script = f"""if True:
        from diffsea.io.outputs import reserved
        with reserved({str(out / "result.json")!r}):
            input("locked\\n")
    """
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as other:
        assert other.stdout.readline() == "locked\n"
        refused = optimise(out)
        other.kill()
    assert refused.exit_code == 2 and "Another run is writing" in refused.stderr
    assert optimise(out).exit_code == 0 and set(contents(out)) == NEW | {"notes.txt"}


@pytest.mark.parametrize("name", ["hull.csv", "hull.stl"])
def test_a_rewritten_file_keeps_its_mode_and_its_link(tmp_path, name):
    (real := tmp_path / f"real_{name}").touch(0o600)
    (link := tmp_path / name).symlink_to(real)
    diffsea.write_hull(link, diffsea.wigley())
    assert link.is_symlink() and real.stat().st_size and real.stat().st_mode & 0o777 == 0o600


def test_a_rewritten_folder_keeps_its_modes_and_its_links(optimise, out, tmp_path):
    (out / "offsets.csv").chmod(0o600)
    (out / "report.html").rename(real := tmp_path / "published.html")
    (out / "report.html").symlink_to(real)
    assert optimise(out).exit_code == 0
    assert (out / "offsets.csv").stat().st_mode & 0o777 == 0o600
    assert (out / "report.html").is_symlink() and real.read_text() == "new page"


@pytest.mark.skipif(os.name == "nt" or os.geteuid() != 0, reason="only root can be another user")
def test_another_user_is_refused_and_leaves_the_lock():
    with tempfile.TemporaryDirectory() as folder, reserved(file := Path(folder, "f.nc")):
        os.chmod(folder, 0o777)
        os.seteuid(65534)
        try:
            with pytest.raises(diffsea.InputError, match="Another run is writing"), reserved(file):
                pass
        finally:
            os.seteuid(0)
        assert os.listdir(folder) == [".f.nc.lock"]
