"""Writing files so that nothing is lost, and users' text stays text."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from kermack.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]

_ROWS_AT_ONCE = 50_000


def check_output(path: PathLike, *, inputs: Iterable[PathLike] = ()) -> Path:
    """Refuse, before the work is done, a path that cannot be written or that is an input."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    if not os.path.isdir(target.parent):
        raise InputError(f"Cannot write {path}: its folder does not exist. Create it first.")
    if os.path.exists(target):
        if not target.is_file():
            raise InputError(f"Cannot write {path}: it is a folder or a device. Name a file.")
        if any(os.path.exists(source) and target.samefile(source) for source in inputs):
            raise InputError(f"{path} is an input, and would be lost. Choose another name.")
    return target


@contextlib.contextmanager
def atomic_text(path: PathLike, *, inputs: Iterable[PathLike] = ()) -> Iterator[TextIO]:
    """A text stream whose content appears at `path` whole, or not at all."""
    target = check_output(path, inputs=inputs)
    draft = target.with_name(f".kermack-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="") as stream:
            yield stream
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_csv(
    frame: pd.DataFrame, stream: TextIO, *, progress: Callable[[int, int], object] | None = None
) -> None:
    """Write a table whose text no spreadsheet will run as a formula."""
    safe = frame.rename(columns=_defused)
    for column in safe.columns:
        if safe[column].dtype.kind == "O":
            safe[column] = safe[column].map(_defused)
    for start in range(0, len(safe) or 1, _ROWS_AT_ONCE):
        rows = safe.iloc[start : start + _ROWS_AT_ONCE]
        rows.to_csv(stream, header=start == 0, index=False, lineterminator="\n")
        if progress is not None:
            progress(start + len(rows), len(safe))


def _defused(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + cell
    return cell
