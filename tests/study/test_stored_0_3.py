"""What 0.3.0 stored still opens, and means the same. The samples are never rewritten."""

import json
from pathlib import Path

import pytest
from cases import stored
from cases.stored import assert_keeps, read
from cases.study_files import run, run_json

import diffsea
from diffsea.study.optimise.checkpoint import Checkpoint

pytestmark = pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")
SEARCHES = [
    ("study.toml", "interrupted", 2, "optimised/result.json"),
    ("adam.toml", "interrupted_adam", 5, "adam.json"),
]


def corrected(sample):
    return stored.corrections("version_0_3", sample)


@pytest.fixture(autouse=True)
def _among_copies(tmp_path, monkeypatch):
    monkeypatch.chdir(stored.among_copies(tmp_path, "version_0_3/barge"))


def test_the_study_with_fittings_opens():
    ship = diffsea.read_study("../study.toml").ship()
    assert set(ship.foils) == {"rudder", "fins"} and ship.tank.leg_area == 12
    assert ship.roll_damping.speed[1] == 15 * diffsea.KNOT


@pytest.mark.slow
@pytest.mark.parametrize("command", ["evaluate", "operability"])
def test_it_gives_what_was_stored(command):
    found = run_json(command, "../study.toml")
    assert_keeps(found, read(f"../{command}.json"), corrected(f"{command}.json"))


@pytest.mark.slow
def test_the_barge_and_its_new_design_evaluate_as_they_did():
    found = run_json("evaluate", "study.toml")
    assert_keeps(found, read("evaluate.json"), corrected("barge/evaluate.json"))
    found, after = run_json("evaluate", "optimised"), read("optimised/result.json")["after"]
    assert_keeps(found, after, corrected("barge/optimised/study.toml"))


@pytest.mark.parametrize("study, out, evaluations, _", SEARCHES)
def test_a_checkpoint_is_known_as_its_studys(tmp_path, study, out, evaluations, _):
    file = tmp_path / "version_0_3" / "barge" / out / "checkpoint.json"
    (search,) = Checkpoint(file, diffsea.read_study(study)).load()
    assert len(search.objectives) == evaluations


@pytest.mark.slow
@pytest.mark.parametrize("study, out, evaluations, result", SEARCHES)
def test_an_interrupted_search_ends_where_the_whole_one_did(study, out, evaluations, result):
    done = run("optimise", study, "--out", out)
    assert done.exit_code == 0 and f"Resuming after {evaluations} evaluations" in done.stderr
    new, old = read(f"{out}/result.json"), read(result)
    assert set(old) <= set(new)
    ends = [{key: each[key] for key in ("objective", "variables")} for each in (new, old)]
    assert_keeps(*ends, corrected(f"barge/{result}"))


@pytest.mark.slow
def test_the_chunks_resume():
    stored.assert_sweep_resumes(corrected("barge/sweep.nc"))


def test_a_checkpoint_of_other_variables_or_of_another_study_is_set_aside(tmp_path):
    file, study = Path(SEARCHES[0][1], "checkpoint.json"), diffsea.read_study("study.toml")
    with pytest.warns(diffsea.RangeWarning, match="judged afresh"):
        (search,) = Checkpoint(file, study).load()
    Checkpoint(ours := tmp_path / "ours.json", study).save([search])
    assert len(Checkpoint(ours, study).load()) == 1
    stored = read(file)
    stored["searches"][0]["best"].append(0.0)
    file.write_text(json.dumps(stored), encoding="utf-8")
    for checkpoint in (Checkpoint(file, study), Checkpoint(ours, study.replace({"sea.hs": 1.1}))):
        with pytest.warns(diffsea.RangeWarning, match="another study"):
            assert checkpoint.load() == []
