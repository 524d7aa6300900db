"""Fixed-coupon bonds by date. Prices and payments are per 100 of face value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from curvesheet.core.arrays import Floats, floats
from curvesheet.core.curves.curve import Curve
from curvesheet.core.daycount import Dates, Days, add_months, months_between
from curvesheet.core.errors import require
from curvesheet.core.instruments.bond_convention import (
    ANNUAL_COUPONS,
    DAY,
    BondConvention,
)
from curvesheet.core.limits import MAX_YEARS, require_within

FACE = 100.0
MAX_COUPONS = 2_000_000
_NEWTON_STEPS = 60
# The highest continuous yield. A price that could be meant per 1 of face value gets only 100%.
_DISTRESSED_YIELD = 5.0
_PRICE_PER_ONE = 2.0


@dataclass(frozen=True, eq=False)
class FixedBonds:
    """What the buyers of bonds receive, with the payments along the last axis. Make them with `on`.

    Shorter bonds are padded at the end with payments of 0 on their maturity. `yield_times` are
    the years to each payment by the bond's day count. Yields compound `frequency` times a year,
    but with `simple_last_period` not at all once only one payment date is left.
    """

    settlement: Days
    dates: Days
    amounts: Floats
    yield_times: Floats
    accrued: Floats
    frequency: int
    simple_last_period: bool = False

    @classmethod
    def on(
        cls,
        settlement: Dates,
        maturity: Dates,
        coupon: ArrayLike,
        convention: BondConvention = ANNUAL_COUPONS,
        issue_date: Dates | None = None,
        first_coupon: Dates | None = None,
        last_coupon: Dates | None = None,
    ) -> "FixedBonds":
        """The arguments broadcast. `coupon` is a decimal rate a year.

        Interest runs from `issue_date`, which gives a short first coupon, or with a later
        `first_coupon` date a long one. `last_coupon` is the last regular coupon date before an odd
        last period. Each may be None, or NaT for some of the bonds.
        """
        days = (
            np.asarray(day, dtype="datetime64[D]")
            for day in (settlement, maturity, issue_date, first_coupon, last_coupon)
        )
        today, end, issue, first, last, rate = np.broadcast_arrays(*days, floats(coupon))
        anchor = np.where(np.isnat(last), end, last)  # the regular coupons count back from it
        _check_terms(today, end, rate)
        _check_odd_periods(today, end, issue, first, last, anchor, convention)

        regular = np.maximum(convention.periods_left(anchor, today), 0)
        in_long_period = first > today
        from_first = convention.periods_left(anchor, np.where(in_long_period, first, today)) + 1
        regular = np.where(in_long_period, from_first, regular)
        count = regular + (anchor < end)
        require_within("bonds × coupons", count.size * count.max(), MAX_COUPONS, "split the range")
        last_paid = convention.coupon_date(anchor, regular)
        start = np.where(in_long_period, issue, np.fmax(issue, last_paid))

        position = np.arange(count.max())
        before_anchor = regular[..., None] - 1 - position
        dates = convention.coupon_date(anchor[..., None], before_anchor)
        dates = np.where(before_anchor < 0, end[..., None], dates)
        starts = np.concatenate([start[..., None], dates[..., :-1]], axis=-1)
        lengths = convention.period_length(anchor[..., None], starts, dates)
        # By 30/360 a period from the end of February can have more days than its coupon pays for.
        elapsed = np.minimum(convention.accrual(anchor, start, today), lengths[..., 0])

        amounts = FACE * rate[..., None] * lengths
        is_ex = today >= convention.first_ex_day(dates[..., 0])
        accrued = FACE * rate * np.where(is_ex, elapsed - lengths[..., 0], elapsed)
        amounts[is_ex, 0] = 0
        amounts[position == count[..., None] - 1] += FACE
        yield_times = np.cumsum(lengths, axis=-1) - elapsed[..., None]
        compounding = convention.frequency, convention.simple_last_period
        return cls(today, dates, amounts, yield_times, accrued, *compounding)

    @cached_property
    def times(self) -> Floats:
        """The payments on a curve of the settlement date."""
        return curve_times(self.settlement[..., None], self.dates)

    @cached_property
    def _compounding_period(self) -> Floats:
        left = self.yield_times[..., 0]
        in_last_period = self.dates[..., 0] == self.dates[..., -1]
        is_simple = in_last_period & (left > 0) & self.simple_last_period
        return np.where(is_simple, left, 1 / self.frequency)

    def dirty_price_on(self, curve: Curve) -> Floats:
        """The value on a curve whose time 0 is the settlement date."""
        return floats(np.vecdot(self.amounts, curve.df(self.times)))

    def dirty_price(self, bond_yield: ArrayLike) -> Floats:
        return floats(self._values(self._continuous(bond_yield)).sum(axis=-1))

    def clean_price(self, bond_yield: ArrayLike) -> Floats:
        return self.dirty_price(bond_yield) - self.accrued

    def bond_yield(self, clean_price: ArrayLike) -> Floats:
        """The yield to maturity. A price that seems not to be per 100 is refused."""
        price = floats(clean_price)
        dirty = price + self.accrued
        highest_yield = np.where(price > _PRICE_PER_ONE, _DISTRESSED_YIELD, 1.0)
        lowest, highest = (
            self._values(floats(rate)).sum(axis=-1) for rate in (highest_yield, -1.0)
        )
        require(
            (dirty > lowest) & (dirty < highest) & (dirty < 2 * self.amounts.sum(axis=-1)),
            "price: {:g} is not that of any yield in a market; "
            "give the clean price per 100 of face value",
            price,
        )
        return self.yield_at(dirty)

    def yield_at(self, dirty: Floats) -> Floats:
        """The yield of any dirty price above 0, as a search may try."""
        # The log price is convex in the continuous yield, so Newton's method cannot fail.
        rate = np.zeros(dirty.shape)
        for _ in range(_NEWTON_STEPS):
            values = self._values(rate)
            price = values.sum(axis=-1)
            gap = np.log(price / dirty)
            rate = rate + gap * price / np.vecdot(values, self.yield_times)
            if np.abs(gap).max() < 1e-12:
                break
        return floats(np.expm1(rate * self._compounding_period) / self._compounding_period)

    def macaulay_duration(self, bond_yield: ArrayLike) -> Floats:
        values = self._values(self._continuous(bond_yield))
        return floats(np.vecdot(values, self.yield_times) / values.sum(axis=-1))

    def modified_duration(self, bond_yield: ArrayLike) -> Floats:
        """The relative fall of the dirty price for a unit rise of the yield."""
        growth = 1 + floats(bond_yield) * self._compounding_period
        return self.macaulay_duration(bond_yield) / growth

    def _continuous(self, bond_yield: ArrayLike) -> Floats:
        rate, period = floats(bond_yield), self._compounding_period
        require(rate * period > -1, "bond_yield: {:.4%} loses more than the whole loan", rate)
        return np.log1p(rate * period) / period

    def _values(self, continuous_yield: Floats) -> Floats:
        return self.amounts * np.exp(-continuous_yield[..., None] * self.yield_times)


def curve_times(today: Days, dates: Days) -> Floats:
    """Where dates lie on a curve of `today`: whole years, then days over 365."""
    years = months_between(today, dates) // 12
    years -= add_months(today, 12 * years) > dates
    return floats(years + (dates - add_months(today, 12 * years)) / DAY / 365)


def _check_terms(today: Days, end: Days, rate: Floats) -> None:
    require(end > today, "maturity: {} is not after the settlement on {}", end, today)
    require(
        months_between(today, end) < 12 * MAX_YEARS,
        f"maturity: {{}} is past the limit of {MAX_YEARS} years",
        end,
    )
    require((rate >= 0) & (rate <= 1), "coupon: {:g} is not a decimal rate from 0 to 1", rate)


def _check_odd_periods(
    today: Days,
    end: Days,
    issue: Days,
    first: Days,
    last: Days,
    anchor: Days,
    convention: BondConvention,
) -> None:
    require(
        ~(last >= end) & (end <= convention.coupon_date(anchor, -2)),
        "last_coupon: {} is not within two coupon periods before the maturity on {}",
        last,
        end,
    )
    require(~(last < issue), "last_coupon: {} is before the issue_date {}", last, issue)
    require(~(issue > today), "issue_date: {} is after the settlement on {}", issue, today)
    require(
        np.isnat(first) | (first > issue), "first_coupon: {} needs an issue_date before it", first
    )
    given = np.where(np.isnat(first), anchor, first)
    require(
        (given <= anchor)
        & (convention.coupon_date(anchor, convention.periods_left(anchor, given)) == given),
        "first_coupon: {} is not a coupon date of a bond that pays on {}; check the frequency",
        first,
        anchor,
    )
