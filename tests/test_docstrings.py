"""Every example in a docstring runs as printed, and the main entry points each have one."""

import doctest
import importlib
import inspect
import pkgutil
from functools import reduce

import pytest

import diffsea

ENTRY_POINTS = [
    "Hull.from_offsets",
    "parametric_ship",
    "read_hull",
    "write_hull",
    "Ship",
    "Sea.jonswap",
    "raos",
    "respond",
    "Process.from_spectrum",
    "crossings.rate",
    "slamming.rate",
    "sliding.rate",
    "whipping.peak_exceedance",
    "criteria.Slamming",
    "sensitivity.elasticities",
    "optimise",
    "read_study",
    "evaluate",
]


def doctests():
    for found in pkgutil.walk_packages(diffsea.__path__, "diffsea."):
        if found.name != "diffsea.__main__":
            # With no globals, an example must import all that it uses.
            tests = doctest.DocTestFinder().find(importlib.import_module(found.name), globs={})
            yield from (test for test in tests if test.examples)


DOCTESTS = list(doctests())


@pytest.mark.slow
@pytest.mark.parametrize("test", DOCTESTS, ids=lambda test: test.name)
def test_the_example_runs_as_printed(test, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report = []
    failed, _ = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert not failed, "".join(report)


def test_the_main_entry_points_have_examples():
    executed = {inspect.cleandoc(test.docstring) for test in DOCTESTS}
    docs = {
        name: inspect.getdoc(reduce(getattr, name.split("."), diffsea)) for name in ENTRY_POINTS
    }
    assert [name for name, text in docs.items() if text not in executed] == []
