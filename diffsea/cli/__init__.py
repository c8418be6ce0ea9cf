"""The command line. A command imports what it needs when it runs, to keep --help quick."""

import gc
from importlib import import_module

from diffsea.cli.options import app

# Each module registers its commands. --help lists them in this order.
for _name in ("starting", "assessing", "designing"):
    import_module(f"{__name__}.{_name}")


def main() -> None:
    try:
        app(prog_name="diffsea")
    finally:
        # Collecting JAX's objects would hold up the exit by half a second.
        gc.freeze()
