"""Print the path of the newest working Python on PATH or under pyenv."""

import os
import re
import subprocess
import sys
from pathlib import Path


def version(python: Path) -> tuple[int, ...]:
    """Empty if it does not run, as with a pyenv shim that is not active."""
    try:
        printed = subprocess.run([python, "--version"], capture_output=True, text=True).stdout
    except OSError:
        return ()
    release = re.fullmatch(r"Python (\d+)\.(\d+)\.(\d+)\s*", printed)
    return tuple(map(int, release.groups())) if release else ()


pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
found = [p for f in folders for p in f.glob("python3.*") if re.fullmatch(r"\.\d+", p.suffix)]
print(max([Path(sys.executable), *found], key=version))
