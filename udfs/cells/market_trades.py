"""The terms of dated trades, and books that mix their kinds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from curvesheet.core.arrays import Flags, Floats, Indices
from curvesheet.core.errors import InputError, require
from curvesheet.core.instruments.black import PAYER, RECEIVER, VOL_TYPES, VolModel, vol_type_notes
from curvesheet.core.limits import MAX_YEARS
from curvesheet.core.market.legs import Market
from curvesheet.core.market.schedules import When
from curvesheet.core.market.trades import (
    Priced,
    Trades,
    price_caps,
    price_fras,
    price_swaps,
    price_swaptions,
)
from curvesheet.core.notes import warn
from curvesheet.udfs.cells.broadcast import aligned
from curvesheet.udfs.cells.history import to_days
from curvesheet.udfs.cells.kinds import LOGNORMAL_VOL, NUMBER, VOL_KINDS_ON_RATE, Kind, one_of
from curvesheet.udfs.cells.options import Options
from curvesheet.udfs.cells.ranges import Cells
from curvesheet.udfs.cells.swaptions import SHIFT, STRIKE
from curvesheet.udfs.cells.text import parse_tenor


@dataclass(frozen=True)
class _DateOrTenor(Kind):
    """A tenor reads as years, and a date as its ordinal, which is far larger."""

    def read(self, cell: object, percent: bool = False) -> float | None:
        years = super().read(cell)
        if years is not None:
            return years
        try:
            return float(Cells("", ((cell,),)).day().toordinal())
        except InputError:
            return None


DATE_OR_TENOR = _DateOrTenor(
    f"a date, or a tenor such as 5Y of up to {MAX_YEARS} years",
    0,
    MAX_YEARS,
    hint="write a date in full, such as 2030-03-15",
    parse=parse_tenor,
)
START = replace(DATE_OR_TENOR, words={"spot": 0.0})

_SWAP, _FRA, _CAP, _SWAPTION = 1.0, 2.0, 3.0, 4.0
_KIND = one_of(swap=_SWAP, fra=_FRA, cap=_CAP, swaption=_SWAPTION)
# The sign is the side. The size tells the words of a cap from those of the other kinds.
_CAP_WORD = 2.0
_ANY_SIDE = one_of(payer=PAYER, receiver=RECEIVER, cap=_CAP_WORD, floor=-_CAP_WORD)


def trades_of(start: Floats, end: Floats, strike: Floats, side: Floats) -> Trades:
    """From the numbers that `DATE_OR_TENOR` reads."""
    return Trades(_when(start), _when(end), np.atleast_1d(strike), np.atleast_1d(side))


def _when(numbers: Floats) -> When:
    numbers = np.atleast_1d(numbers)
    is_date = numbers > MAX_YEARS
    days = np.where(is_date, to_days(np.maximum(numbers, 1)), np.datetime64("NaT", "D"))
    return When(days, np.where(is_date, np.nan, numbers))


def refuse_empty_start(start: Cells, end: Cells) -> None:
    """Calc passes an empty cell as 0, which would turn a running trade into a new one."""
    if start.is_single and start.single() == 0 and (end.grid(DATE_OR_TENOR) > MAX_YEARS).any():
        problem = "0 may be an empty cell, since the end is a date"
        raise InputError(problem, argument=start.name, remedy='give a date, or "0D"')


def read_vol_type(vol_type: Cells, options: Options) -> tuple[VolModel, Kind]:
    """The formula must accept `SHIFT`."""
    model = VolModel(vol_type.choice(VOL_TYPES), options[SHIFT])
    return model, VOL_KINDS_ON_RATE[model.vol_type]


def checked_vols(vols: Floats, model: VolModel) -> Floats:
    if vol_type_notes(vols, model.vol_type):
        warn('vol: it is small enough to be a normal volatility; if so, make vol_type "normal"')
    return np.atleast_1d(vols)


class Part(NamedTuple):
    """The trades of one kind, and their `places` in the book, from 0."""

    places: Indices
    notional: Floats
    priced: Priced


@dataclass(frozen=True, eq=False)
class Book:
    """Trades of any kinds. `blank` marks the places in the ranges that hold none."""

    blank: Flags
    terms: dict[str, Floats]
    model: VolModel

    @classmethod
    def read(cls, terms: Sequence[Cells], vol_type: Cells, options: Options) -> "Book":
        """The `terms` are start, end, fixed_rate, side, notional, kind and vol."""
        arguments = {cells.name: cells for cells in terms}
        vol = arguments["vol"]
        model, vol_kind = VolModel(), LOGNORMAL_VOL
        if not vol_type.is_empty:
            model, vol_kind = read_vol_type(vol_type, options)
        refuse_empty_start(arguments["start"], arguments["end"])
        kinds = {"start": START, "end": DATE_OR_TENOR, "fixed_rate": STRIKE, "side": _ANY_SIDE}
        kinds |= {"notional": NUMBER, "kind": _KIND, "vol": vol_kind}
        ranges = [(arguments[name], kind) for name, kind in kinds.items()]
        lists, blank = aligned(*ranges, may_be_blank=vol)
        book = cls(blank.ravel(), dict(zip(kinds, lists, strict=True)), model)
        book._check()
        if vol_type.is_empty and book.is_option.any():
            raise InputError("it is empty", argument="vol_type", remedy="give normal or lognormal")
        return book

    @property
    def is_option(self) -> Flags:
        return np.isin(self.terms["kind"], (_CAP, _SWAPTION))

    def _check(self) -> None:
        kind, vol = self.terms["kind"], self.terms["vol"]
        place, is_option = np.flatnonzero(~self.blank) + 1, self.is_option
        require(
            (np.abs(self.terms["side"]) == _CAP_WORD) == (kind == _CAP),
            'trade {}: the sides cap and floor go with the kind "cap", and no others do',
            place,
        )
        require(~(is_option & np.isnan(vol)), "vol: trade {} is an option, and has none", place)
        # A 0 may be Calc's empty cell.
        require(is_option | ~(vol > 0), "kind: trade {} has a vol, but is not an option", place)

    def parts(self, market: Market) -> Iterator[Part]:
        for kind in np.unique(self.terms["kind"]):
            chosen = self.terms["kind"] == kind
            own = {name: values[chosen] for name, values in self.terms.items()}
            trades = trades_of(own["start"], own["end"], own["fixed_rate"], np.sign(own["side"]))
            if kind in (_SWAP, _FRA):
                priced = (price_swaps if kind == _SWAP else price_fras)(market, trades)
            else:
                price = price_caps if kind == _CAP else price_swaptions
                priced = price(market, trades, checked_vols(own["vol"], self.model), self.model)
            yield Part(np.flatnonzero(~self.blank)[chosen], own["notional"], priced)
