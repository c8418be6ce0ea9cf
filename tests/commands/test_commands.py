"""Whatever a command does, one Python call does."""

import warnings

import pytest
import typer
from cases.study_files import cargo, run_json, write

import diffsea
from diffsea import commands
from diffsea.cli import app
from diffsea.io.files import plain


def test_every_command_has_its_function():
    names = {name for name, c in typer.main.get_command(app).commands.items() if not c.hidden}
    assert names - {"map"} | {"map_deck", "Outcome"} == set(commands.__all__)
    assert (diffsea.evaluate, diffsea.sweep) == (commands.evaluate, commands.sweep)


@pytest.mark.parametrize(
    "line, call",
    [
        ("inspect", lambda study: commands.inspect(study.path)),
        ("evaluate", commands.evaluate),
        pytest.param(
            "rao --omega 0.5,0.8",
            lambda study: commands.rao(study, [0.5, 0.8]),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_call_returns_what_its_command_prints(tmp_path, line, call):
    file, (name, *options) = write(tmp_path, cargo()), line.split()
    assert plain(call(diffsea.read_study(file))) | {"warnings": []} == run_json(
        name, file, *options
    )


@pytest.mark.slow
def test_a_report_holds_the_warnings_whatever_the_filters(tmp_path):
    tables = cargo(
        hull=None,
        loading__roll_damping_ratio=0.0,
        sea=None,
        scatter=dict(table="iacs_rec34_rev1", spreading="none"),
    )
    with warnings.catch_warnings(action="ignore"):
        study = diffsea.Study.from_dict(
            tables, diffsea.read_study(write(tmp_path, cargo())).ship().hull
        )
        commands.evaluate(study, report=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "There is no [sea]" in page and "roll_damping_ratio" in page
    with pytest.raises(diffsea.RangeWarning):  # as these tests' own filter asks
        commands.evaluate(study)


def test_an_output_is_refused_before_anything_is_computed(tmp_path):
    study = diffsea.read_study(write(tmp_path, cargo()))
    with pytest.raises(diffsea.InputError, match="cargo.csv"):
        commands.simulate(study, out=tmp_path / "cargo.csv")
    with pytest.raises(diffsea.InputError, match=".html"):
        commands.operability(study, report=tmp_path / "report.txt")
