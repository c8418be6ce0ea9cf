"""Today's results beside stored ones."""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import pytest
import xarray

import diffsea
from cases.reference import DATA
from diffsea.errors import without_warnings


def among_copies(folder, version):
    """A copy of a version's samples to work in. Format 1's lie beside it, for their hull."""
    for name in {"format_1", version.split("/")[0]}:
        shutil.copytree(DATA / name, folder / name)
    return folder / version


def read(path):
    """A JSON, CSV or NetCDF file, as plain lists and dicts."""
    if (path := Path(path)).suffix == ".nc":
        data = xarray.load_dataset(path)
        layout = dict(format=int(data.attrs["format"]), dims={n: data[n].dims for n in data})
        return layout | {name: data[name].values.tolist() for name in data.variables}
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".json":
        return json.loads(text)
    return [
        {key: float(cell) if cell[-1] in "0123456789" else cell for key, cell in row.items()}
        for row in csv.DictReader(text.splitlines())
    ]


def changes(new, old, name="", row=""):
    """Each stored value that differs: its name, and the new number over the old or the new text.

    The name is its key, after that of its criterion or motion. Keys and rows may have been added.
    """
    if isinstance(old, dict):
        names = (old.get(key) for key in ("criterion", "dof", "name"))
        label = next((f"{name}." for name in names if isinstance(name, str)), row)
        for key, value in old.items():
            yield from changes(new[key], value, label + key, label)
    elif isinstance(old, list) and name != "warnings":
        if old and isinstance(old[0], dict) and "loading" not in old[0]:  # only the main one
            new = [each for each in new if each.get("loading", "loading") == "loading"]
        for pair in zip(new, old, strict=True):
            yield from changes(*pair, name, row)
    elif isinstance(old, float) and new != pytest.approx(old, 1e-6, 1e-9):
        yield name, new / old if old else new
    elif not isinstance(old, float | list) and new != old:
        yield name, new


def assert_keeps(new, old, corrected, free=()):
    """Every stored value holds, but for the `corrected`, which lie in the ranges given.

    The `free` ones are not compared. A correction that is not needed is an error too.
    """
    found = {}
    for name, change in changes(new, old):
        if name not in free:
            found.setdefault(name, []).append(change)
    spans = {n: (min(c), max(c)) if isinstance(c[0], float) else set(c) for n, c in found.items()}
    expected = {
        name: span if isinstance(span, set) else pytest.approx(span, rel=2e-4, abs=2e-4)
        for name, span in corrected.items()
    }
    assert spans == expected, {
        name: span if isinstance(span, set) else tuple(round(end, 4) for end in span)
        for name, span in spans.items()
    }


def corrections(version, sample):
    """Those that corrected.toml lists for a sample."""
    listed = tomllib.loads((DATA / "corrected.toml").read_text(encoding="utf-8"))
    spans = listed.get(f"{version}/{sample}", {})
    return {name: tuple(s) if isinstance(s, list) else {s} for name, s in spans.items()}


def assert_sweep_resumes(corrected):
    """From the samples' folder, whose sweep an earlier version left after one of two chunks."""
    steps, study = [], diffsea.read_study("study.toml")
    with without_warnings():
        diffsea.sweep(study, "interrupted/sweep.nc", progress=lambda *at: steps.append(at)).close()
        diffsea.sweep(study, "afresh.nc", chunk=2).close()
    assert steps == [(1, 2), (2, 2)]
    assert read("interrupted/sweep.nc") == read("afresh.nc")
    assert_keeps(read("afresh.nc"), read("sweep.nc"), corrected)
