"""Restating a formula so that the engine gives what Excel gives."""

import re
from contextlib import suppress
from itertools import groupby, islice, pairwise

from curvesheet.xlsx.areas import SHEET_COLUMNS, SHEET_ROWS, Area, Position
from curvesheet.xlsx.contents import CellFormula, Contents
from curvesheet.xlsx.engine.addresses import found_range
from curvesheet.xlsx.engine.checked import argument_kind
from curvesheet.xlsx.engine.guards import (
    guard_index,
    guarded_base,
    guarded_number,
    with_powers_guarded,
)
from curvesheet.xlsx.engine.parsing import MAX_TOKENS, TOO_LONG
from curvesheet.xlsx.engine.rendering import may_be_many
from curvesheet.xlsx.engine.text_dates import finding_text_dates
from curvesheet.xlsx.engine.tree import (
    COMPARISONS,
    ORDERINGS,
    BeyondUs,
    Call,
    Node,
    Reference,
    Refusal,
    Spill,
    Target,
    lone_range,
    unchecked,
    walk,
)

_PARTS_OF_DATES = {"DAY", "HOUR", "MINUTE", "MONTH", "SECOND", "WEEKDAY", "YEAR"}
_HOLIDAYS_AT = {"NETWORKDAYS": 2, "NETWORKDAYS.INTL": 3, "WORKDAY": 2, "WORKDAY.INTL": 3}
# By the kind of an argument, the helper that it passes through.
_PREPARERS = {
    "T": "FIFTEEN.DIGITS",
    "t": "FIFTEEN.DIGITS",
    "l": "AS.COMPARED",
    "n": "AS.WHOLE",
    "c": "AS.CRITERION",
    "f": "AS.FORMAT",
    "u": "AS.UNIT",
}
_ERROR_TESTS = {
    *("ERROR.TYPE", "IFERROR", "IFNA", "ISBLANK", "ISERR", "ISERROR", "ISLOGICAL", "ISNA"),
    *("ISNONTEXT", "ISNUMBER", "ISTEXT"),
}
# What a skipped argument means, by position, where that is not the 0 which the engine passes.
_SKIPPED = {
    "ADDRESS": {2: "1", 3: "TRUE"},
    "CEILING.MATH": {1: "1"},
    "FILTER": {2: "#CALC!"},
    "FIXED": {1: "2"},
    "FLOOR.MATH": {1: "1"},
    "LINEST": {2: "TRUE"},
    "LOGEST": {2: "TRUE"},
    "SEQUENCE": {0: "1"},
    "SORT": {1: "1", 2: "1"},
    "SORTBY": dict.fromkeys(range(2, 255, 2), "1"),
    "TAKE": {1: "1E9", 2: "1E9"},
    "TEXTAFTER": {2: "1"},
    "TEXTBEFORE": {2: "1"},
    "TEXTJOIN": {1: "TRUE"},
    "XLOOKUP": {3: "#N/A"},
}
# AGGREGATE's function numbers that the engine lacks.
_ORDER_STATISTICS = {
    "12": "MEDIAN",
    "13": "MODE",
    "14": "LARGE",
    "15": "SMALL",
    "16": "PERCENTILE",
    "17": "QUARTILE",
    "18": "PERCENTILE.EXC",
    "19": "QUARTILE.EXC",
}


def rewrite(nodes: list[Node], formula: CellFormula, contents: Contents) -> list[Node]:
    rewritten: list[Node] = []
    for node in nodes:
        if isinstance(node, Call):
            arguments = []
            for position, written in enumerate(node.arguments):
                argument = guarded_number(node.name, written, rewrite(written, formula, contents))
                arguments.append(_prepared(node.name, position, argument))
            call = Call(node.name, arguments)
            restated = _call(call, formula, contents)
            # Some restatements repeat an argument, which nesting multiplies.
            if restated != [call] and any(islice(walk(restated), 2 * MAX_TOKENS, None)):
                raise Refusal(TOO_LONG)
            rewritten += restated
        else:
            rewritten.append(node)
    guarded = with_powers_guarded(rewritten)
    if guarded != rewritten and any(islice(walk(guarded), 2 * MAX_TOKENS, None)):
        raise Refusal(TOO_LONG)
    return _compare_as_excel(guarded)


