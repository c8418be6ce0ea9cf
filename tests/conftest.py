import gc
import os
from pathlib import Path

import jax
import pytest

from diffsea.numerics import stages
from diffsea.runtime import configure_jax

ROOT = Path(__file__).parents[1]
# The tests spend their time compiling. Compile plainly, and share the code between processes.
os.environ["XLA_FLAGS"] = " ".join((ROOT / "tests" / "xla_flags.txt").read_text().split())
os.environ["XDG_CACHE_HOME"] = str(ROOT / ".jax_cache")
configure_jax()
jax.config.update("jax_numpy_rank_promotion", "raise")


@pytest.fixture(scope="session")
def public():
    """Other people's data, which the project does not carry."""
    folder = os.environ.get("DIFFSEA_PUBLIC_DATA")
    if not folder:
        pytest.skip("DIFFSEA_PUBLIC_DATA does not name the folder of public data")
    return Path(folder)


@pytest.fixture(autouse=True)
def _room_for_compiled_code():
    """Each compiled program maps memory, and Linux aborts a process at 65,530 mappings."""
    maps = Path("/proc/self/maps")
    if maps.exists() and maps.read_bytes().count(b"\n") > 40_000:
        jax.clear_caches()
        stages.LOADED.clear()
        gc.collect()


def pytest_sessionfinish():
    # Collecting all that was traced takes so long that xdist interrupts the worker.
    gc.freeze()
