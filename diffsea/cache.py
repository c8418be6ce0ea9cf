"""Where traced and compiled programs are kept between runs, and how many."""

import atexit
import contextlib
import hashlib
import os
import re
import uuid
from pathlib import Path

MOST_BYTES = 2**31


def folder() -> Path | None:
    """JAX's cache, if that is turned on and is a folder of this machine."""
    import jax

    place, size = (jax.config.values[f"jax_compilation_cache_{n}"] for n in ("dir", "max_size"))
    used = place and size and jax.config.values["jax_enable_compilation_cache"]
    return Path(place) if used and "://" not in place else None


def turn_on() -> None:
    import jax

    place = jax.config.values["jax_compilation_cache_dir"]
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    ours = Path(home or os.path.expanduser("~/.cache")) / "diffsea"
    if not place and jax.config.values["jax_enable_compilation_cache"]:
        with contextlib.suppress(OSError):
            ours.mkdir(0o700, parents=True, exist_ok=True)
            jax.config.update("jax_compilation_cache_dir", str(ours))
    elif place and place.startswith("file://"):
        from urllib.request import url2pathname

        jax.config.update("jax_compilation_cache_dir", url2pathname(place.removeprefix("file:")))
    atexit.unregister(evict)
    if used := folder():
        size = jax.config.values["jax_compilation_cache_max_size"]
        # In a folder of the user's with no size, JAX's entries may be other programs'.
        atexit.register(evict, used, size if size > 0 else MOST_BYTES, size > 0 or used == ours)


def load(file: Path) -> bytes | None:
    """What `store` kept, unless it is missing or damaged."""
    with contextlib.suppress(OSError):
        data = file.read_bytes()
        if hashlib.sha256(data[32:]).digest() == data[:32]:
            return data[32:]
    return None


def store(file: Path, data: bytes) -> None:
    scratch = file.with_suffix(f".{uuid.uuid4().hex}")
    with contextlib.suppress(OSError), contextlib.ExitStack() as stack:
        file.parent.mkdir(parents=True, exist_ok=True)
        stack.callback(scratch.unlink, missing_ok=True)
        scratch.write_bytes(hashlib.sha256(data).digest() + data)
        scratch.replace(file)


def evict(cache: Path, room: int, compiled: bool) -> None:
    """Keep the traces, and perhaps the `compiled` code, that were used last and fit the room."""
    with contextlib.suppress(OSError):  # another process may be evicting too
        files = [*cache.glob("traces/*"), *(cache.glob("*-cache") if compiled else ())]
        entries = [(file, file.stat()) for file in files]
        for file, stat in sorted(entries, key=lambda e: -max(e[1].st_atime, e[1].st_mtime)):
            if (room := room - stat.st_size) < 0:
                file.unlink()
                file.with_name(file.name.removesuffix("cache") + "atime").unlink(missing_ok=True)


def drop_unreadable(warning: str) -> None:
    """JAX only warns of a damaged entry in its cache, and would compile that program ever after."""
    pattern = r"Error (?:reading|writing) persistent compilation cache entry for '([^']+)'"
    if (found := re.match(pattern, warning)) and (cache := folder()):
        for entry in cache.glob(f"{found[1]}-*"):
            with contextlib.suppress(OSError):
                entry.unlink()
