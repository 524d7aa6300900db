"""A formula as a tree: a list of operators and literals (text), references and calls."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from curvesheet.xlsx.areas import Area, Position

# A range, or the literal that stands in its place, such as #REF!.
Target = Area | str

ORDERINGS = ("<", ">", "<=", ">=")
COMPARISONS = ("=", "<>", *ORDERINGS)


class Refusal(Exception):
    """A formula cannot be calculated. It holds the reason, and the error value to show."""

    def __init__(self, reason: str, shown: str = "#NAME?") -> None:
        super().__init__(reason)
        self.shown = shown


class BeyondUs(Refusal):
    """The formula may well be sound, and a spreadsheet program may calculate it."""


def unchecked(what: str) -> BeyondUs:
    return BeyondUs(f"`curvesheet recalc` cannot vouch for {what}", "#N/A")


def regional(what: str, remedy: str) -> Refusal:
    """LibreOffice is no help here: it would only guess by its own settings."""
    return Refusal(f"{unchecked(what)}, which depends on regional settings; {remedy}", "#N/A")


@dataclass(frozen=True, eq=False)
class Reference:
    """The range that a formula means when it stands `at` a cell. So one tree serves all the cells
    that a formula was filled into. `is_cell` says that the range is always a single cell.
    """

    at: Callable[[Position], Target]
    is_cell: bool

    def changed(self, change: Callable[[Area, Position], Target], is_cell: bool) -> "Reference":
        def at(cell: Position) -> Target:
            target = self.at(cell)
            return change(target, cell) if isinstance(target, Area) else target

        return Reference(at, is_cell)


@dataclass(frozen=True)
class Spill:
    """`A1#`: whatever the formula in that cell fills."""

    anchor: Reference

    def at(self, cell: Position) -> Target:
        """That cell."""
        return self.anchor.at(cell)


@dataclass(eq=False)
class Call:
    """A function with its arguments. Without a name it is a pair of brackets, and the name ":"
    joins two ranges.
    """

    name: str
    arguments: list[list["Node"]] = field(default_factory=list)


class Definition(Call):
    """Brackets around the formula that a defined name stands for."""


Node = str | Reference | Spill | Call


def walk(nodes: list[Node]) -> Iterator[Node]:
    waiting = nodes[::-1]
    while waiting:
        yield (node := waiting.pop())
        if isinstance(node, Call):
            for argument in reversed(node.arguments):
                waiting += reversed(argument)


def called(nodes: list[Node]) -> set[str]:
    return {node.name for node in walk(nodes) if isinstance(node, Call)}


def lone_range(nodes: list[Node]) -> Reference | None:
    return nodes[0] if len(nodes) == 1 and isinstance(nodes[0], Reference) else None
