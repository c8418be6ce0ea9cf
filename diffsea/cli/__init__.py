"""The command line."""

import gc

from diffsea.cli import deck, design, inspect, sweep  # noqa: F401  (they register their commands)
from diffsea.cli.commands import app


def main() -> None:
    try:
        app(prog_name="diffsea")
    finally:
        # Collecting JAX's objects would hold up the exit by half a second.
        gc.freeze()
