"""JAX's settings, for the command line and for programs that ask. Importing diffsea sets none."""

import gc
import os
from importlib.metadata import version

from diffsea import cache


def configure_jax() -> None:
    """Turn on float64, trace quickly, and keep compiled code for the next run.

    It changes the whole process, the garbage collector's pace included. Call it before any array
    is made.
    """
    # Tracing makes millions of lasting objects, and a fifth of its time went on collecting them.
    gc.set_threshold(100_000, 20, 100)
    # XLA logs a compilation of two minutes as an error, and asks for a bug report.
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    # A process would take three quarters of a GPU, and leave too little for a sweep's workers.
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
    flags = os.environ.get("XLA_FLAGS", "")
    # This jaxlib's older CPU code generator compiles twice as fast, and its code runs faster.
    if version("jaxlib").startswith("0.10.") and "emitters" not in flags:
        os.environ["XLA_FLAGS"] = f"{flags} --xla_cpu_use_fusion_emitters=false"
    import jax

    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_traceback_in_locations_limit", 0)
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
    cache.turn_on()
