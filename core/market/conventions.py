"""What a swap on each index means, unless its confirmation says otherwise."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from curvesheet.core.arrays import Floats, floats
from curvesheet.core.daycount import ACTUAL_DAYS_BASIS, Days, day_of_month, months_between
from curvesheet.core.errors import InputError
from curvesheet.core.market.calendars import Calendar

STUBS = ("short_first", "long_first", "short_last", "long_last")
FLOAT_DAY_COUNTS = tuple(ACTUAL_DAYS_BASIS)
FIXED_DAY_COUNTS = (*FLOAT_DAY_COUNTS, "30/360", "30E/360")
OVERNIGHT = 0


@dataclass(frozen=True)
class Index:
    """A floating rate of `months` (or `OVERNIGHT`), and the terms of the swaps on it.

    Lags are in business days, and frequencies in payments a year. `spot_lag` lies between a
    trade and its start, and between a term rate's fixing and its period.
    """

    name: str
    currency: str
    months: int
    calendar: str
    spot_lag: int = 2
    payment_lag: int = 0
    roll: str = "modified_following"
    month_end: bool = True
    stub: str = "short_first"
    float_frequency: int = 1
    float_day_count: str = "ACT/360"
    fixed_frequency: int = 1
    fixed_day_count: str = "ACT/360"
    holidays: tuple[date, ...] = ()

    def __post_init__(self) -> None:
        if not self.is_overnight and self.months * self.float_frequency != 12:
            raise InputError(
                f"a {self.months}-month rate is not paid {self.float_frequency} times a year",
                argument="index",
                remedy="make tenor and float_frequency agree",
            )
        if self.is_overnight and self.roll == "unadjusted":
            problem = "an overnight rate compounds between business days"
            raise InputError(problem, argument="index", remedy="choose another roll")

    @property
    def is_overnight(self) -> bool:
        return self.months == OVERNIGHT

    @cached_property
    def business_days(self) -> Calendar:
        return Calendar(self.calendar, self.holidays)


_EURIBOR = Index("EURIBOR6M", "EUR", 6, "TARGET", float_frequency=2, fixed_day_count="30/360")
_PRIBOR = Index("PRIBOR6M", "CZK", 6, "CZ", month_end=False, float_frequency=2)
_SONIA = Index("SONIA", "GBP", OVERNIGHT, "GB", spot_lag=0)
INDICES = {
    index.name: index
    for index in (
        Index("ESTR", "EUR", OVERNIGHT, "TARGET", payment_lag=1),
        replace(_EURIBOR, name="EURIBOR3M", months=3, float_frequency=4),
        _EURIBOR,
        replace(_PRIBOR, name="PRIBOR3M", months=3, float_frequency=4),
        _PRIBOR,
        Index("CZEONIA", "CZK", OVERNIGHT, "CZ", payment_lag=1, month_end=False),
        Index("SOFR", "USD", OVERNIGHT, "US", payment_lag=2),
        replace(_SONIA, float_day_count="ACT/365", fixed_day_count="ACT/365"),
    )
}


def accrual(start: Days, end: Days, day_count: str) -> Floats:
    """The year fraction between dates. 30/360 is ISDA's bond basis, and 30E/360 the European."""
    if day_count in ACTUAL_DAYS_BASIS:
        return floats((end - start).astype(float) / ACTUAL_DAYS_BASIS[day_count])
    months = months_between(start, end)
    first, last = np.minimum(day_of_month(start), 30), day_of_month(end)
    last = np.where((first == 30) | (day_count == "30E/360"), np.minimum(last, 30), last)
    return floats((30 * months + last - first) / 360)
