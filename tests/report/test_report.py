import html
import re
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from cases import report_results as made
from cases.report_results import NAME
from cases.study_files import cargo, run_json, write

import diffsea
from diffsea import plots
from diffsea.errors import Caution
from diffsea.report import page
from diffsea.report.numbers import Reading, number
from diffsea.report.pages import evaluation, operability, optimisation, sensitivity, sweep
from diffsea.report.sweep_tables import Swept
from diffsea.study.analyses import raos
from diffsea.study.grid import solved
from diffsea.study.study import read_study

pytestmark = pytest.mark.slow
WARNINGS = [Caution(NAME), *(Caution(f"GM is {gm} m.", topic="GM") for gm in (0.3, 0.25))]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    design = {"minimise": "slams", "variables": {"hull.beam_scale": [0.9, 1.1]}}
    scatter = {"table": "iacs_rec34_rev1", "spreading": "none", "omega_range": [0.25, 1.6]}
    settings = cargo(title=NAME, design=design, scatter=scatter, criteria__roll__limit=5.0)
    return read_study(write(tmp_path_factory.mktemp("report"), settings))


PAGES = {
    "evaluate": (
        lambda study: evaluation.page(study, solved(study.inputs), made.evaluation()),
        [
            "in 2 of 12 conditions",
            "governs, at 15.6 kn and 180°: 18.0 per hour, where 12.0",
            "MN·m RMS",
            "under 0.001",
        ],
        ["At 0 kn", "At 7.78 kn", "At 15.6 kn"],
    ),
    "sensitivity": (
        lambda study: sensitivity.page(study, made.sensitivity()),
        [
            "most is hull.flare: a step of +0.4 m changes its mean by -5.3%",
            "Where the hull changes",
        ],
        ["own settings", "+40%"],
    ),
    "operability": (
        lambda study: operability.page(study, solved(study.inputs), made.operability()),
        [
            "83.5% of the time",
            "15.6 kn and 45°, in laden, at 67.0%",
            "Safe speeds and headings",
            "12 × 11 sea states",
        ],
        ["Limiting wave heights at 0 kn in laden", "At 7.78 kn"],
    ),
    "optimise": (
        lambda study: optimisation.page(made.outcome(study, study)),
        [
            "6.25 → 5.00 per hour (-20.0%)",
            "does not hold",
            "Got better",
            "Pareto front",
            "Convergence",
        ],
        ["Active constraints", "* 18.0 → 14.4"],
    ),
    "sweep": (
        lambda study: sweep.page(study, Swept(study, made.swept())),
        [
            "3 of 6 designs",
            "least mean slams, has hull.beam_scale 1.00, loading.draft 8.00",
            "roll in 2 of",
            "feasible region",
        ],
        [],
    ),
}


@pytest.fixture(scope="module", params=PAGES)
def written(request, study):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(raos, "raos", made.raos)
        patch.setattr(page, "_DPI", 30)
        make, *expected = PAGES[request.param]
        return make(study).html(WARNINGS), *expected


def test_a_page_answers_first_stands_alone_and_keeps_text_as_text(written):
    text, shown, folded = written
    first, details = text.split('<section id="details">')
    assert f"<h1>{html.escape(NAME)}</h1>" in text and f"<li>{html.escape(NAME)}</li>" in first
    assert "<b>" not in text and "<script" not in text
    assert all(link.startswith("data:") for link in re.findall('(?:src|href)="(.*?)"', text))
    basis = ["Salvesen", "Hs 8 m, Tp 10 s", "0.25 to 1.6", "5% of crit", "8 panels", "GM is 0.25"]
    assert [phrase for phrase in shown + basis if phrase not in first] == []
    assert [phrase for phrase in folded if phrase not in details] == []
    assert text.count("GM is") == 1 and "1, slams; 2, bow" in text
    assert not re.search(r"\de[-+]\d", re.sub('src=".*?"', "", text))


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.mark.parametrize("width", [1280, 375])
def test_a_page_fits_a_browser_and_prints_to_a_few_sheets(browser, written, width, tmp_path):
    (file := tmp_path / "report.html").write_text(written[0], encoding="utf-8")
    tab, faults, loaded = browser.new_page(viewport=dict(width=width, height=800)), [], []
    for event in ("console", "pageerror", "requestfailed"):
        tab.on(event, lambda fault: faults.append(fault))
    tab.on("request", lambda request: loaded.append(request.url))
    tab.goto(file.as_uri())
    assert tab.locator("#warnings").bounding_box()["y"] < (400 if width > 1000 else 800)
    assert 1 <= len(re.findall(rb"/Type\s*/Page\b", tab.pdf(prefer_css_page_size=True))) <= 4
    tab.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert tab.evaluate("document.documentElement.scrollWidth") <= width
    # On a phone, a wide table or picture scrolls within its own frame.
    scrolling = "[...document.querySelectorAll('.scroll')].some(e => e.scrollWidth > e.clientWidth)"
    assert width < 1000 or not tab.evaluate(scrolling)
    assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert faults == [] and [url for url in loaded if not url.startswith("data:")] == [
        file.as_uri()
    ]
    tab.close()


