"""Dates that are text.

"3/4/2008" is a day of March in America, and of April in Europe. The engine reads it month first,
and the file does not say how its author's Excel did.

"2008-03-04" is how our own tables give a date. No criterion of the engine finds it.
"""

import re
from datetime import date, timedelta
from typing import Any

from curvesheet.xlsx.contents import Contents
from curvesheet.xlsx.engine.tree import COMPARISONS, Call, Node, regional, unchecked
from curvesheet.xlsx.engine.values import flat

AS_DATE = "AS.DATE"
_DAY_AND_MONTH = re.compile(r"[<>= ]*(\d\d?) */ *(\d\d?) */ *\d+( .*)?")
# Such a date, or a piece or a format from which a formula can make one. 30/360 is neither.
_SIGN_OF_DATES = re.compile(r'(?im)\d */ *\d\d? */|(^|")[\ddm ]*/(?!36)[\ddmy/ ]*("|$)')
_ONE_DAY = re.compile(r"(?P<test>=|<>|)(?P<day>\d{4}-\d\d-\d\d|[1-9]\d{4})(\.0)?")
_ARITHMETIC = ("+", "-", "*", "/", "^", "%")
_OPERATORS = (*_ARITHMETIC, "&", *COMPARISONS)


def is_ambiguous(cell: object) -> bool:
    """Whether it is a date whose day and month could be swapped."""
    parts = _DAY_AND_MONTH.fullmatch(cell) if isinstance(cell, str) else None
    numbers = {int(parts[1]), int(parts[2])} if parts else set()
    return len(numbers) == 2 and max(numbers) <= 12


def unambiguous(cell: Any) -> Any:
    if is_ambiguous(cell):
        raise regional(f'the text "{cell}" as a date', "give a real date, or DATE(y, m, d)")
    return cell


def may_have_text_dates(contents: Contents) -> bool:
    """Only such a workbook pays for `with_dates_checked`."""
    texts = {formula.text for formula in contents.formulas if '"' in formula.text}
    texts.update(contents.names.values())
    for cells in contents.constants.values():
        texts.update([cell for cell in cells.values() if isinstance(cell, str)])
    return any(_SIGN_OF_DATES.search(text) for text in texts if "/" in text)


def with_dates_checked(nodes: list[Node]) -> list[Node]:
    """With each operand of arithmetic passed through `unambiguous`."""
    checked: list[Node] = []
    operand: list[Node] = []
    before: Node = ""
    for node in (*nodes, "="):  # an operator ends the last operand too
        is_in_array = "{" in operand and "}" not in operand
        if node in _OPERATORS and not is_in_array:
            is_number = before in _ARITHMETIC or node in _ARITHMETIC
            checked += [*(_checked(operand) if is_number else operand), node]
            operand, before = [], node
        else:
            operand.append(_inside(node) if isinstance(node, Call) else node)
    return checked[:-1]


def _inside(call: Call) -> Call:
    arguments = [*map(with_dates_checked, call.arguments)]
    if call.name == "TEXT":  # the one function in which the engine reads a date by itself
        arguments[:1] = map(_checked, arguments[:1])
    return Call(call.name, arguments)


def _checked(nodes: list[Node]) -> list[Node]:
    is_numeral = all(isinstance(node, str) and node[:1].isdigit() for node in nodes)
    return nodes if is_numeral else [Call(AS_DATE, [nodes])]


def finding_text_dates(tested: list[Node], criterion: list[Node]) -> list[Node]:
    """The criterion, restated if it names a day and the `tested` range has its dates as text."""
    counts: list[list[Node]] = [
        [Call("COUNTIF", [tested, ['"????-??-??"']])],
        [Call("COUNT", [tested])],
    ]
    restated = Call("DAY.AS.TEXT", [criterion, *counts])
    return [Call("IF", [[Call("NAMES.A.DAY", [criterion])], [restated], criterion])]


def names_a_day(criteria: Any) -> bool:
    return any(_ONE_DAY.fullmatch(str(criterion)) for criterion in flat(criteria))


def day_as_text(epoch: date, criterion: Any, texts: float, numbers: float) -> Any:
    if isinstance(criterion, list):
        return [day_as_text(epoch, each, texts, numbers) for each in criterion]
    named = _ONE_DAY.fullmatch(str(criterion))
    if not (named and texts):
        return criterion
    if numbers:
        raise unchecked("a criterion on dates of which some are text and some are numbers")
    day = named["day"] if "-" in named["day"] else str(epoch + timedelta(int(named["day"])))
    return named["test"] + day.replace("-", "?")  # with a wildcard the engine compares text
