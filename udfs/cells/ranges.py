"""One argument of a formula: the cells it was given, and the ways to read them."""

import math
from collections.abc import Collection, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from difflib import get_close_matches
from itertools import chain

import numpy as np

from curvesheet.core.arrays import Floats
from curvesheet.core.errors import InputError
from curvesheet.core.limits import require_within
from curvesheet.core.notes import warn
from curvesheet.core.wording import advice
from curvesheet.udfs.cells.headings import says_per_cent
from curvesheet.udfs.cells.kinds import HIGHEST_USUAL_RATE, NUMBER, Kind, not_per_cent
from curvesheet.udfs.cells.text import (
    ERROR_VALUES,
    GAP_MARKS,
    is_gap,
    parse_date,
    parse_tenor,
    tidy,
)

MAX_CELLS_READ = 2_500_000
SERIAL_EPOCH = date(1899, 12, 30)
# A host sets this while it calculates a workbook that counts its dates from 1904.
serial_epoch: ContextVar[date] = ContextVar("serial_epoch", default=SERIAL_EPOCH)
FIRST_DATE, LAST_DATE = date(1950, 1, 1), date(2199, 12, 31)
_SEQUENCES = {list, tuple}
_RANGES = (list, tuple, range)
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_NOT_HEADINGS = GAP_MARKS | {"inf", "true", "false"}

Grid = Sequence[Sequence[object]]


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_heading(cell: object) -> bool:
    """Text that may name a column: not an error, a mark for a gap or a mistyped number."""
    if not isinstance(cell, str) or tidy(cell) in _NOT_HEADINGS:
        return False
    first, *rest = cell.split() or [""]
    # Such as "3M EURIBOR" and "% p.a.", but not "10 years" or "4,2 x".
    is_named_tenor = bool(rest) and first[-1].isalpha() and parse_tenor(first) is not None
    return first[:1].isalpha() or first.startswith("%") or is_named_tenor


def show(cell: object) -> str:
    """A cell's content as an error message quotes it."""
    if is_blank(cell):
        return "an empty cell"
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, str):
        return f"the error value {cell}" if cell in ERROR_VALUES else f'"{cell[:40]}"'
    number = NUMBER.convert(cell)
    if number is not None:
        return f"{number:.10g}"
    return f"the date {cell:%Y-%m-%d}" if type(cell) in (date, datetime) else "this value"


