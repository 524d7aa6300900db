"""Quotes over many days."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from curvesheet.core.arrays import Floats, frozen
from curvesheet.core.daycount import Days
from curvesheet.core.errors import InputError, require
from curvesheet.core.limits import MAX_DAYS, MAX_QUOTES, require_within
from curvesheet.core.schedule import SAME_TIME, require_distinct

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class QuoteHistory:
    """Decimal `rates` of dates × tenors (years), with NaN for gaps. Both axes are kept in order."""

    dates: Days
    tenors: Floats
    rates: Floats
    _LARGEST: ClassVar[float] = 1

    def __post_init__(self) -> None:
        dates = np.array(self.dates, dtype="datetime64[D]", ndmin=1)
        tenors, rates = frozen(self.tenors), frozen(self.rates)
        if rates.shape != (dates.size, tenors.size) or not rates.size:
            raise InputError("history: give a rate, or a gap, for each date and tenor")
        require_within("history: days", dates.size, MAX_DAYS, "use a shorter period")
        require_within("history: tenors", tenors.size, MAX_QUOTES, "keep the liquid tenors")
        require(tenors > SAME_TIME, "history: the tenor {:g} is not above 0", tenors)
        require(
            ~(np.abs(rates) > self._LARGEST),
            f"history: {{:g}} on {{}} is not a decimal rate between -{self._LARGEST} "
            f"and {self._LARGEST}",
            rates,
            dates[:, None],
        )
        require_distinct(tenors, "history", "the tenor")
        by_date, by_tenor = np.argsort(dates), np.argsort(tenors)
        dates, tenors = dates[by_date], frozen(tenors[by_tenor])
        require(dates[1:] > dates[:-1], "history: the date {} is repeated; keep one", dates[1:])
        dates.flags.writeable = False
        object.__setattr__(self, "dates", dates)
        object.__setattr__(self, "tenors", tenors)
        object.__setattr__(self, "rates", frozen(rates[by_date][:, by_tenor]))

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame") -> "QuoteHistory":
        """From a DataFrame indexed by date, with tenors in years as its columns."""
        return cls(frame.index.to_numpy(), frame.columns.to_numpy(float), frame.to_numpy(float))

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd  # slow to import

        return pd.DataFrame(self.rates, pd.DatetimeIndex(self.dates, name="date"), self.tenors)
