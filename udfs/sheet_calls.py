"""Calls from a worksheet, where a failure is an error value and its reason is listed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from curvesheet.core.errors import InputError
from curvesheet.core.notes import note_of
from curvesheet.udfs.cells.memory import MAX_CELLS_KEPT, remembered
from curvesheet.udfs.cells.ranges import Cells, is_blank
from curvesheet.udfs.cells.results import Report, Rows, Table, Value
from curvesheet.udfs.listings import FAILURES, WARNINGS
from curvesheet.udfs.registry import Formula

# Excel turns longer text from an add-in into #VALUE!.
MAX_TEXT = 255
_MORE_WARNINGS = "… (more in CURVESHEET_WARNINGS)"


@dataclass(frozen=True)
class Failure:
    """Stands where the host must put the error value #VALUE!."""

    formula: str
    reason: str


SheetValue = Value | Failure


class Answer(NamedTuple):
    """The rows of cells that a call fills, one cell for a single value, and its warnings."""

    rows: list[list[SheetValue]]
    warnings: Sequence[str] = ()

    @property
    def failures(self) -> list[str]:
        """The reason why the call failed, if it did."""
        first = self.rows[0][0]
        return [first.reason] if isinstance(first, Failure) else []


def call_from_sheet(
    formula: Formula, args: Sequence[object], cell: str | None = None, calculation: object = None
) -> list[list[SheetValue]]:
    """The rows of `answer`, whose failure or warnings replace those listed for the calling `cell`.

    Calls within one `calculation` add to each other. A host that cannot name the cell gives none,
    and then nothing leaves the lists.
    """
    answered = answer(formula, args)
    record(formula, answered, cell, calculation)
    return answered.rows


def record(
    formula: Formula, answered: Answer, cell: str | None, calculation: object = None
) -> None:
    for listing, reasons in ((FAILURES, answered.failures), (WARNINGS, answered.warnings)):
        listing.record(cell or note_of(reasons), formula.name, reasons, calculation)


def answer(formula: Formula, args: Sequence[object]) -> Answer:
    """It never raises. The host passes None for an empty argument, and an error value as text."""
    try:
        result, warnings = _evaluate(formula, args)
    except InputError as error:
        reason = str(error)
    except Exception as error:  # a traceback must not reach a cell
        reason = f"internal error, please report it: {type(error).__name__}: {error}"
    else:
        rows = result if isinstance(result, list) else [[result]]
        mark = _MORE_WARNINGS if len(warnings) > 1 else "…"
        return Answer(
            [[_clip(c, mark) if isinstance(c, str) else c for c in row] for row in rows],
            [_clip(warning) for warning in warnings],
        )
    failure = Failure(formula.name, _clip(reason))
    return Answer([[failure, failure.reason]] if _fills_a_table(formula, args) else [[failure]])


def _evaluate(formula: Formula, args: Sequence[object]) -> tuple[Value | Rows, list[str]]:
    """A report is calculated once, however many cells ask for one of its rows."""
    rows = (len(argument) for argument in args if isinstance(argument, list | tuple))
    if formula.returns is not Report or sum(rows) > MAX_CELLS_KEPT:
        return formula.evaluate(*args)
    given = formula.by_name(args)
    output = Cells.of("output", given.pop("output", None))
    filled = {name: value for name, value in given.items() if not Cells.of(name, value).is_empty}
    report, warnings = remembered(formula.calculate, filled)
    return replace(cast(Report, report), output=output).cells(warnings), warnings


def _fills_a_table(formula: Formula, args: Sequence[object]) -> bool:
    given = dict(zip((argument.name for argument in formula.arguments), args, strict=False))
    output = given.get("output")
    while isinstance(output, list | tuple):
        output = output[0] if output else None
    return formula.returns is Table or (formula.returns is Report and is_blank(output))


def _clip(text: str, mark: str = "…") -> str:
    return text if len(text) <= MAX_TEXT else text[: MAX_TEXT - len(mark)] + mark