def nearest(word: str, choices: Collection[str]) -> str:
    """The remedy for an unknown word."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    closest = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0)
    return f"did you mean {by_lower_case[closest[0]]}? Valid: {', '.join(choices)}"


@dataclass(slots=True, eq=False)  # not frozen: that would triple the cost of making one
class Cells:
    """A rectangle of cell values. `name` is the argument's, and starts every error message.

    `percent` is what the setting `units` says, or None if it is not given.
    """

    name: str
    rows: Grid
    percent: bool | None = None

    @classmethod
    def of(cls, name: str, value: object, percent: bool | None = None) -> "Cells":
        """From a scalar, a flat list (a column), a list of rows or an array."""
        if value is None or type(value) in (float, str):
            return cls(name, ((value,),), percent)
        if hasattr(value, "tolist"):
            value = value.tolist()
        if not isinstance(value, _RANGES):
            return cls(name, ((value,),), percent)
        require_within(f"{name}: cells", len(value), MAX_CELLS_READ, "use a smaller range")
        types = set(map(type, value))
        if types.isdisjoint(_SEQUENCES):
            return cls(name, [(cell,) for cell in value] or ((None,),), percent)
        rows: Grid = value  # type: ignore[assignment]
        if not types <= _SEQUENCES or len(set(map(len, rows))) > 1:
            raise InputError(f"{name}: its rows differ in length; give a rectangular range")
        size = len(rows) * len(rows[0])
        require_within(f"{name}: cells", size, MAX_CELLS_READ, "use a smaller range")
        return cls(name, rows if size else ((None,),), percent)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    @property
    def is_single(self) -> bool:
        return len(self.rows) == 1 == len(self.rows[0])

    @property
    def flat(self) -> list[object]:
        return list(chain.from_iterable(self.rows))

    @property
    def is_empty(self) -> bool:
        return is_blank(self.rows[0][0]) and all(map(is_blank, chain.from_iterable(self.rows)))

    def with_rows(self, rows: Grid, name: str = "") -> "Cells":
        return Cells(name or self.name, rows, self.percent)

    def transposed(self) -> "Cells":
        return self.with_rows(list(zip(*self.rows, strict=True)))

    def with_blank_gaps(self) -> "Cells":
        """For a range that may have gaps: marks such as n/a become empty cells."""
        texts = (cell for cell in chain.from_iterable(self.rows) if type(cell) is str)
        if not any(map(is_gap, texts)):
            return self
        return self.with_rows([[None if is_gap(c) else c for c in row] for row in self.rows])

    def position(self, index: int) -> str:
        """Where the cell at a row-major `index` lies, as the start of a message."""
        height, width = self.shape
        row, column = divmod(index, width)
        place = f"{self.name}, row {row + 1}" if height > 1 else self.name
        return f"{place}, column {column + 1}" if width > 1 else place

    def refuse(self, index: int, expected: str, hint: str = "") -> InputError:
        row, column = divmod(index, self.shape[1])
        problem = f"{show(self.rows[row][column])} is not {expected}"
        return InputError(problem, argument=self.position(index), remedy=hint)

    def single(self) -> object:
        if len(self.rows) > 1 or len(self.rows[0]) > 1:
            raise InputError(
                f"{self.name}: give one cell, not {self.shape[0]} × {self.shape[1]} cells"
            )
        return self.rows[0][0]

    def _refusal(self, index: int, kind: Kind, percent: bool) -> InputError:
        cell = self.flat[index]
        if kind.is_decimal_among_percent(cell, percent):
            return not_per_cent(self.position(index), show(cell), self.percent)
        return self.refuse(index, kind.expected, kind.remedy(cell, percent))

    def number(self, kind: Kind = NUMBER) -> float:
        cell, percent = self.single(), bool(self.percent)
        number = kind.read(cell, percent)
        if number is None:
            raise self._refusal(0, kind, percent)
        return number

    def integer(self, kind: Kind) -> int:
        return int(self.number(kind))

    def text(self) -> str:
        cell = self.single()
        if not isinstance(cell, str) or cell in ERROR_VALUES:
            raise self.refuse(0, "text")
        return cell.strip()

    def choice(self, choices: Collection[str]) -> str:
        """One of `choices`, in any case."""
        cell = self.single()
        word = tidy(cell) if isinstance(cell, str) else ""
        for choice in choices:
            if word == choice.lower():
                return choice
        raise self.refuse(0, "known", nearest(word, choices))

    def flag(self) -> bool:
        cell = self.single()
        word = tidy(cell) if isinstance(cell, str) else show(cell).lower()
        if word not in _FLAGS:
            raise self.refuse(0, "TRUE or FALSE")
        return _FLAGS[word]

    def _read_date(self, index: int, cell: object) -> date:
        day = parse_date(cell) if isinstance(cell, str) else cell
        serial = None if isinstance(day, date) else NUMBER.read(cell)
        if serial is not None and 0 < serial < 1e6:
            day = serial_epoch.get() + timedelta(days=int(serial))
        # A missing pandas date is a datetime whose year is NaN.
        if isinstance(day, date) and FIRST_DATE.year <= day.year <= LAST_DATE.year:
            return date(day.year, day.month, day.day)
        raise self.refuse(
            index, "a date from 1950 to 2199", "use a date cell, 2008-03-28 or 28.3.2008"
        )

    def day(self) -> date:
        return self._read_date(0, self.single())

    def day_grid(self) -> Floats:
        """Dates as proleptic ordinals (`date.toordinal`), laid out as by `grid`."""
        cells = self.flat
        heading = self.heading_index()
        ordinals = [
            math.nan if is_blank(cell) or i == heading else self._read_date(i, cell).toordinal()
            for i, cell in enumerate(cells)
        ]
        return np.array(ordinals, dtype=float).reshape(self.shape)

    def heading_index(self, kind: Kind = NUMBER) -> int | None:
        """Where the header cell is: first in a row or column that has more."""
        if self.is_single or min(self.shape) > 1:
            return None
        cells = enumerate(chain.from_iterable(self.rows))
        index, first = next(((i, cell) for i, cell in cells if not is_blank(cell)), (0, None))
        if not isinstance(first, str) or (
            kind.words and get_close_matches(tidy(first), kind.words)
        ):
            return None  # "payer" is a value, and "payr" a mistake
        if kind.parse(first) is not None:
            return None  # such as the tenor O/N
        heads_rates = kind.is_rate and parse_tenor(first) is not None
        return index if is_heading(first) or heads_rates else None

    def heads_per_cent(self, heading: object, kind: Kind) -> bool:
        """Whether a list's header cell makes its numbers per cent, where `units` does not say.

        A formula cannot see formats, and a cell that shows 4.2% under "rate %" holds 0.042. So
        numbers that can all be decimals stay so.
        """
        if not (kind.is_rate and says_per_cent(heading)):
            return False
        sizes = [abs(number) for cell in self.flat if (number := kind.convert(cell))]
        if not sizes or np.median(sizes) <= max(HIGHEST_USUAL_RATE, kind.decimal_up_to):
            return False
        if max(sizes) <= kind.high:
            warn(
                f"{self.name}: {max(sizes):g} is read as {max(sizes):.0%}; "
                f"if the heading means {max(sizes):g}%, {advice('units', 'percent')}"
            )
        return max(sizes) > kind.high

    def _plain_numbers(self, cells: list[object], kind: Kind, percent: bool) -> Floats | None:
        """The fast way for a range of nothing but valid numbers and empty cells."""
        if kind.whole or (percent and kind.decimal_up_to):
            return None
        if not set(map(type, cells)) <= {float, type(None)}:
            return None
        numbers = np.array(cells, dtype=float) / (100 if percent and kind.is_rate else 1)
        valid = np.count_nonzero(kind.holds(numbers))
        return numbers if valid == len(cells) or valid == len(cells) - cells.count(None) else None

    def grid(self, kind: Kind = NUMBER) -> Floats:
        """The numbers in the range's own shape, with NaN for blanks and for a header cell."""
        cells, percent = self.flat, bool(self.percent)
        if (heading := self.heading_index(kind)) is not None:
            if self.percent is None:
                percent = self.heads_per_cent(cells[heading], kind)
            cells[heading] = None
        numbers = self._plain_numbers(cells, kind, percent)
        if numbers is not None:
            return numbers.reshape(self.shape)
        known: dict[tuple[type, object], float] = {}
        values = []
        for index, cell in enumerate(cells):
            key = (type(cell), cell if isinstance(cell, str | int | float) else index)
            if is_blank(cell):
                values.append(math.nan)
                continue
            if key not in known:
                if (number := kind.read(cell, percent)) is None:
                    raise self._refusal(index, kind, percent)
                known[key] = number
            values.append(known[key])
        return np.array(values).reshape(self.shape)

    def line(self, kind: Kind = NUMBER) -> Floats:
        """One row or column, with NaN for blanks and for a header cell."""
        if min(self.shape) > 1:
            raise InputError(
                f"{self.name}: give one row or column, not {self.shape[0]} × {self.shape[1]} cells"
            )
        return self.grid(kind).ravel()

    def vector(self, kind: Kind = NUMBER) -> Floats:
        """The numbers of one row or column, without its header cell and blanks."""
        numbers = self.line(kind)
        if np.isnan(numbers).all():
            raise InputError(f"{self.name}: it holds no numbers")
        return numbers[~np.isnan(numbers)]


def default(value: float | str | None = None) -> Cells:
    """Marks an optional argument in a formula's signature. Without a value it stays empty."""
    return Cells("", ((value,),))
