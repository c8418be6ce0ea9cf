import ast
import inspect
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
from cases.public import public_names

ROOT = Path(__file__).parents[1]
# A part imports only from the rows above its own.
ROWS = [
    {"__version__", "cache", "errors", "runtime", "sizes", "traces"},
    {"numerics"},
    {"hull", "waves", "process"},
    {"motions"},
    {"solvers"},
    {"powering"},
    {"crossings", "simulation"},
    {"slamming", "sliding", "sickness"},
    {"tipping"},
    {"impact"},
    {"time_domain", "whipping"},
    {"criteria"},
    {"long_term", "sensitivity", "optimiser"},
    {"io"},
    {"study"},
    {"plots"},
    {"report"},
    {"commands"},
    {""},  # the public namespace itself
    {"cli"},
]
FOLDERS = sorted(init.parent.name for init in ROOT.glob("diffsea/*/__init__.py"))
# The optimiser steps on the host, and is never traced.
PURE = set().union(*ROWS[: ROWS.index({"io"})]) - {"optimiser"}


def imports(file, for_types=True):
    tree = ast.parse(file.read_text(encoding="utf-8"))
    if not for_types:
        tree.body = [n for n in tree.body if not ast.unparse(n).startswith("if TYPE_CHECKING")]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", FOLDERS)
def test_imports_run_one_way_and_the_maths_is_pure_jax(folder):
    row = next(i for i, names in enumerate(ROWS) if folder in names)
    allowed = {folder}.union(*ROWS[:row])
    for file in (ROOT / "diffsea" / folder).rglob("*.py"):
        for package, part, *_ in (f"{name}.".split(".") for name in imports(file)):
            assert package != "diffsea" or part in allowed, (file, part)
            assert folder not in PURE or package not in ("scipy", "pathlib", "xarray"), file
        assert "jnp.linalg" not in file.read_text(encoding="utf-8"), "see numerics/linear.py"


def test_no_imports_run_in_a_circle():
    """Imports inside functions count, but not those for mypy alone. The error names the circle."""
    files = {
        ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
        for file in (ROOT / "diffsea").rglob("*.py")
    }

    def module(name):
        return name if name in files else name.rpartition(".")[0]

    graph = {
        name: files.keys() & map(module, imports(file, for_types=False))
        for name, file in files.items()
    }
    assert "diffsea.hull.geometry.offsets" in graph["diffsea.hull.loading.ship"]
    TopologicalSorter(graph).prepare()


@pytest.mark.slow
def test_loading_every_name_changes_no_setting():
    code = "import jax; before = dict(jax.config.values); from diffsea import *;"
    code += "print([name for name in before if jax.config.values[name] != before[name]])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_every_public_name_says_what_it_is():
    silent = []
    for name, thing in public_names():
        # A dataclass with no docstring is given its signature.
        text = inspect.getdoc(thing) or ""
        if not text or text.startswith(name.split(".")[-1] + "("):
            silent.append(name)
    assert not silent
