"""Runs inside LibreOffice: tells whether any formula can still be making a call that is listed.

Calc does not say which cell calls, so a call is known by its arguments. It is gone when no formula
has those arguments now. An argument that cannot be read, such as A1/100, may be anything, so doubt
always keeps a call. LibreOffice's Python is 3.8 or later, with only the standard library.
"""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from itertools import zip_longest
from typing import Any

FORMULA_CELLS = 16  # com.sun.star.sheet.CellFlags.FORMULA

_TEXT = r'"(?:[^"]|"")*"'
_ARRAY = rf'\{{(?:{_TEXT}|[^"}}])*\}}'
_WORD = r"(?:'(?:[^']|'')*'|[\w.$:])+"
_TOKEN = re.compile(rf"{_TEXT}|{_ARRAY}|{_WORD}\(?|\S")
_ARRAY_TOKEN = re.compile(rf'{_TEXT}|\||[^";|]+')
# Calc rounds a longer number when it shows a formula.
_NUMBER = re.compile(r"(?P<digits>-?\d{1,10}(\.\d{1,10})?)(?P<percent>%?)")
_CELL = r"\$?[A-Z]+\$?\d+"
_REFERENCE = re.compile(
    rf"(\$?(?:(?P<sheet>\w+)|'(?P<quoted>[^']+)')\.)?(?P<cells>{_CELL}(:{_CELL})?)"
)
_ABSOLUTE = re.compile(r"\$.+\.\$[A-Z]+\$\d+(:\$[A-Z]+\$\d+)?")


class Unknown(Exception):
    """Only Calc can tell the value of this expression."""


@dataclass
class Call:
    """A function, or a bracket, which has no name. Each argument is a list of tokens and calls."""

    name: str
    arguments: list[list[str | Call]]


def digest(value: object) -> str:
    """Stands for an argument, however large. The last digits of its numbers do not count."""
    return sha256(json.dumps(_rounded(value)).encode()).hexdigest()[:16]


def _rounded(value: object) -> object:
    if isinstance(value, (list, tuple)):
        items = [_rounded(item) for item in value]
        return items[0] if len(items) == 1 else items
    if isinstance(value, (int, float)):
        return float(f"{value:.12g}") or 0.0  # -0 is 0
    return value or None


_EMPTY = digest(None)


def calls_gone(listed: Sequence[Sequence[str]], documents: Sequence[Any]) -> list[Sequence[str]]:
    """Those of the calls, each [its arguments' digests, its formula], that no document makes."""
    names = {name for _, name in listed}
    possible: dict[str, list[list[set[str] | None]]] = {name: [] for name in names}
    try:
        for document in documents:
            for name, arguments in Document(document).calls(names):
                possible[name].append(arguments)
    except Unknown:
        return []
    return [
        [digests, name]
        for digests, name in listed
        if not any(_fits(digests.split(), arguments) for arguments in possible[name])
    ]


def _fits(digests: list[str], arguments: list[set[str] | None]) -> bool:
    left_out = [{_EMPTY}] * (len(digests) - len(arguments))
    pairs = zip_longest(digests, arguments + left_out)
    return all(possible is None or given in possible for given, possible in pairs)


def _parse(formula: str) -> Call:
    open_calls = [Call("", [[]])]
    for token in _TOKEN.findall(formula):
        if token.endswith("("):
            call = Call(token[:-1].rpartition(".")[2].upper(), [[]])
            open_calls[-1].arguments[-1].append(call)
            open_calls.append(call)
        elif token == ")" and len(open_calls) > 1:
            open_calls.pop()
        elif token == ";":
            open_calls[-1].arguments.append([])
        else:
            open_calls[-1].arguments[-1].append(token)
    return open_calls[0]


def _guard(cell: list[str | Call]) -> Call:
    """How the templates read an input: IF(COUNTA(cell); cell; NA())."""
    return Call("IF", [[Call("COUNTA", [cell])], cell, [Call("NA", [[]])]])


