"""The status line of a template, and the sheets that it points to.

The line rests on counts. LibreOffice cannot compare text that our formulas return, and
CURVESHEET_WARNINGS lists those of every open workbook.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from curvesheet.core.notes import NO_WARNING
from curvesheet.udfs.cells.results import Report
from curvesheet.udfs.listings import SHOWN
from curvesheet.udfs.registry import FORMULAS
from curvesheet.workbooks.sheet import Sheet
from curvesheet.workbooks.style import GENERAL, TEXT, WRAPPED
from curvesheet.xlsx.areas import Area

ALL_WELL = "No errors and no warnings."
ON_PURPOSE = "No errors. The shipped data give some warnings on purpose; the sheet Status has them."


@dataclass(frozen=True)
class Check:
    """Three formulas without their "=": the number of some warnings, their words, and how many
    of them the template shows on purpose.
    """

    count: str
    words: str
    expected: str = "0"

    @classmethod
    def of(cls, call: str) -> "Check":
        """Of one call of ours that returns a report, or a table, which is calculated once more."""
        name, _, _ = call.partition("(")
        if FORMULAS[name].returns is Report:
            return cls(_with(call, "output", "warnings"), _with(call, "output", "note"))
        # A table has no count, so any warnings are one; its reason stands beside the error.
        strict = _with(call, "options", "strict=TRUE")
        return cls(f"IF(ISERROR(INDEX({strict},1,1)),1,0)", f"INDEX({strict},1,2)")

    @classmethod
    def of_notes(cls, *notes: Area) -> "Check":
        """Of notes on a sheet, where the calls are many. Each that is not ok counts 1."""
        counts = (f"SUMPRODUCT(--(LEN({area})>{len(NO_WARNING)}))" for area in notes)
        return cls("+".join(counts), f'"See the notes on the sheet {notes[0].sheet}."')

    @classmethod
    def chosen(cls, index: str | Area, checks: Sequence["Check"]) -> "Check":
        """The one that `index` picks, from 1."""
        counts = ",".join(check.count for check in checks)
        words = ",".join(check.words for check in checks)
        return cls(f"CHOOSE({index},{counts})", f"CHOOSE({index},{words})")

    def expecting(self, count: int, condition: str) -> "Check":
        """Up to `count` warnings are no news while the condition, such as `as_shipped`, holds."""
        return replace(self, expected=f"IF({condition},{count},0)")


def alarm(condition: str, words: str) -> Check:
    return Check(f"IF({condition},1,0)", f'"{words}"')


def as_shipped(cells: Area, values: ArrayLike) -> str:
    """A condition: the cells still add up to the values that the template put there."""
    return f"ABS(SUM({cells})-{np.nansum(values):.8f})<0.0000001"


def _with(call: str, argument: str, text: str) -> str:
    """The call with this text as its `output`, or added to its `options`."""
    name, _, inside = call.removesuffix(")").partition("(")
    names = [each.name for each in FORMULAS[name].arguments]
    given = dict(zip(names, _arguments(inside), strict=False))
    if argument == "options" and given.get(argument):
        given[argument] += f'&";{text}"'
    else:
        given[argument] = f'"{text}"'
    return f"{name}({','.join(given.get(each, '') for each in names).rstrip(',')})"


def _arguments(text: str) -> list[str]:
    arguments, depth = [""], 0
    for piece in re.findall(r""""[^"]*"|'[^']*'|.""", text):
        if piece in ("(", "{"):
            depth += 1
        elif piece in (")", "}"):
            depth -= 1
        if piece == "," and depth == 0:
            arguments.append("")
        else:
            arguments[-1] += piece
    return arguments


def write_status(
    sheets: Sequence[Sheet], status: Sheet, errors: Sheet, checks: Mapping[str, Check]
) -> None:
    """The line on the first of the `sheets`, which must be complete, and its two sheets."""
    front = sheets[0]
    place = front.first_free_row()
    # The line must not read itself.
    watched = {sheet: sheet.written() for sheet in sheets if sheet.has_formulas}
    watched[front] = front.written(below=place)

    warnings, expected = _warning_rows(status, checks)
    failed, broken = _sheet_rows(status, Area(status.name, warnings.rows.stop + 1, 0), watched)
    errors.table("A4", f"=CURVESHEET_ERRORS({failed})", SHOWN, [TEXT, TEXT])

    alarms = {
        f"SUM({failed})": "Errors! The sheet Status says where, and the sheet Errors why. ",
        f"SUM({broken})": "A result range is not whole or not live! See the sheet Status. ",
        f"SUM({warnings})-SUM({expected})": "Warnings! Read them on the sheet Status.",
    }
    total = status.labels("A3", "To read, in all").right()
    status.formulas(total, f"={'+'.join(alarms)}", name="to_read", look="result")
    said = "&".join(f'IF({count}>0,"{words}","")' for count, words in alarms.items())
    calm = f'IF(SUM({expected})>0,"{ON_PURPOSE}","{ALL_WELL}")'
    line = front.live_note(place, f"=IF(to_read>0,{said},{calm})", front.width)
    front.define("status", line[0, 0])
    front.highlight(line, "=IFERROR(to_read>0,TRUE)", "bad")
    front.highlight(line, "=to_read=0", "good")


def _warning_rows(sheet: Sheet, checks: Mapping[str, Check]) -> tuple[Area, Area]:
    """The counts of warnings, and of those among them that are expected."""
    formats = [GENERAL, GENERAL, WRAPPED]
    header = sheet.header("A5", ["result", "warnings", "on purpose", "note"], [TEXT, *formats])
    names = sheet.labels(header.below(), list(checks))
    rows = []
    for row, check in enumerate(checks.values(), names.top + 1):
        sheet.make_room(f"A{row}", 2)
        count = f"=IFERROR({check.count},0)"  # a failure is counted with its sheet
        expected = f"=MIN(B{row},IFERROR({check.expected},0))"
        rows.append([count, expected, f'=IF(B{row}>0,IFERROR({check.words},""),"")'])
    cells = sheet.formulas(names.right(), rows, formats)
    sheet.highlight(cells, f"=$B{names.top + 1}>$C{names.top + 1}")
    return cells[:, 0], cells[:, 1]


def _sheet_rows(status: Sheet, at: Area, watched: Mapping[Sheet, Area]) -> tuple[Area, Area]:
    """By sheet, whether its cells show an error, and how many of its array formulas are broken."""
    header = status.header(at, ["sheet", "has errors", "broken ranges"], [TEXT, GENERAL, GENERAL])
    names = status.labels(header.below(), [sheet.name for sheet in watched])
    rows = []
    for sheet, cells in watched.items():
        # A range that has shrunk leaves a constant in its last cell.
        lost = [f"IF(_xlfn.ISFORMULA({array[-1, -1]}),0,1)" for array in sheet.arrays]
        rows.append([f"=IF(ISERROR(SUM({cells})),1,0)", f"={'+'.join(lost) or 0}"])
    counts = status.formulas(names.right(), rows)
    status.highlight(counts, f"={counts[0, 0].relative}>0")
    status.note(
        names.below(1),
        "A broken range is an array formula that no longer fills its cells, so that some of them "
        "hold old numbers. Enter the formula again over the whole range with Ctrl+Shift+Enter, or "
        "copy your inputs into a fresh template.",
        status.width,
    )
    return counts[:, 0], counts[:, 1]
