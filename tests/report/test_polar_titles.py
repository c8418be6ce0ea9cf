from types import SimpleNamespace

from diffsea.report.pictures import _polars


def test_a_polars_title_keeps_its_loading_and_sea():
    rows = [SimpleNamespace(speed=5.0, heading_deg=at, operability=90.0) for at in (0, 90, 180)]
    names = [f"bridge_lateral in {loading} and the main sea" for loading in ("ballast", "light")]
    figure = _polars(dict.fromkeys(names, rows), "operability")
    assert [ax.get_title().replace("\n", " ") for ax in figure.axes if ax.get_title()] == names
