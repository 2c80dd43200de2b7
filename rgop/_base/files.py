"""Writing files so that a failure loses nothing."""

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from rgop.errors import DataError

_Place = str | os.PathLike[str]


def write_atomically(path: _Place, content: str | bytes) -> None:
    """Replace the file at `path` with `content` in one step, or leave it as it was."""
    write_together({path: content})


def write_together(contents: Mapping[_Place, str | bytes]) -> None:
    """Replace the files only once all are drafted, so that a full disk cannot mix two runs."""
    with contextlib.ExitStack() as cleanup:
        drafts = {}
        for path, content in contents.items():
            check_file(path)
            data = content.encode() if isinstance(content, str) else content
            with _named_failure(path):
                if Path(path).exists() and not Path(path).is_file():
                    # A pipe or a device must be written to, never replaced.
                    Path(path).write_bytes(data)
                else:
                    drafts[path] = _draft(Path(path).resolve(), data, cleanup)
        for path, draft in drafts.items():
            with _named_failure(path):
                try:
                    draft.replace(Path(path).resolve())
                except PermissionError as error:  # Windows does not replace a file that is open
                    advice = "if another program has it open, close it there"
                    raise OSError(error.errno, f"{error.strerror}; {advice}") from error


def write_into(folder: _Place, contents: Mapping[str, str | bytes]) -> list[Path]:
    """Make `folder` if need be, write the named files together, and return their paths."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DataError(
            f"Cannot use {os.fspath(folder)} as a folder: {error.strerror or error}."
        ) from error
    write_together({Path(folder, name): content for name, content in contents.items()})
    return [Path(folder, name) for name in contents]


def check_file(path: _Place) -> None:
    """Refuse, before long work, a file that plainly cannot be written."""
    with _named_failure(path):
        try:
            Path(path).stat()
        except FileNotFoundError:
            pass
        else:
            if Path(path).is_dir():
                raise OSError(errno.EISDIR, "it is a folder")
            # Renaming would replace a read-only file without complaint.
            if not os.access(path, os.W_OK):
                raise OSError(errno.EACCES, "it is read-only")
            if not Path(path).is_file():
                return
        folder = Path(path).resolve().parent
        if not folder.is_dir():
            raise OSError(errno.ENOENT, "its folder does not exist")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise OSError(errno.EACCES, "its folder is read-only")


def check_folder(folder: _Place) -> None:
    """Refuse, before long work, a folder that plainly cannot be made or written to."""
    place = Path(folder).absolute()
    nearest = next(path for path in (place, *place.parents) if os.path.lexists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise DataError(f"Cannot write to {os.fspath(folder)}: {nearest} is not a writable folder.")


def _draft(target: Path, data: bytes, cleanup: contextlib.ExitStack) -> Path:
    draft = target.with_name(f".rgop-{secrets.token_hex(8)}.tmp")
    cleanup.callback(draft.unlink, missing_ok=True)
    with draft.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, draft)
    return draft


@contextlib.contextmanager
def _named_failure(path: _Place) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise DataError(f"Cannot write {os.fspath(path)}: {error.strerror or error}.") from error
    except ValueError as error:  # a null character
        raise DataError(f"Cannot write {os.fspath(path)!r}: {error}.") from error
