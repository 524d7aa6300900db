"""The dates of trades and of their periods, for a whole book at once."""

from dataclasses import dataclass

import numpy as np

from curvesheet.core.arrays import Flags, Floats, Indices
from curvesheet.core.daycount import Days, add_months, day_of_month, months_between
from curvesheet.core.errors import require
from curvesheet.core.limits import require_within
from curvesheet.core.market.calendars import YEARS, month_end
from curvesheet.core.market.conventions import Index, accrual
from curvesheet.core.notes import warn

MAX_PERIODS = 2_000_000
_LAST_DAY = np.datetime64(f"{YEARS[-1]}-12-15")
_SHORTEST_USUAL_STUB = np.timedelta64(5, "D")


@dataclass(frozen=True, eq=False)
class When:
    """For each trade a date or, where that is NaT, a tenor in `years`."""

    days: Days
    years: Floats

    @classmethod
    def tenors(cls, years: Floats) -> "When":
        return cls(np.full(years.shape, "NaT", dtype="datetime64[D]"), years)

    @property
    def is_tenor(self) -> Flags:
        return np.isnat(self.days)

    def counted_from(self, origin: Days, index: Index, name: str) -> tuple[Days, Flags]:
        """The dates, not yet moved to business days, and where the month-end rule set them."""
        years = np.where(self.is_tenor, self.years, 0)
        months, days = np.rint(12 * years), np.rint(365 * years)
        in_months = np.abs(12 * years - months) < 1e-3
        require(
            in_months | (np.abs(365 * years - days) < 1e-3),
            f"{name}: {{:g}} years are neither whole months nor whole days; write 18M or a date",
            years,
        )
        by_months = add_months(origin, months.astype(int))
        counted = np.where(in_months, by_months, origin + days.astype("timedelta64[D]"))
        at_month_end = in_months & (months > 0) & index.month_end
        at_month_end &= index.business_days.is_month_end(origin)
        dates = np.where(at_month_end, month_end(counted), counted)
        dates = np.where(self.is_tenor, dates, self.days)
        require(dates <= _LAST_DAY, f"{name}: {{}} is past the limit of {_LAST_DAY}", dates)
        return dates, at_month_end


@dataclass(frozen=True, eq=False)
class Spans:
    """Each trade's first and last day as its confirmation states them, so not yet adjusted."""

    start: Days
    end: Days
    rolls_at_month_end: Flags

    @classmethod
    def of(cls, index: Index, today: Days, start: When, end: When) -> "Spans":
        """A tenor as `start` counts from the spot date."""
        calendar = index.business_days
        first, _ = start.counted_from(calendar.shift(today, index.spot_lag), index, "start")
        first = np.where(start.is_tenor, calendar.adjust(first, index.roll), first)
        return cls.starting(index, first, end)

    @classmethod
    def starting(cls, index: Index, start: Days, end: When, name: str = "end") -> "Spans":
        """A tenor as `end` counts from the start. `name` is that of its argument."""
        calendar = index.business_days
        last, by_tenor = end.counted_from(start, index, name)
        require(
            calendar.adjust(last, index.roll) > calendar.adjust(start, index.roll),
            f"{name}: {{}} leaves no period after the start on {{}}",
            last,
            start,
        )
        anchor, other = (last, start) if index.stub.endswith("first") else (start, last)
        # From 28 February of a leap year to 28 February, a swap rolls on the 28th.
        rolls_on_its_day = (day_of_month(anchor) == day_of_month(other)) & ~calendar.is_month_end(
            other
        )
        by_date = index.month_end & calendar.is_month_end(anchor) & ~rolls_on_its_day
        return cls(start, last, np.where(end.is_tenor, by_tenor, by_date))


@dataclass(frozen=True, eq=False)
class Periods:
    """One leg of many trades: a flat list of periods, in order of `trade` and then of date."""

    trade: Indices
    start: Days
    end: Days
    payment: Days
    accrual: Floats

    def only(self, kept: Flags) -> "Periods":
        return Periods(*(column[kept] for column in vars(self).values()))


def fixed_periods(index: Index, spans: Spans) -> Periods:
    return _periods(index, spans, 12 // index.fixed_frequency, index.fixed_day_count)


def floating_periods(index: Index, spans: Spans) -> Periods:
    return _periods(index, spans, 12 // index.float_frequency, index.float_day_count)


def _periods(index: Index, spans: Spans, step: int, day_count: str) -> Periods:
    calendar = index.business_days
    trade, dates = _roll_dates(index, spans, step)
    dates = calendar.adjust(dates, index.roll)
    # Dates that fall together once they are adjusted leave no period between them.
    is_period = (trade[1:] == trade[:-1]) & (dates[1:] > dates[:-1])
    start, end = dates[:-1][is_period], dates[1:][is_period]
    payment = calendar.shift(end, index.payment_lag)
    return Periods(trade[1:][is_period], start, end, payment, accrual(start, end, day_count))


def _roll_dates(index: Index, spans: Spans, step: int) -> tuple[Indices, Days]:
    """The unadjusted bounds of all periods, and the trade of each."""
    calendar, counts_back = index.business_days, index.stub.endswith("first")
    months = months_between(spans.start, spans.end)
    # Enough steps from the anchor to pass the other end, where they are cut off.
    steps = months // step + 1
    require_within("periods", steps.sum(), MAX_PERIODS, "split the range")
    trade = np.repeat(np.arange(steps.size), steps + 1)
    position = np.arange(trade.size) - np.searchsorted(trade, trade)
    start, end = spans.start[trade], spans.end[trade]
    anchor, other = (end, start) if counts_back else (start, end)
    distance = position - steps[trade] if counts_back else position

    dates = add_months(anchor, distance * step)
    at_month_end = spans.rolls_at_month_end[trade] & (distance != 0)
    dates[at_month_end] = month_end(dates[at_month_end])
    if index.stub.startswith("long"):
        meets = calendar.adjust(dates, index.roll) == calendar.adjust(other, index.roll)
        has_stub = np.bincount(trade, meets) == 0
        is_inside = (dates > start) & (dates < end)
        beside_stub = np.abs(distance) == np.bincount(trade, is_inside)[trade]
        dates = np.where(has_stub[trade] & is_inside & beside_stub, other, dates)
    return trade, np.minimum(np.maximum(dates, start), end)


def warn_of_tiny_periods(periods: Periods) -> None:
    """They come from an end date that was copied after it had moved to a business day."""
    has_others = np.bincount(periods.trade)[periods.trade] > 1
    tiny = np.flatnonzero(has_others & (periods.end - periods.start < _SHORTEST_USUAL_STUB))
    if tiny.size:
        warn(
            f"a trade has a period of only a few days, from {periods.start[tiny[0]]} to "
            f"{periods.end[tiny[0]]}; give start and end before they move to business days"
        )