def _constant(text: str) -> object:
    if re.fullmatch(_TEXT, text):
        return text[1:-1].replace('""', '"')
    if number := _NUMBER.fullmatch(text):
        return float(number["digits"]) / (100 if number["percent"] else 1)
    if re.fullmatch(_ARRAY, text):
        rows: list[list[object]] = [[]]
        for token in _ARRAY_TOKEN.findall(text[1:-1]):
            if token == "|":
                rows.append([])
            else:
                rows[-1].append(_constant(token))
        return rows
    raise Unknown


class Document:
    """Reads one open spreadsheet. A `sheet` of None stands for the definition of a name."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._digests: dict[tuple[str | None, str], set[str]] = {}

    def calls(self, names: Collection[str]) -> Iterator[tuple[str, list[set[str] | None]]]:
        """Each call of these formulas, with the digests that each argument can have, if known."""
        # In these cases a cell need not show what a formula was given.
        if self._document.CalcAsShown or not self._document.isAutomaticCalculationEnabled():
            raise Unknown
        for sheet, formula in self._formulas():
            if "MULTIPLE.OPERATIONS(" in formula:  # it calls with values that no cell holds
                raise Unknown
            if any(f"{name}(" in formula.upper() for name in names):
                for call in self._reached(_parse(formula), sheet):
                    if call.name in names:
                        yield call.name, [self._possible(each, sheet) for each in call.arguments]

    def _formulas(self) -> Iterator[tuple[str | None, str]]:
        for owner in (self._document, *self._document.Sheets):
            for name in owner.NamedRanges:
                yield None, name.getContent()
        for sheet in self._document.Sheets:
            areas = sheet.queryContentCells(FORMULA_CELLS)
            for formula in {text for a in areas for row in a.getFormulaArray() for text in row}:
                yield sheet.Name, formula[1:-1] if formula.startswith("{") else formula

    def _reached(self, call: Call, sheet: str | None) -> Iterator[Call]:
        """The call and those inside it, but for the branches that CHOOSE passes over."""
        yield call
        arguments = call.arguments
        if call.name == "CHOOSE":
            selector = self._possible(arguments[0], sheet)
            for index in range(1, len(call.arguments)):
                if selector == {digest(index)}:
                    arguments = [call.arguments[0], call.arguments[index]]
        for argument in arguments:
            for part in argument:
                if isinstance(part, Call):
                    yield from self._reached(part, sheet)

    def _possible(self, argument: list[str | Call], sheet: str | None) -> set[str] | None:
        try:
            return self._evaluate(argument, sheet)
        except Unknown:
            return None

    def _evaluate(self, parts: list[str | Call], sheet: str | None) -> set[str]:
        tokens = [part for part in parts if isinstance(part, str)]
        if tokens == parts:
            key = sheet, "".join(tokens)
            if key not in self._digests:
                self._digests[key] = self._operand(*key)
            return self._digests[key]
        if isinstance(parts[0], Call) and len(parts[0].arguments) == 3:
            cell = parts[0].arguments[1]
            if parts == [_guard(cell)]:
                return self._evaluate(cell, sheet)
        raise Unknown

    def _operand(self, sheet: str | None, text: str) -> set[str]:
        if not text:
            return {_EMPTY}
        if sheet is not None:
            for names in (self._document.Sheets[sheet].NamedRanges, self._document.NamedRanges):
                if names.hasByName(text):
                    return self._evaluate(_parse(names[text].getContent()).arguments[0], None)
        if reference := _REFERENCE.fullmatch(text):
            if sheet is None and not _ABSOLUTE.fullmatch(text):
                raise Unknown
            named_sheet = reference["sheet"] or reference["quoted"]
            return self._cells(named_sheet or sheet, reference["cells"])
        return {digest(_constant(text))}

    def _cells(self, sheet: str | None, address: str) -> set[str]:
        if not self._document.Sheets.hasByName(sheet):
            raise Unknown
        found = digest(self._document.Sheets[sheet].getCellRangeByName(address).getDataArray())
        if found == _EMPTY:
            return {found, digest(0)}  # as Calc passes one empty cell
        return {found}
