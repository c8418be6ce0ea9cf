"""The command line."""

import gc

# Each module registers its commands.
from diffsea.cli import commands, deck, design, inspect, sweep  # noqa: F401
from diffsea.cli.options import app


def main() -> None:
    try:
        app(prog_name="diffsea")
    finally:
        # Collecting JAX's objects would hold up the exit by half a second.
        gc.freeze()
