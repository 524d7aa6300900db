"""Results that are kept, since a sheet asks for the same ones again and again."""

import pickle
from collections.abc import Callable, Hashable
from datetime import date
from functools import lru_cache
from typing import Any, TypeVar

from curvesheet.core.notes import gathered_warnings, warn
from curvesheet.udfs.cells.ranges import serial_epoch

T = TypeVar("T")

MAX_CELLS_KEPT = 100_000
_MAX_BYTES = 10 * MAX_CELLS_KEPT


def remembered(calculate: Callable[..., T], cells: object, *settings: Hashable) -> T:
    """`calculate(cells, *settings)`, with its warnings. It must depend on nothing else."""
    try:
        # As bytes the cells can be hashed, and TRUE differs from 1.
        content = pickle.dumps(cells)
    except (pickle.PicklingError, AttributeError, TypeError):  # no cell holds such a value
        return calculate(cells, *settings)
    if len(content) > _MAX_BYTES:
        return calculate(cells, *settings)
    result: T
    result, warnings = _calculated(calculate, content, settings, serial_epoch.get())
    if warnings:
        warn(*warnings)
    return result


@lru_cache(maxsize=128)
def _calculated(
    calculate: Callable[..., Any], content: bytes, settings: tuple[Hashable, ...], _epoch: date
) -> tuple[Any, list[str]]:
    """The epoch decides what the serial number of a date means."""
    with gathered_warnings() as warnings:
        return calculate(pickle.loads(content), *settings), warnings
