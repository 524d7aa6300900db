"""Calendar arithmetic and the day counts of a swap's fixed leg."""

from collections.abc import Sequence
from datetime import date

import numpy as np
from numpy.typing import ArrayLike, NDArray

from curvesheet.core.arrays import Floats, floats
from curvesheet.core.errors import InputError, require_choice

Days = NDArray[np.datetime64]
Counts = NDArray[np.int64]
Dates = date | Sequence[date] | Days

# Days in the year of the conventions that count actual days; the others count 1 a year.
ACTUAL_DAYS_BASIS = {"ACT/360": 360.0, "ACT/365": 365.0}
DAY_COUNTS = ("30/360", "ACT/360", "ACT/365", "ACT/ACT")


def add_months(start: Dates, months: ArrayLike) -> Days:
    """The same day `months` later, or the last day of a month that is too short."""
    day = np.asarray(start, dtype="datetime64[D]")
    month = day.astype("datetime64[M]")
    target = month + np.asarray(months).astype("timedelta64[M]")
    last_day = (target + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
    return np.asarray(np.minimum(target.astype("datetime64[D]") + (day - month), last_day))


def months_between(start: Days, end: Days) -> Counts:
    """By the calendar, whatever the days of the month."""
    return np.asarray(end.astype("datetime64[M]") - start.astype("datetime64[M]"), np.int64)


def day_of_month(day: Days) -> Counts:
    return np.asarray(day - day.astype("datetime64[M]"), np.int64) + 1


def year_fraction(t: ArrayLike, day_count: str, valuation_date: Dates | None = None) -> Floats:
    """The accrual from the valuation date to `t` years later; a row for each of several dates.

    Whole months follow the calendar, unadjusted for business days. Any other time lies its
    share of 365 days past the last anniversary, so that 7/365 is one week.
    """
    require_choice("day_count", day_count, DAY_COUNTS)
    t = floats(t)
    if day_count not in ACTUAL_DAYS_BASIS:
        return t
    if valuation_date is None:
        raise InputError(f"valuation_date: {day_count} counts actual days; give the date")
    start = np.asarray(valuation_date, dtype="datetime64[D]")
    start = start.reshape(start.shape + (1,) * t.ndim)
    is_whole_months = np.abs(12 * t - np.rint(12 * t)) < 1e-6
    months = np.where(is_whole_months, np.rint(12 * t), 12 * np.floor(t))
    days = (add_months(start, months.astype(int)) - start).astype(float)
    return floats((days + 365 * (t - months / 12)) / ACTUAL_DAYS_BASIS[day_count])
