"""Writing a file whole or not at all."""

import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from irradia.errors import IrradiaError, stop

PathLike = str | os.PathLike[str]
_ABANDONED_SECONDS = 24 * 3600  # no file takes so long to write


def check_destination(path: PathLike, inputs: Iterable[PathLike] = ()) -> Path:
    """Refuse, before any work is done, a destination that is an input or cannot be written."""
    path = Path(path)
    if path.is_dir():
        raise _refusal(path, f"{path} is a folder. Name a file to write.")
    if not path.parent.is_dir():
        raise _refusal(path, f"Cannot write {path}: there is no folder {path.parent}. Create it first.")
    if path.exists() and not path.is_file():
        raise _refusal(path, f"{path} is not a regular file. Name a file to write.")
    if path.exists() and any(Path(source).exists() and path.samefile(source) for source in inputs):
        raise _refusal(path, f"{path} is an input, and inputs are never overwritten. Choose another name.")
    return path


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _refusal(folder, f"Cannot make the folder {folder}: {error.strerror}. Choose another place.") from None


def _refusal(path: Path, cause: str) -> IrradiaError:
    return stop("cannot-write", cause, path=str(path))


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` only if the block succeeds."""
    temporary = path.with_name(f".{uuid.uuid4().hex[:12]}.partial")
    _clear_abandoned_files(path.parent)
    try:
        yield temporary
        temporary.replace(path.resolve())
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise _refusal(path, f"Cannot write {path}: {cause}. Free some space or choose another place.") from None
    finally:
        if temporary.exists():
            temporary.unlink()


def _clear_abandoned_files(folder: Path) -> None:
    """Those of a process that was killed while it wrote."""
    for path in folder.glob(f".{'[0-9a-f]' * 12}.partial"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                path.unlink()


@contextmanager
def partial_folder(folder: Path) -> Iterator[Path]:
    """A scratch folder inside `folder`. Those of killed runs are cleared: a live run holds the lock in its own."""
    from filelock import FileLock, Timeout

    for other in filter(Path.is_dir, folder.glob(f".{'[a-z0-9_]' * 8}.partial")):
        with suppress(Timeout, OSError):
            FileLock(other / "lock", blocking=False).acquire().lock.release()
            shutil.rmtree(other)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".", suffix=".partial") as name, FileLock(Path(name, "lock")):
        yield Path(name)