def _prepared(name: str, position: int, argument: list[Node]) -> list[Node]:
    if not argument:
        default = _SKIPPED.get(name, {}).get(position)
        return [default] if default else []
    kind = argument_kind(name, position)
    if _hides_errors(name, position) and not lone_range(argument):
        argument = [Call("SURE.ERRORS", [argument])]
    if position == _HOLIDAYS_AT.get(name):
        return [Call("AS.HOLIDAYS", [argument])]
    if kind == "d":
        day: list[Node] = ["0", "+", Call("", [argument])]
        return day if name in _PARTS_OF_DATES else [Call("AS.DAY", [day])]
    if kind in _PREPARERS and not _literal(argument).isdigit():
        return [Call(_PREPARERS[kind], [argument])]
    return argument


def _hides_errors(name: str, position: int) -> bool:
    if name in ("COUNT", "COUNTA"):
        return True
    return position == 0 and name in _ERROR_TESTS


def _call(call: Call, formula: CellFormula, contents: Contents) -> list[Node]:
    first = lone_range(call.arguments[0]) if call.arguments else None
    if call.name == "INDEX" and len(call.arguments) == 2:
        guard_index(call)
    match call.name:
        case "SINGLE":  # how files store @
            return ["@", Call("", call.arguments)]
        case "ANCHORARRAY" if first:  # how files store A1#
            return [Spill(first)]
        case "ISFORMULA":
            return [_is_formula(first, contents)]
        case "ROW" | "COLUMN":
            return [_numbering(call.name, call.arguments or [[_own_cells(formula)]])]
        case "VLOOKUP" | "HLOOKUP" if len(call.arguments) in (3, 4):
            return [_index_and_match(call)]
        case "SUMIF" | "AVERAGEIF" if len(call.arguments) in (2, 3):
            tested, criterion, *added = call.arguments
            values = _sized_like(tested, added[0]) if added and added[0] else tested
            return [_conditional(Call(f"{call.name}S", [values, tested, criterion]))]
        case "SUMIFS" | "AVERAGEIFS" | "MINIFS" | "MAXIFS" | "COUNTIF" | "COUNTIFS":
            return [_conditional(call)]
        case "IRR" | "MIRR" if call.arguments:
            call.arguments[0] = [Call("NUMBERS.ONLY", call.arguments[:1])]
        case "NUMBERVALUE" if len(call.arguments) == 2:  # the engine's group separator is a comma
            call.arguments.append(
                [Call("IF", [[*call.arguments[1], "=", '","'], ['" "'], ['","']])]
            )
        case "VALUE" | "DATEVALUE" | "NUMBERVALUE" if len(call.arguments) == 1:
            call.arguments[0] = [Call("AS.NUMERAL", call.arguments[:1])]
        case "LARGE" if len(call.arguments) == 2:
            call.arguments[1] = [Call("ROUNDUP", [call.arguments[1], ["0"]])]
        case "POWER" if len(call.arguments) == 2:
            call.arguments[0] = guarded_base(call.arguments[0], call.arguments[1] or ["0"])
        case "CODE" | "LOWER" | "PROPER" | "UPPER" if call.arguments:
            call.arguments[0] = [Call("", call.arguments[:1]), "&", '""']
        case "TEXTBEFORE" | "TEXTAFTER" if len(call.arguments) > 3:
            raise unchecked(f"{call.name} with more than three arguments")
        case "SWITCH" if call.arguments:
            for i in (0, *range(1, len(call.arguments) - 1, 2)):
                call.arguments[i] = [Call("AS.CASE", [call.arguments[i]])]
        case "LINEST" | "LOGEST" | "TREND" | "GROWTH" if len(call.arguments) > 1:
            _fill_in_regressors(call)
        case "INDIRECT" if call.arguments[1:] not in ([], [["1"]], [["TRUE"]]):
            raise unchecked("INDIRECT in the R1C1 style")
        case "INDIRECT" | "OFFSET" | ":":
            return [found_range(call)]
        case "INDEX" if first and len(call.arguments) in (2, 3) and _is_endless(first, formula):
            # The engine would end the range at its last value.
            if not any(may_be_many(node) for place in call.arguments[1:] for node in place):
                return [found_range(call)]
        case "SUBTOTAL" | "AGGREGATE":
            call.arguments[1:] = [_for_subtotal(a, call.name, contents) for a in call.arguments[1:]]
            if call.name == "AGGREGATE" and len(call.arguments) > 2:
                return [_aggregate(call)]
    return [call]


