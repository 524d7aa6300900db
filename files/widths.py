"""Lines of a history with more or fewer fields than its header, whose values may have shifted."""

from collections import Counter
from collections.abc import Sequence

from curvesheet.core.notes import warn
from curvesheet.files.layout import Layout, is_number
from curvesheet.files.numerals import read_small_number
from curvesheet.files.reading import Reading
from curvesheet.files.sheets import Row, filled_width
from curvesheet.udfs.cells.ranges import is_blank


def require_widths(layouts: Sequence[Layout], ragged: Sequence[Row], reading: Reading) -> None:
    """`ragged` has the rows as the file has them."""
    sheet, first = layouts[0].sheet, layouts[0]
    if not sheet.delimiter:
        return
    if first.lines:
        for layout in layouts:
            start = layout.offset + layout.date_column
            rows = ragged[layout.offset : layout.offset + len(layout.dated[0][1])]
            valued = [row for row in rows if row[0] > ragged[start][0] and _has_values(row)]
            width = _width([ragged[start]], valued)
            for row in valued:
                sheet.require_width(row, width)
        return

    dated = {line for layout in layouts for line, _ in layout.dated}
    top = min(dated)
    rows = [row for row in ragged if row[0] in dated]
    width = _width([row for row in ragged if row[0] < top], rows)
    is_trimmed = _omits_last_gaps(rows, width)
    for index, row in enumerate(rows):
        length = len(row[1])
        if length == width:
            continue
        if not _has_values(row) or length <= layouts[-1].offset:
            continue  # the last series has ended
        if length >= width or not is_trimmed:
            sheet.require_width(row, width)
            continue
        reading.note(sheet.label, "short lines end in gaps")
        if _fits_further_on(row, rows[max(index - 1, 0) : index + 2]):
            warn(f"{sheet.place(row[0])}: it is short, and its last value fits the next column")


def _has_values(row: Row) -> bool:
    return any(map(is_number, row[1][1:]))


def _width(headings: Sequence[Row], rows: Sequence[Row]) -> int:
    """That of a heading row: the one that most rows agree with."""
    usual = Counter(len(cells) for _, cells in rows).most_common(1)[0][0] if rows else 0
    widths = [width for _, cells in headings if (width := filled_width(cells)) > 1] or [usual]
    # The last column may have no heading, as the dates of a reversed table do not.
    is_usual = usual in widths or any(len(cells) == usual for _, cells in headings[-1:])
    return usual if is_usual else max(widths)


def _omits_last_gaps(rows: Sequence[Row], width: int) -> bool:
    """One short line is a slip. Several are the file's habit, if no line ends in an empty field."""
    short = sum(len(cells) < width for _, cells in rows)
    return 1 < short < len(rows) and not any(is_blank(cells[-1]) for _, cells in rows)


def _fits_further_on(row: Row, neighbours: Sequence[Row]) -> bool:
    """As it would if the missing field were one in the middle."""
    last = len(row[1]) - 1
    value = read_small_number(row[1][last])
    for _, cells in neighbours:
        if value is not None and len(cells) > last + 1:
            here, further = map(read_small_number, cells[last : last + 2])
            if here is not None and further is not None:
                return abs(value - further) < abs(value - here)
    return False
