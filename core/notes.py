"""Warnings on input that is valid but looks wrong, and how they reach the user.

Whoever notices something calls `warn`. The formula or command that is running gathers the warnings
and shows them. With none running, they are Python warnings of the category `InputWarning`.
"""

import warnings
from collections.abc import Sequence
from contextvars import ContextVar

NO_WARNING = "ok"


class InputWarning(UserWarning):
    """An input looks wrong, or a result deserves less trust than its digits suggest."""


_gathering: ContextVar[list[str] | None] = ContextVar("gathering", default=None)


def warn(*notes: str) -> None:
    gathered = _gathering.get()
    for note in notes:
        if gathered is None:
            warnings.warn(note, InputWarning, stacklevel=2)
        elif note not in gathered:
            gathered.append(note)


class gathered_warnings:  # every formula enters it, and `contextmanager` is slower
    """A list that takes each warning of the block once. They go no further by themselves."""

    def __enter__(self) -> list[str]:
        gathered: list[str] = []
        self._before = _gathering.set(gathered)
        return gathered

    def __exit__(self, *_: object) -> None:
        _gathering.reset(self._before)


def warnings_so_far() -> list[str]:
    """Those of the formula or command that is running."""
    return list(_gathering.get() or ())


def note_of(notes: Sequence[str]) -> str:
    """Warnings as the one text of a report's `note`."""
    return "; ".join(notes) or NO_WARNING
