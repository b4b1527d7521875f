"""Rows of cells, as R, spreadsheets and people save them."""

import csv
import re
from collections.abc import Iterator, Sequence

from bnsens.errors import InputError

# The line on which a row begins, and its cells.
Row = tuple[int, list[str]]

SPACES = " "
DELIMITERS = (",", ";", "\t", "|", SPACES)


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Each line's cells, without empty lines. `SPACES` stands for any run of spaces and tabs."""
    has_ended = False

    def lines() -> Iterator[str]:
        nonlocal has_ended
        for found in re.finditer(r".*\n|.+", text):
            yield found[0].replace("\t", " ").strip() if delimiter == SPACES else found[0]
        has_ended = True

    reader, line = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if has_ended:
                raise InputError("a quotation mark is not closed. Close it.", line=line)
            if cells:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"the CSV is broken: {error}. Check the quotes.", line=line) from None


def is_blank(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip()


def folded(cells: Sequence[str]) -> list[str]:
    return [cell.strip().casefold() for cell in cells]


def named_width(header: Sequence[str]) -> int:
    """The columns up to the last that has a heading."""
    return max(at for at, heading in enumerate(header) if heading.strip()) + 1


def has_row_names(header: Sequence[str], rows: Sequence[Row]) -> bool:
    """R's write.table gives every row a number, but the numbers no heading."""
    return any(cells[-1].strip() for _, cells in rows) and all(
        len(cells) == len(header) + 1 and cells[0].strip().isdigit() for _, cells in rows
    )


def spellings(cell: str) -> tuple[str, ...]:
    """What a cell may mean, the most literal first."""
    # A leading apostrophe is what keeps a spreadsheet from running a name as a formula.
    return cell, cell.strip(), cell.strip().removeprefix("'")
