"""The tests stand without the studies, which share only their cases."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from test_package import imports

TESTS = Path(__file__).parent
STUDIES = TESTS.parent / "studies"
FILES = sorted(STUDIES.rglob("*.py"))


def test_no_test_imports_a_study_and_studies_import_only_the_cases():
    studies = {"checks", *(file.stem for file in STUDIES.glob("*.py"))}
    tests = {"tests", *(file.stem for file in TESTS.rglob("test_*.py"))}
    for files, forbidden in ((TESTS.rglob("*.py"), studies), (FILES, tests)):
        imported = {name.partition(".")[0] for file in files for name in imports(file)}
        assert "cases" in imported and not imported & forbidden


@pytest.mark.slow
def test_every_study_imports_with_only_its_own_folder_on_the_path():
    modules = [".".join(file.relative_to(STUDIES).with_suffix("").parts) for file in FILES]
    code = "import common, " + ", ".join(name.removesuffix(".__init__") for name in modules)
    settings = os.environ | {"PYTHONPATH": str(TESTS.parent)}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=STUDIES, env=settings, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
