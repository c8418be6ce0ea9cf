"""What 0.2.0 stored still opens, and means the same. The samples are never rewritten."""

import pytest
from cases import stored
from cases.stored import assert_keeps, read
from cases.study_files import run, run_json


def corrected(sample):
    return stored.corrections("version_0_2", sample)


@pytest.fixture(autouse=True)
def _among_copies(tmp_path, monkeypatch):
    monkeypatch.chdir(stored.among_copies(tmp_path, "version_0_2"))


@pytest.mark.slow
def test_operability_gives_what_was_stored():
    found = run_json("operability", "study.toml")
    assert_keeps(found, read("operability.json"), corrected("operability.json"))


def test_the_optimised_design_opens_as_it_was_saved():
    found, after = run_json("inspect", "optimised"), read("optimised/result.json")["after"]
    old = {name: after["hydrostatics"][name] for name in ("volume", "draft")}
    assert_keeps(found, old, corrected("optimised/study.toml"))


@pytest.mark.slow
def test_the_checkpoint_resumes():
    done = run("optimise", "study.toml", "--out", "interrupted")
    assert done.exit_code == 0 and "Resuming after 3 evaluations" in done.stderr
    new, old = read("interrupted/result.json"), read("optimised/result.json")
    assert set(old) <= set(new) and new["converged"]
    assert_keeps(new["objective"], old["objective"], corrected("optimised/result.json"))
    assert_keeps(
        new["before"] | {"warnings": []}, read("evaluate.json"), corrected("evaluate.json")
    )


@pytest.mark.slow
def test_the_chunks_resume():
    stored.assert_sweep_resumes(corrected("sweep.nc"))
