"""What the manual shows is what a release keeps: its programs, study files, commands and names."""

import inspect
import re
import runpy
import shlex
import tomllib
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
import typer
import xarray
from cases.reference import DATA
from cases.study_files import COARSE

import diffsea
from diffsea.cli import app
from diffsea.criteria.base import KINDS
from diffsea.study.validation import validate

ROOT = Path(__file__).parents[1]
PAGES = {
    page.stem: page.read_text(encoding="utf-8")
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
}
COMMANDS = typer.main.get_command(app).commands


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.S)


def with_blocks(language):
    return [page for page in PAGES if blocks(page, language)]


@pytest.fixture
def example(tmp_path, monkeypatch):
    """The tables of `diffsea init`, in its folder."""
    monkeypatch.chdir(tmp_path)
    diffsea.commands.init(".")
    return tomllib.loads(Path("study.toml").read_text(encoding="utf-8"))


def a_sweep():
    stored = xarray.load_dataset(DATA / "version_0_3" / "barge" / "sweep.nc")
    stored.rename(bow="bow_slams").assign_coords(speed_knots=("speed", [14])).to_netcdf("sweep.nc")
    return dict(xarray=xarray)


def a_record():
    readings = np.random.default_rng(0).normal(size=(3, 20_000))
    return dict(diffsea=diffsea, readings=readings)


# What a page's text leaves to the reader.
GIVEN = dict(sweeps=a_sweep, theory=a_record)
# What a page's text says of its results.
CLAIMS = dict(
    design=lambda best, volumes, **_: best.converged and volumes.shape == (3,),
    extending=lambda BowRise, **_: KINDS["bow_rise"] is BowRise,
    powering=lambda calm, added, kept, waves, **_: min(calm, added, kept, waves) > 0,
    python=lambda wider, loaded, gradient, by_height, outcome, **_: (
        wider.draft < loaded.draft
        and gradient["loading.draft"] < 0
        and (np.diff(by_height) > 0).all()
        and outcome.result["feasible"]
    ),
    roll=lambda motions, **_: 0 < motions.foil_angle("fins").std() < 0.5,
    stability=lambda arms, **_: (arms > 0).all(),
    theory=lambda slides_per_hour, **_: slides_per_hour > 0,
)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")
@pytest.mark.parametrize("page", with_blocks("python"))
def test_its_programs_run_and_print_what_it_shows(page, tmp_path, monkeypatch, capsys, request):
    monkeypatch.chdir(tmp_path)
    request.addfinalizer(lambda: KINDS.pop("bow_rise", None))
    if page != "README":  # which prints its numbers. The others share the tests' programs.
        defaults = ("stf", *COARSE.values(), diffsea.Solver().directions)
        monkeypatch.setattr(inspect.unwrap(diffsea.Solver.__init__), "__defaults__", defaults)
    names = GIVEN.get(page, dict)() | {"__name__": __name__}
    exec("\n".join(blocks(page, "python")), names)
    assert page not in CLAIMS or CLAIMS[page](**names)
    for shown in blocks(page, "text") if page == "README" else ():
        assert capsys.readouterr().out == shown


def merged(study, shown):
    """The example with the tables shown. Those that name one thing replace the example's own."""
    whole = {"hull", "raos", "sea", "scatter", "sweep", "operation"}
    for name, table in shown.items():
        replaces = name in whole and set(table) != {"fixed"}
        study[name] = table if replaces else study.get(name, {}) | table
    if "raos" in shown:
        study = {name: study[name] for name in ("raos", "operation", "sea")}
    return study


def named_files(tables):
    for key, value in tables.items():
        if key in ("file", "record"):
            yield from np.ravel(value)
        elif isinstance(value, dict):
            yield from named_files(value)


@pytest.mark.filterwarnings("ignore::diffsea.RangeWarning")
@pytest.mark.parametrize(
    "text",
    [
        pytest.param(text, id=f"{page}{number}")
        for page in PAGES
        for number, text in enumerate(blocks(page, "toml"))
    ],
)
def test_its_study_files_open(example, text):
    tables = merged(example, shown := tomllib.loads(text))
    # A reader's own files are not here, so only the keys that describe them can be checked.
    if all(Path(name).exists() for name in named_files(tables)):
        study = diffsea.Study.from_dict(tables)
        assert set(shown.get("criteria", ())) <= set(study.criteria())
    else:
        assert set(shown) <= set(validate(tables).given())


@pytest.mark.parametrize("page", PAGES)
def test_its_commands_and_flags_exist(page):
    for line in re.findall(r"(?m)^diffsea (.*)", "".join(blocks(page, "sh"))):
        name, *words = shlex.split(line, comments=True)
        COMMANDS[name].make_context(name, words)
    for name, usage in re.findall(rf"`(?:diffsea )?({'|'.join(COMMANDS)}) ([^`]*)`", PAGES[page]):
        flags = {flag for parameter in COMMANDS[name].params for flag in parameter.opts}
        assert set(re.findall(r"--[\w-]+", usage)) <= flags, name


@pytest.mark.parametrize("page", PAGES)
def test_its_python_names_exist(page):
    for name in re.findall(r"`diffsea\.([\w.]*\w)", PAGES[page]):
        assert reduce(getattr, name.split("."), diffsea) is not None


def test_every_link_leads_somewhere_and_the_index_lists_every_page():
    def anchors(page):
        titles = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
        return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}

    pages = list(ROOT.glob("docs/*.md"))
    for page in (ROOT / "README.md", *pages):
        for name, anchor in re.findall(
            r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
        ):
            target = page.parent / name if name else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (
                page,
                name,
                anchor,
            )
    index = (ROOT / "docs" / "index.md").read_text(encoding="utf-8")
    assert all(f"({page.name})" in index for page in pages if page.name != "index.md")


def test_the_pages_of_keys_and_criteria_are_as_the_source_describes_them():
    for path, text in runpy.run_path(str(ROOT / "tools" / "reference.py"))["pages"]():
        assert path.read_text(encoding="utf-8") == text, "run make docs"