def _is_endless(reference: Reference, formula: CellFormula) -> bool:
    with suppress(Refusal):
        if isinstance(area := reference.at(formula.area.corner), Area):
            return area.is_endless
    return False


def _is_formula(reference: Reference | None, contents: Contents) -> Reference:
    """The engine holds only values, so the file answers."""

    def answer(cell: Area, _: Position) -> str:
        if cell.size > 1:
            raise unchecked("ISFORMULA of anything but one cell")
        holder = contents.formulas_by_cell[cell.sheet].get(cell.corner)
        if holder and not holder.has_fixed_range and holder.area.size > 1:
            raise unchecked("ISFORMULA of a spilled range")
        return "TRUE" if holder else "FALSE"

    if reference is None:
        raise unchecked("ISFORMULA of anything but one cell")
    return reference.changed(answer, is_cell=True)


def _index_and_match(call: Call) -> Call:
    """So that only the line that is searched has to pass to our MATCH."""
    wanted, table, line, *is_sorted = call.arguments
    down = call.name == "VLOOKUP"
    keys: Node = Call("INDEX", [table, ["0"], ["1"]] if down else [table, ["1"], ["0"]])
    if reference := lone_range(table):
        keys = reference.changed(lambda area, _: area[:, 0] if down else area[0, :], is_cell=False)
    order: Node = Call("IF", [is_sorted[0] or ["0"], ["1"], ["0"]]) if is_sorted else "1"
    found: list[Node] = [Call("MATCH", [wanted, [keys], [order]])]
    # To INDEX, 0 would mean every line.
    line = [Call("AS.WHOLE", [line])]
    line = [Call("IF", [[*line, "<", "1"], ["#VALUE!"], line])]
    return Call("INDEX", [table, found, line] if down else [table, line, found])


def _sized_like(tested: list[Node], added: list[Node]) -> list[Node]:
    """Excel stretches the range that SUMIF adds up to the size of the one that it tests."""
    model, start = lone_range(tested), lone_range(added)
    if not (model and start):
        return [found_range(Call("OFFSET", [added, ["0"], ["0"], *_size(tested)]))]

    def stretched(area: Area, cell: Position) -> Target:
        size = model.at(cell)
        if not isinstance(size, Area):
            return size
        if area.top + size.height > SHEET_ROWS or area.left + size.width > SHEET_COLUMNS:
            raise unchecked("a sum range that would run off the sheet")
        return area.resized(size.height, size.width)

    return [start.changed(stretched, model.is_cell)]


def _conditional(call: Call) -> Call:
    """The engine accepts ranges of unequal size, and only its MAXIFS and MINIFS notice an error
    among the chosen cells.
    """
    ranges = [a for i, a in enumerate(call.arguments) if argument_kind(call.name, i) == "R"]
    for i, (before, argument) in enumerate(pairwise(list(call.arguments)), 1):
        if argument and argument_kind(call.name, i) == "c":
            call.arguments[i] = finding_text_dates(before, argument)
    terms: list[Node] = [call]
    if len(ranges) > 1:
        terms = [Call("SAME.SIZE", [size for a in ranges for size in _size(a)]), "+", call]
    if call.name in ("SUMIFS", "AVERAGEIFS"):
        terms = ["0", "*", Call("MAXIFS", call.arguments), "+", *terms]
    return Call("", [terms])


