import ast
import re
import subprocess
import sys
from pathlib import Path

import diffsea

ROOT = Path(__file__).parents[1]
FLOORS = dict(
    numerics=0,
    hull=1,
    waves=1,
    process=1,
    hydro=2,
    events=3,
    design=4,
    io=4,
    study=5,
    report=5,
    cli=6,
)


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way_and_the_maths_is_pure_jax():
    for folder, floor in FLOORS.items():
        for file in (ROOT / "diffsea" / folder).rglob("*.py"):
            for package, part, *_ in (f"{name}.".split(".") for name in imports(file)):
                assert package != "diffsea" or FLOORS.get(part, -1) <= floor, (file, part)
                assert floor > 3 or package not in ("scipy", "pathlib", "xarray"), (file, package)
            assert "jnp.linalg" not in file.read_text(encoding="utf-8"), "see numerics/linear.py"


def test_every_public_name_loads_and_changes_no_setting():
    code = "import jax, diffsea; [getattr(diffsea, n) for n in diffsea.__all__];"
    code += "print(jax.config.jax_enable_x64)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
    assert all(getattr(diffsea, name).__doc__ for name in diffsea.__all__)


def test_the_readmes_example_runs_as_printed(capsys):
    exec(
        re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S)[
            1
        ],
        {},
    )
    rate, by_draft, by_speed = map(float, re.findall(r"[+-]?\d+\.\d", capsys.readouterr().out))
    assert rate > 1 and by_draft < 0 < by_speed
