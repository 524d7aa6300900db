"""Guards around the arguments with which the engine would quietly depart from Excel."""

import re
from collections.abc import Callable
from typing import Any

from curvesheet.udfs.registry import FORMULAS
from curvesheet.xlsx.areas import Area, Position
from curvesheet.xlsx.engine.tree import (
    COMPARISONS,
    Call,
    Node,
    Refusal,
    lone_range,
    unchecked,
)
from curvesheet.xlsx.engine.values import Failed, flat, is_number

AS_BASE = "AS.BASE"
_BETWEEN_FACTORS = ("+", "-", "*", "/", "&", *COMPARISONS)
# These pass over text in a range, but convert text that they are given directly.
_TAKE_NUMBERS = """
    AVEDEV AVERAGE AVERAGEA COUNT DEVSQ GEOMEAN HARMEAN KURT MAX MAXA MEDIAN MIN MINA MODE MODE.SNGL
    PRODUCT SKEW SKEW.P STDEV STDEV.P STDEV.S STDEVA STDEVP STDEVPA SUM SUMSQ VAR VAR.P VAR.S VARA
    VARP VARPA
""".split()  # noqa: SIM905
_MAY_GIVE_TEXT = """
    ADDRESS CHAR CLEAN CONCAT CONCATENATE FIXED HLOOKUP IFS LEFT LET LOOKUP LOWER MID PROPER REPLACE
    REPT RIGHT SUBSTITUTE SWITCH T TEXT TEXTAFTER TEXTBEFORE TEXTJOIN TRIM UNICHAR UPPER VLOOKUP
""".split()  # noqa: SIM905
_FIRST_RESULT_AT = {"": 0, "CHOOSE": 1, "IF": 1, "IFERROR": 0, "IFNA": 0}


def _is_zero(cell: Any) -> bool:
    return not (cell.strip("0.%+- ") if isinstance(cell, str) else cell)


def _base(base: Any, *exponents: Any) -> Any:
    """0^0 is #NUM! in Excel, and 1 in the engine and in LibreOffice."""
    if any(map(_is_zero, flat(base))) and any(_is_zero(c) for e in exponents for c in flat(e)):
        if any(isinstance(operand, list | str) for operand in (base, *exponents)):
            raise Refusal(str(unchecked("a power that may be 0^0")), "#NUM!")
        raise Failed("Num")
    return base


def guarded_base(base: list[Node], *exponents: list[Node]) -> list[Node]:
    def is_never_zero(nodes: list[Node]) -> bool:
        numerals = [node for node in nodes if node not in ("+", "-")]
        return all(isinstance(n, str) and re.fullmatch(r"[0.]*[1-9][\d.]*", n) for n in numerals)

    if base and (is_never_zero(base) or all(map(is_never_zero, exponents))):
        return base
    return [Call(AS_BASE, [base or ["0"], *exponents])]


def with_powers_guarded(nodes: list[Node]) -> list[Node]:
    if "^" not in nodes:
        return nodes
    guarded: list[Node] = []
    operands: list[list[Node]] = [[]]  # of one factor: its base, and any exponents
    for node in (*nodes, "="):  # an operator ends the last factor too
        last = operands[-1]
        is_sign = all(before in ("+", "-") for before in last) and node in ("+", "-")
        if node == "^":
            operands.append([])
        elif node not in _BETWEEN_FACTORS or is_sign or ("{" in last and "}" not in last):
            last.append(node)
        else:
            guarded += guarded_base(*operands) if operands[1:] else last
            for exponent in operands[1:]:
                guarded += ["^", *exponent]
            guarded.append(node)
            operands = [[]]
    return guarded[:-1]


def _may_be_text(nodes: list[Node]) -> bool:
    """Whether it may give text as a value, rather than a reference to a cell with text."""
    match nodes:
        case [str(literal)]:  # or a variable of LET
            return literal not in ("TRUE", "FALSE") and bool(re.match(r'"|[^\W\d]', literal))
        case [Call(name=name, arguments=arguments)] if name in _FIRST_RESULT_AT:
            return any(map(_may_be_text, arguments[_FIRST_RESULT_AT[name] :]))
        case [Call(name=name)]:
            return name in _MAY_GIVE_TEXT or name in FORMULAS
    return "&" in nodes


def guarded_number(name: str, written: list[Node], rewritten: list[Node]) -> list[Node]:
    """An argument of the function `name`."""
    if name not in _TAKE_NUMBERS or not _may_be_text(written):
        return rewritten
    if isinstance(text := written[0], str) and not written[1:] and re.fullmatch(r'"\d+"', text):
        return [text.strip('"')]
    return [Call("AS.NUMBER", [rewritten])]


def _direct_number(value: Any) -> Any:
    if isinstance(value, str | bool):
        raise unchecked(f'"{value}" given directly to a function that takes numbers')
    # An empty cell still does not count. The engine would take a lone one for 0.
    return [[None, None]] if value is None else value


def _one_line(height: float, width: float) -> int:
    if is_number(height) and height > 1 and width > 1:
        raise Refusal(f"{unchecked('INDEX with one number on a block')}; give the column", "#REF!")
    return 0


def guard_index(call: Call) -> None:
    """With one number on a block, Excel gives #REF! or a whole row, and the engine one cell."""

    def checked(area: Area, _: Position) -> Area:
        _one_line(area.height, area.width)
        return area

    cells, place = call.arguments
    if reference := lone_range(cells):
        call.arguments[0] = [reference.changed(checked, reference.is_cell)]
    else:
        size = Call("ONE.LINE", [[Call("ROWS", [cells])], [Call("COLUMNS", [cells])]])
        call.arguments[1] = [size, "+", Call("", [place or ["0"]])]


GUARDS: dict[str, Callable[..., Any]] = {
    AS_BASE: _base,
    "AS.NUMBER": _direct_number,
    "ONE.LINE": _one_line,
}
