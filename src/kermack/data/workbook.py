"""Sheets of xlsx, xls and ods workbooks."""

import contextlib
import io
import re
import zipfile
import zlib
from collections.abc import Iterator

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kermack.data import limits
from kermack.data.cells import Kind, cell_text, kind_of
from kermack.data.header import HEAD_ROWS
from kermack.data.phrases import excerpt, quoted
from kermack.data.vocabulary import fold
from kermack.errors import InputError

_CELL_WITH_VALUE = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>/]*><(?!/)')


def read_sheet(
    data: bytes, name: str, sheet: str | int | None
) -> tuple[list[list[str]], tuple[str, ...]]:
    """The rows of the sheet asked for, or of the only one with data, and a note on which."""
    with _explaining_damage(name):
        if data.startswith(b"PK"):
            _check_extent(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [meta for meta in book.sheets_metadata if meta.typ == SheetTypeEnum.WorkSheet]
        titles = [meta.name for meta in sheets]
        if sheet is not None:
            title = _title(sheet, titles, name)
        else:
            visible = [meta.name for meta in sheets if meta.visible == SheetVisibleEnum.Visible]
            title = _only_sheet_with_data(book, visible or titles, name)
        notes = (f"Read the sheet {excerpt(title)}, of {quoted(titles)}.",)
        return _rows(book, title), notes if len(titles) > 1 else ()


@contextlib.contextmanager
def _explaining_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (CalamineError, OSError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(
            f"{name} cannot be opened as a workbook ({error}). If it has a password, remove that; "
            "otherwise save it again, or as CSV."
        ) from None


def _check_extent(data: bytes, name: str) -> None:
    """Refuse an xlsx with a cell so far out that its sheet would not fit in memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                continue
            last_row, last_column, tail = 0, (0, b""), b""
            with archive.open(member) as stream:
                while chunk := stream.read(2**22):
                    if cells := _CELL_WITH_VALUE.findall(tail + chunk):
                        last_row = max(last_row, int(cells[-1][1]))
                        letters = {column for column, _ in cells}
                        last_column = max(last_column, *((len(each), each) for each in letters))
                    tail = chunk[-200:]
            width = sum(26**at * (byte - 64) for at, byte in enumerate(last_column[1][::-1]))
            if last_row * width > limits.MAX_SHEET_CELLS:
                raise InputError(
                    f"A sheet of {name} reaches to row {last_row:,} and column "
                    f"{last_column[1].decode()}, and the limit is {limits.MAX_SHEET_CELLS:,} "
                    "cells. Delete any stray cell far from the table, or save the table as CSV."
                )


def _title(sheet: str | int, titles: list[str], name: str) -> str:
    wanted = cell_text(sheet)
    named = [title for title in titles if fold(title) == fold(wanted)]
    if named and isinstance(sheet, str):
        return named[0]
    if wanted in map(str, range(1, len(titles) + 1)):
        return titles[int(wanted) - 1]
    if named:
        return named[0]
    raise InputError(
        f"{name} has no sheet {sheet!r}. Pass sheet= a number from 1 to {len(titles)} or a name: "
        f"{quoted(titles, most=30)}."
    )


def _only_sheet_with_data(book: CalamineWorkbook, titles: list[str], name: str) -> str:
    if len(titles) == 1:
        return titles[0]
    sizes = {title: _rows_with_values(book, title) for title in titles}
    largest = max(sizes.values(), default=0)
    if not largest:
        raise InputError(f"No sheet of {name} holds dates or numbers. Choose one with sheet=.")
    # A sheet of notes has a date or a version number in a row or two.
    with_data = [title for title in titles if sizes[title] >= min(3, largest)]
    if len(with_data) > 1:
        raise InputError(
            f"Several sheets of {name} hold data: {quoted(with_data, most=30)}. "
            "Choose one with sheet=."
        )
    return with_data[0]


def _rows_with_values(book: CalamineWorkbook, title: str) -> int:
    rows = book.get_sheet_by_name(title).to_python(nrows=HEAD_ROWS)
    return sum(
        any(kind_of(cell_text(cell)) in (Kind.DATE, Kind.NUMBER) for cell in row) for row in rows
    )


def _rows(book: CalamineWorkbook, title: str) -> list[list[str]]:
    sheet = book.get_sheet_by_name(title)
    rows = [list(map(cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, right) in getattr(sheet, "merged_cell_ranges", None) or ():
        # A label merged down its rows belongs to each. A merged number must count only once.
        inside = top < len(rows) and left < len(rows[top])
        if inside and left == right and kind_of(rows[top][left]) is not Kind.NUMBER:
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return rows
