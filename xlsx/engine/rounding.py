"""Excel gives 0 where a formula ends by adding or subtracting and only rounding error is left."""

import math
from typing import Any

from curvesheet.xlsx.engine.tree import COMPARISONS, Call, Node

LAST_TERM = "LAST.TERM"
_BIND_MORE_TIGHTLY = ("+", "-", "*", "/", "^", "@")
_BIND_LESS_TIGHTLY = (*COMPARISONS, "&")


def with_last_term(nodes: list[Node]) -> list[Node]:
    """With what the formula adds or subtracts last passed through a call, to learn its size."""
    if "{" in nodes or any(node in _BIND_LESS_TIGHTLY for node in nodes):
        return nodes
    for index in range(len(nodes) - 2, 0, -1):
        is_sign = nodes[index - 1] in _BIND_MORE_TIGHTLY
        if nodes[index] in ("+", "-") and not is_sign:
            return [*nodes[: index + 1], Call(LAST_TERM, [nodes[index + 1 :]])]
    return nodes


def snapped(result: Any, last_term: Any) -> Any:
    """0, if the result is no more than the last three binary digits of the term."""
    return 0.0 if type(result) is float and abs(result) < 8 * math.ulp(last_term) else result
