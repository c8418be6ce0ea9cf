"""A run's outputs: kept from other runs while it works, and replaced all together."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock

from diffsea.errors import InputError
from diffsea.io.files import PathLike, replacing, write_error


@contextmanager
def reserved(path: PathLike) -> Iterator[None]:
    """Refuse any other run that would write this file. The system frees a killed run's lock."""
    target = Path(os.path.realpath(path))
    mark = target.with_name(f".{target.name}.lock")
    made = [folder for folder in target.parents if not folder.exists()]
    with ExitStack() as stack:
        try:
            # Open to all, so that any user can take over from a killed run.
            stack.enter_context(filelock.FileLock(mark, timeout=0, mode=0o666))
        except OSError as error:
            if isinstance(error, filelock.Timeout | PermissionError) and mark.exists():
                cause = f"Another run is writing {path}. Wait until it ends"
                raise InputError(f"{cause}, or write elsewhere.") from None
            # Some network disks have no locks, and are still fit to write to.
            if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):
                raise InputError(f"{path}: {error.strerror}. Write elsewhere.") from None
        try:
            yield
        finally:
            if os.name == "nt":  # which cannot remove an open file
                stack.close()
            with suppress(OSError):
                mark.unlink(missing_ok=True)
                for folder in made:
                    folder.rmdir()


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or else undo those that were made."""
    with ExitStack() as undo:
        for source, target in moves:
            source.replace(target)
            undo.callback(target.replace, source)
        undo.pop_all()


@contextmanager
def replacing_together(
    folder: Path, names: Sequence[str], earlier: Sequence[str] = ()
) -> Iterator[Path]:
    """A scratch folder. Those of `names` written in it replace all the `earlier` files of `folder`.

    Every old file leaves before a new one comes, so even a kill cannot mix them. The first of
    `earlier` leaves last, and the first of `names` comes first. The caller has reserved the files.
    """
    new, old = folder / ".diffsea-new", folder / ".diffsea-old"
    try:
        shutil.rmtree(new, ignore_errors=True)  # a killed run's
        new.mkdir(0o700, parents=True)
        yield new
        written = [name for name in names if (new / name).exists()]
        linked = [name for name in written if (folder / name).is_symlink()]
        present = [n for n in dict.fromkeys([*earlier, *written]) if (folder / n).exists()]
        leaving = [name for name in present if name not in linked]
        for name in set(present) & set(written):
            shutil.copymode(folder / name, new / name)
        old.mkdir(exist_ok=True)
        try:
            _move_all(
                [(folder / name, old / name) for name in reversed(leaving)]
                + [(new / name, folder / name) for name in written if name not in linked]
            )
        except PermissionError as error:
            # On Windows, a file that is open in another program cannot be moved.
            kept = new.rename(folder / f"new-{uuid.uuid4().hex[:8]}")
            raise InputError(
                f"{error.filename or folder} cannot be replaced, and may be open in another "
                f"program. The new files are kept in {kept}."
            ) from None
        for name in linked:  # whose files may lie on another disk
            with replacing(folder / name) as scratch:
                shutil.copyfile(new / name, scratch)
        shutil.rmtree(old, ignore_errors=True)
    except InputError as error:
        raise InputError(str(error).replace(str(new), str(folder))) from None
    except OSError as error:
        raise write_error(folder, error) from None
    finally:
        shutil.rmtree(new, ignore_errors=True)
        with suppress(OSError):  # it stays if it holds files that could not be put back
            old.rmdir()
