"""The coupon dates of fixed-coupon bonds, and how interest accrues between them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from curvesheet.core.arrays import Flags, Floats, floats
from curvesheet.core.daycount import (
    ACTUAL_DAYS_BASIS,
    DAY_COUNTS,
    Counts,
    Days,
    add_months,
    day_of_month,
    months_between,
)
from curvesheet.core.errors import InputError, require_choice

US_30_360 = "30/360 US"
BOND_DAY_COUNTS = (*DAY_COUNTS, US_30_360)
COUPON_FREQUENCIES = (1, 2, 3, 4, 6, 12)
DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class BondConvention:
    """ACT/ACT is ICMA's and plain 30/360 the European one. Regular coupons are equal, except under
    ACT/360 and ACT/365.

    A buyer who settles `ex_coupon_days` or fewer before a coupon does not get it. With
    `ex_coupon_weekdays` only Monday to Friday count. `month_end` is the month-end rule. With
    `simple_last_period` the yield is simple interest once only one payment is left.

    For a bond with an odd last period, give the methods its last coupon date as `maturity`.
    """

    frequency: int = 1
    day_count: str = "ACT/ACT"
    ex_coupon_days: int = 0
    ex_coupon_weekdays: bool = False
    # These stay out of the repr, which is part of the released signature of `FixedBonds.on`.
    month_end: bool = field(default=True, repr=False)
    simple_last_period: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        require_choice("day_count", self.day_count, BOND_DAY_COUNTS)
        if self.frequency not in COUPON_FREQUENCIES:
            raise InputError(
                f"frequency: {self.frequency} coupons do not divide a year; use 1, 2, 3, 4, 6 or 12"
            )
        longest = (20 if self.ex_coupon_weekdays else 28) * 12 // self.frequency - 1
        if not 0 <= self.ex_coupon_days <= longest:
            raise InputError(
                f"ex_coupon_days: {self.ex_coupon_days} is not within a coupon period; "
                f"use 0 to {longest}"
            )

    def coupon_date(self, maturity: Days, periods_before: ArrayLike) -> Days:
        """Under the month-end rule, coupons keep to month ends if the maturity is one."""
        # The 1st of the next month never slips.
        shift = np.where(_is_month_end(maturity) & self.month_end, DAY, 0 * DAY)
        months = -np.asarray(periods_before) * (12 // self.frequency)
        return np.asarray(add_months(maturity + shift, months) - shift)

    def periods_left(self, maturity: Days, day: Days) -> Counts:
        """How many regular coupon dates lie after `day`. Past the maturity it counts on below 0."""
        periods = months_between(day, maturity) // (12 // self.frequency)
        return np.asarray(periods + (self.coupon_date(maturity, periods) > day))

    def years_left(self, maturity: Days, day: Days) -> Floats:
        """Years from `day` to the maturity by the day count, where all periods are regular."""
        if self.day_count in ACTUAL_DAYS_BASIS:
            return floats((maturity - day) / DAY / ACTUAL_DAYS_BASIS[self.day_count])
        periods = self.periods_left(maturity, day)
        start = self.coupon_date(maturity, periods)
        if self.day_count == "ACT/ACT":
            share = (day - start) / (self.coupon_date(maturity, periods - 1) - start)
        else:
            share = np.minimum(self._days_360(start, day) * self.frequency / 360, 1)
        return floats((periods - share) / self.frequency)

    def accrual(self, maturity: Days, start: Days, day: Days) -> Floats:
        """The years of interest from the `start` of a coupon period to a `day` in it."""
        if self.day_count in ("30/360", US_30_360):
            return floats(self._days_360(start, day) / 360)
        return self.years_left(maturity, start) - self.years_left(maturity, day)

    def period_length(self, maturity: Days, start: Days, end: Days) -> Floats:
        """The years of interest that the coupon for a whole period pays, regular or odd."""
        counted = self.accrual(maturity, start, end)
        if self.day_count in ACTUAL_DAYS_BASIS:
            return counted
        periods = self.periods_left(maturity, start)
        is_regular = (self.coupon_date(maturity, periods) == start) & (
            self.coupon_date(maturity, periods - 1) == end
        )
        return np.where(is_regular, 1 / self.frequency, counted)

    def _days_360(self, start: Days, end: Days) -> Counts:
        first, last = np.minimum(day_of_month(start), 30), day_of_month(end)
        if self.day_count != US_30_360:
            return 30 * months_between(start, end) + np.minimum(last, 30) - first
        from_february = _is_end_of_february(start) & self.month_end
        first = np.where(from_february, 30, first)
        counts_as_30 = ((last == 31) & (first == 30)) | (from_february & _is_end_of_february(end))
        return 30 * months_between(start, end) + np.where(counts_as_30, 30, last) - first

    def first_ex_day(self, coupon_date: Days) -> Days:
        if self.ex_coupon_weekdays and self.ex_coupon_days:
            return np.asarray(np.busday_offset(coupon_date, -self.ex_coupon_days, roll="forward"))
        return np.asarray(coupon_date - self.ex_coupon_days * DAY)


ANNUAL_COUPONS = BondConvention()


def _is_month_end(day: Days) -> Flags:
    return np.asarray(day_of_month(day + DAY) == 1)


def _is_end_of_february(day: Days) -> Flags:
    return _is_month_end(day) & (day_of_month(day) < 30)
