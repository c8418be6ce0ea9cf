"""JAX's settings, for the command line and for programs that ask. Importing diffsea sets none."""

import ctypes
import gc
import os
import platform
from importlib.metadata import version
from importlib.util import find_spec

from diffsea import cache

_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD = -1, -2, -3  # glibc's names for mallopt's settings


def _xla_flags() -> dict[str, object]:
    """The settings of XLA's CPU compiler that suit many small kernels and a few hot loops."""
    flags: dict[str, object] = {"xla_cpu_prefer_vector_width": 512}
    # XLA ends the process on a flag that it does not know, so the rest are for one release.
    if not version("jaxlib").startswith("0.10."):
        return flags
    flags |= {
        # The older code generator compiles twice as fast, and its code runs faster.
        "xla_cpu_use_fusion_emitters": "false",
        # A sum is one kernel, and not a tree of them or a library call on stored operands.
        "xla_disable_hlo_passes": "tree_reduction_rewriter",
        "xla_cpu_experimental_ynn_fusion_type": "individual_dot",
        # More parts than cores only repeat LLVM's start.
        "xla_cpu_parallel_codegen_split_count": min(os.cpu_count() or 1, 32),
    }
    if not find_spec("jax_plugins"):  # it would apply to a GPU's code too
        flags["xla_backend_optimization_level"] = 1
    return flags


def _keep_scratch_memory() -> None:
    """XLA allocates its scratch at every call. By default glibc maps that afresh, page by page."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        if mallopt(_MMAP_THRESHOLD, 64 << 20):
            mallopt(_TRIM_THRESHOLD, 256 << 20)
            mallopt(_TOP_PAD, 64 << 20)


def configure_jax() -> None:
    """Turn on float64, trace and compile quickly, and keep compiled code for the next run.

    It changes the whole process, the garbage collector and the allocator included. Call it before
    any array is made. A flag that `XLA_FLAGS` already sets keeps its value.
    """
    # Tracing makes millions of lasting objects, and a fifth of its time went on collecting them.
    gc.set_threshold(100_000, 20, 100)
    _keep_scratch_memory()
    # XLA logs a compilation of two minutes as an error, and asks for a bug report.
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    # A process would take three quarters of a GPU, and leave too little for a sweep's workers.
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
    given = os.environ.get("XLA_FLAGS", "")
    added = [f"--{name}={value}" for name, value in _xla_flags().items() if name not in given]
    os.environ["XLA_FLAGS"] = " ".join([given, *added]).strip()
    import jax

    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_traceback_in_locations_limit", 0)
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
    cache.turn_on()
