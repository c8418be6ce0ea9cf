"""Reading files as people save them, and writing results so that nothing is lost."""

import gzip
import io
import json
import math
import os
import re
import shutil
import tempfile
import uuid
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import chardet

from diffsea import sizes
from diffsea.errors import InputError, RangeWarning, located

if TYPE_CHECKING:
    from xarray import Dataset

PathLike = str | os.PathLike[str]
FORMAT = 1  # of the results, in JSON or NetCDF
MAX_BYTES = sizes.most("megabytes") << 20
# A few signs such as ° among numbers cannot tell code pages apart, so it is the Western one.
_ENCODINGS = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def line_error(path: PathLike, line: int, message: str) -> InputError:
    return InputError(f"{path}, line {line}: {message}")


@contextmanager
def parsing(fault: str, remedy: str) -> Iterator[None]:
    """Turn whatever a parser raises on a damaged file into an input error."""
    try:
        yield
    except (InputError, RangeWarning):  # a warning is raised if the filters say so
        raise
    except Exception as error:
        raise InputError(f"{fault} ({str(error)[:150]}). {remedy}") from None


def ending(path: PathLike) -> str:
    """The suffix that names the format, in lower case: '.stl' for hull.STL.gz."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def read_bytes(path: PathLike, first: int | None = None) -> bytes:
    """The file, unpacked if it is gzipped, or only its `first` bytes."""
    file, too_large = Path(path), f"larger than {MAX_BYTES >> 20} MB. Export it more coarsely."
    try:
        if file.stat().st_size > MAX_BYTES:
            raise InputError(f"{file}: {too_large}")
        with file.open("rb") as stream:
            packed = stream.peek(3).startswith(b"\x1f\x8b\x08")
            # A read reserves all that it is asked for.
            most = first or (MAX_BYTES if packed else file.stat().st_size or MAX_BYTES) + 1
            raw = (gzip.GzipFile(fileobj=stream) if packed else stream).read(most)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{file}: the gzip archive is damaged. Fetch it again.") from None
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}. Check the file's name and folder.") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{file}: unpacked, it is {too_large}")
    return raw


def _decoded(raw: bytes) -> str:
    found = chardet.detect(raw, max_bytes=len(raw) + 1, include_encodings=_ENCODINGS)
    text = raw.decode(found["encoding"] or "latin-1", "replace")  # none, if it is binary
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def opening(path: PathLike) -> str:
    """The start of a file as text, enough to recognise its format."""
    return _decoded(read_bytes(path, 20_000))


@contextmanager
def unpacked(path: PathLike) -> Iterator[Path]:
    """A plain copy of a file, for a library that opens files by name."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, re.sub(r"(?i)\.gz$", "", Path(path).name))
        copy.write_bytes(read_bytes(path))
        yield copy


def read_text(path: PathLike) -> str:
    """The file's text in any common encoding, with plain line ends."""
    if "\0" in (text := _decoded(read_bytes(path))):
        raise InputError(f"{path}: this is not a text file, or it is damaged. Save it as UTF-8.")
    return text


def is_netcdf(path: PathLike) -> bool:
    return read_bytes(path, 4) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def open_netcdf(path: PathLike) -> "Dataset":
    import xarray

    raw = read_bytes(path)
    engine = "scipy" if raw.startswith(b"CDF") else "h5netcdf"
    with located(path), parsing("not a NetCDF file that can be read", "Export it again."):
        dataset = xarray.open_dataset(io.BytesIO(raw), engine=engine, decode_timedelta=False)
        with dataset:
            sizes.check(netcdf=dataset.nbytes / 2**20)
            return dataset.load()


def protect(outputs: Iterable[PathLike], inputs: Iterable[PathLike]) -> None:
    """Refuse, before any work is done, outputs that would replace an input or cannot be written."""
    sources = [source for source in map(Path, inputs) if source.exists()]
    for output in map(Path, outputs):
        if output.is_dir():
            raise InputError(f"{output} is a folder. Give the name of a file.")
        if output.exists() and any(output.samefile(source) for source in sources):
            raise InputError(f"{output} is an input, and would be overwritten. Write elsewhere.")
        folder = next(parent for parent in output.absolute().parents if parent.exists())
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise InputError(f"{folder} is not a folder that can be written to. Write elsewhere.")


def check_suffix(path: PathLike, *known: str) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise InputError(
            f"{path}: cannot write this kind of file. End its name in {' or '.join(known)}."
        )
    return suffix


def check_output(path: PathLike | None, inputs: Iterable[PathLike], *suffixes: str) -> None:
    """Refuse a file that was asked for and cannot be written, before any work is done."""
    if path is not None:
        protect([path], inputs)
        check_suffix(path, *suffixes)


def write_error(path: PathLike, error: OSError) -> InputError:
    cause = error.strerror or error
    return InputError(f"{path}: cannot write: {cause}. Free space, or write elsewhere.")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch file that takes the place of `path`, with its mode, once it is complete."""
    target, mark = Path(path), uuid.uuid4().hex[:8]
    target = Path(os.path.realpath(target)) if target.is_symlink() else target
    scratch = target.with_name(f".{target.name}.{mark}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch(0o600 if target.exists() else 0o666)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        try:
            scratch.replace(target)
        except PermissionError:
            # On Windows, a file that is open in another program cannot be replaced.
            kept = target.with_stem(f"{target.stem}.new-{mark}")
            scratch.replace(kept)
            raise InputError(
                f"{target} cannot be replaced, and may be open in another program. "
                f"The new file is kept as {kept.name}."
            ) from None
    except OSError as error:
        raise write_error(target, error) from None
    finally:
        if scratch.exists():
            scratch.unlink()


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def plain(value: Any, *, strict: bool = False) -> Any:
    """`value` with arrays as lists. With `strict`, numbers that are not finite become None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, dict):
        return {key: plain(item, strict=strict) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, strict=strict) for item in value]
    return None if strict and isinstance(value, float) and not math.isfinite(value) else value


def to_json(value: Any) -> str:
    """Strict JSON: arrays become lists, and what is not finite becomes null."""
    return json.dumps(plain(value, strict=True), indent=2) + "\n"
