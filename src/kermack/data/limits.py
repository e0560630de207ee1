"""The largest input that is read. docs/input-files.md states these."""

from kermack.errors import InputError

MAX_BYTES = 2 * 1024**3  # after decompression
MAX_COLUMNS = 20_000
MAX_SHEET_CELLS = 50_000_000  # a sheet is held as a full rectangle, however empty it is
MAX_YEARS = 200
MAX_DAYS = MAX_YEARS * 366
MAX_COUNT = 1e12


def check_bytes(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} holds more than the limit of {MAX_BYTES / 1024**3:g} GB, uncompressed. "
            "Keep only the rows and columns that you need."
        )


def check_columns(columns: int, name: str) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns or more, and the limit is {MAX_COLUMNS:,}. "
            "Keep only the columns that you need, or put the dates down the rows."
        )


def check_span(days: int) -> None:
    if days > MAX_DAYS:
        raise InputError(
            f"The series spans {days:,} days, and the limit is {MAX_YEARS} years. "
            "Look for a mistyped date."
        )