def test_numbers_have_three_figures_and_the_trades_units():
    given = [0, 2.3, 0.0012345, 999.6, 12345.0, -0.5]
    assert list(map(number, given)) == ["0", "2.30", "0.00123", "1,000", "12,300", "-0.500"]
    assert Reading.of("N·m", 2.345e8, "rms").whole(2.346e8) == "235 MN·m RMS"
    assert Reading.of("N·m", 40.0).whole(12.0) == "12.0 N·m"
    assert Reading.of("1/h").whole(1.317e-143) == "under 0.001 per hour"
    assert Reading.of("1/h", limit=1e-4)(2e-4) == "0.000200"
    assert Reading.of("1/h").from_to(1e-40, 2.0) == "under 0.001 → 2.00 per hour"


def test_warnings_that_bear_on_the_answer_come_first_and_once():
    given = [
        Caution("for slam 1, the deck is under.", criterion="slam 1"),
        Caution("L/B is 2.5.", topic="slenderness"),
        Caution("for slam 2, the deck is under.", criterion="slam 2"),
        Caution("L/B is 2.4.", topic="slenderness"),
    ]
    words = list(map(str, given))
    assert page.sorted_out(given, ["slam 2"]) == (words[2:], words[:1])


def test_convergence_follows_the_best_in_the_objectives_own_unit():
    speeds, misses = np.array([7.0, 9.0, 8.0, 7.5]), np.array([1e-15, 0.1, 0, 0])
    optimum = SimpleNamespace(objective_history=-np.log(speeds), violation_history=misses)
    missed, feasible, best = plots.convergence(optimum, values=speeds).lines
    assert list(missed.get_xdata()) == [1] and list(feasible.get_xdata()) == [0, 2, 3]
    assert list(best.get_ydata()) == [7, 7, 8, 8]


@pytest.mark.long
def test_a_steps_effect_is_that_of_taking_it(tmp_path):
    settings = cargo(operation={"speed_knots": 12, "heading_deg": 180})
    settings["criteria"] = {"bow": settings["criteria"]["bow"]}
    steps = run_json("sensitivity", write(tmp_path, settings))["steps"]
    rows = {row["variable"]: row for row in steps}
    groups = {"criteria.bow.at.0": "criterion", "sea.hs": "sea", "hull.vee_fore": "design"}
    assert {path: rows[path]["group"] for path in groups} == groups
    assert rows["sea.hs"]["effect_percent"] == pytest.approx(5.0)
    settings["hull"]["fullness_fore"] = [0.0, 1e-9, 0.0, 0.0]
    study, row = read_study(write(tmp_path, settings)), rows["hull.fullness_fore.1"]
    low, high = (
        diffsea.evaluate(study.replace({row["variable"]: side * row["step"]}))["results"][0][
            "value"
        ]
        for side in (-0.5, 0.5)
    )
    assert abs(row["effect_percent"]) > 0.1
    assert row["effect_percent"] == pytest.approx(100 * np.log(high / low), rel=0.03)


def test_a_polar_puts_head_seas_ahead_and_hatches_only_what_misses():
    def side(heading):
        ax = plots.speed_polar([5.0], [heading, 0.0], [[2.0, 1.0]], limit=1.5)
        (cell,) = [patch for patch in ax.patches if patch.get_hatch()]
        middle = ax.transData.transform(cell.get_center())
        return np.sign((ax.transAxes.inverted().transform(middle) - 0.5).round(6)).tolist()

    assert side(np.pi) == [0, 1]
    assert side(np.pi / 2) == [1, 0]  # waves that travel to port come from starboard


def test_a_tornado_ranks_by_magnitude():
    ax = plots.tornado({"a": 0.5, "b": np.array([-3.0, 0.1]), "c": 1.0}, count=3)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["b.0", "c", "a"]
    assert [bar.get_width() for bar in ax.patches] == [-3, 1, 0.5]


def test_the_lowest_limiting_height_names_its_criterion():
    ax = plots.limiting_heights(
        [1, 2],
        [6, 8, 10],
        np.ones((2, 3)),
        [[3, 1, None], [2, 4, None]],
        limited_by=[["roll", "slams", None], ["bow", "roll", None]],
    )
    names = [text.get_text() for text in ax.get_legend().get_texts()]
    assert names[2:] == ["set by bow", "set by slams"]
    assert [line.get_xydata().tolist() for line in ax.lines[-2:]] == [[[6, 2]], [[8, 1]]]