def _size(array: list[Node]) -> list[list[Node]]:
    return [[Call("ROWS", [array])], [Call("COLUMNS", [array])]]


def _fill_in_regressors(call: Call) -> None:
    """Skipped, the known x are 1, 2, 3, ... and the new x are the known ones."""
    arguments = call.arguments
    arguments[1] = arguments[1] or [Call("SEQUENCE", _size(arguments[0]))]
    if arguments[2:3] == [[]]:
        arguments[2] = arguments[1]


def _aggregate(call: Call) -> Call:
    function, option = map(_literal, call.arguments[:2])
    if not (function.isdigit() and (option.isdigit() or not call.arguments[1])):
        raise unchecked("AGGREGATE with a calculated function number or option")
    if function not in _ORDER_STATISTICS:
        return call
    arguments = call.arguments[2:]
    if option in ("2", "3", "6", "7"):  # these leave errors out
        arguments = [[Call("WITHOUT.ERRORS", [argument])] for argument in arguments]
    return Call(_ORDER_STATISTICS[function], arguments)


def _own_cells(formula: CellFormula) -> Reference:
    area = formula.area if formula.has_fixed_range else formula.area[0, 0]
    return Reference(lambda cell: Area(area.sheet, *cell, area.height, area.width), area.size == 1)


def _numbering(name: str, arguments: list[list[Node]]) -> Call:
    """For a range, the engine's ROW and COLUMN give only the first number."""
    first = Call(name, arguments)
    if (reference := lone_range(arguments[0])) and reference.is_cell:
        return first
    count: list[Node] = [Call(f"{name}S", arguments)]
    return Call("SEQUENCE", [count, ["1"], [first]] if name == "ROW" else [["1"], count, [first]])


def _for_subtotal(argument: list[Node], name: str, contents: Contents) -> list[Node]:
    """The engine sees values only, so it would add up what Excel leaves out."""
    refusal = f"`curvesheet recalc` cannot apply {name} to hidden rows or to other subtotals"

    def checked(area: Area, _: Position) -> Area:
        if any(map(area.overlap, contents.left_out_of_subtotals[area.sheet])):
            raise BeyondUs(refusal)
        return area

    if reference := lone_range(argument):
        return [reference.changed(checked, reference.is_cell)]
    if len(argument) == 1 and not isinstance(argument[0], str):  # a range that is worked out
        left_out = (area for areas in contents.left_out_of_subtotals.values() for area in areas)
        if any(islice(left_out, 1, None)):  # more than this subtotal itself
            raise BeyondUs(f"{refusal}, which a calculated range may hold")
    return argument


def _literal(nodes: list[Node]) -> str:
    return nodes[0] if len(nodes) == 1 and isinstance(nodes[0], str) else ""


def _may_order_texts(nodes: list[Node]) -> bool:
    """Any text is greater than a number, so A1>0 needs no alphabet."""
    if not any(node in ORDERINGS for node in nodes):
        return False
    sides = [list(group) for _, group in groupby(nodes, COMPARISONS.__contains__)]
    return len(sides) > 3 or not any(_literal(side)[:1].isdigit() for side in sides)


def _compare_as_excel(nodes: list[Node]) -> list[Node]:
    """Comparisons bind least of all operators and & next, so whole operands lie between them."""
    compared = "AS.ORDERED" if _may_order_texts(nodes) else "AS.COMPARED"
    for operators, helper in ((COMPARISONS, compared), (("&",), "FIFTEEN.DIGITS")):
        if any(node in operators for node in nodes):
            wrapped: list[Node] = []
            for is_operator, group in groupby(nodes, operators.__contains__):
                part = list(group)
                plain = r"[\d.]+" if helper == "AS.ORDERED" else r'[\d.]+|"[ -~]*"'
                is_plain = is_operator or re.fullmatch(plain, _literal(part))
                wrapped += part if is_plain else [Call(helper, [_compare_as_excel(part)])]
            return wrapped
    return nodes
