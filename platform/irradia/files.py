"""Writing a file whole or not at all."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from irradia.errors import IrradiaError

PathLike = str | os.PathLike[str]


def check_destination(path: PathLike, inputs: Iterable[PathLike] = ()) -> Path:
    """Refuse, before any work is done, a destination that is an input or cannot be written."""
    path = Path(path)
    if path.is_dir():
        raise IrradiaError(f"{path} is a folder. Name a file to write.")
    if not path.parent.is_dir():
        raise IrradiaError(f"Cannot write {path}: there is no folder {path.parent}. Create it first.")
    if path.exists() and not path.is_file():
        raise IrradiaError(f"{path} is not a regular file. Name a file to write.")
    if path.exists() and any(Path(source).exists() and path.samefile(source) for source in inputs):
        raise IrradiaError(f"{path} is an input, and inputs are never overwritten. Choose another name.")
    return path


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` only if the block succeeds."""
    temporary = path.with_name(f".{uuid.uuid4().hex[:12]}.partial")
    try:
        yield temporary
        temporary.replace(path.resolve())
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise IrradiaError(f"Cannot write {path}: {cause}. Free some space or choose another place.") from None
    finally:
        if temporary.exists():
            temporary.unlink()
