"""Market quotes, what they mean, and the rates that a curve implies for them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from curvesheet.core.arrays import Flags, Floats, floats, frozen
from curvesheet.core.compounding import COMPOUNDINGS, compounding_period, from_continuous
from curvesheet.core.curves.curve import Curve
from curvesheet.core.daycount import Dates, year_fraction
from curvesheet.core.errors import InputError, require, require_choice
from curvesheet.core.limits import MAX_PAYMENT_TIMES, MAX_QUOTES, MAX_YEARS, require_within
from curvesheet.core.schedule import (
    SAME_TIME,
    distinct_times,
    period_bounds,
    require_distinct,
    table_times,
)
from curvesheet.core.wording import advice

QUOTE_KINDS = ("par", "zero")
WIDEST_USUAL_SWING = 0.02


@dataclass(frozen=True)
class Convention:
    """Par swap rates with `frequency` fixed payments a year, or zero rates with `compounding`.

    A par quote under a year is a deposit at simple interest.
    """

    day_count: str = "30/360"
    kind: str = "par"
    frequency: int = 1
    compounding: str = "annual"

    def __post_init__(self) -> None:
        require_choice("quotes", self.kind, QUOTE_KINDS)
        require_choice("compounding", self.compounding, COMPOUNDINGS)
        if self.kind == "par" and self.compounding != "annual":
            raise InputError(
                "it applies to zero rates",
                argument="compounding",
                remedy=f"{advice('quotes', 'zero')} as well",
            )


@dataclass(frozen=True, eq=False)
class Quotes:
    """One day's rates by tenor (years), kept in order of tenor."""

    tenors: Floats
    rates: Floats
    convention: Convention = Convention()
    valuation_date: date | None = None

    def __post_init__(self) -> None:
        tenors, rates = frozen(self.tenors), frozen(self.rates)
        if tenors.ndim != 1 or tenors.shape != rates.shape or not tenors.size:
            raise InputError(f"unequal lengths: {tenors.size} tenors and {rates.size} rates")
        require_within("quotes", tenors.size, MAX_QUOTES, "keep the liquid tenors")
        in_range = (tenors > SAME_TIME) & (tenors <= MAX_YEARS)
        require(in_range, f"tenors: {{:g}} is not above 0 and up to {MAX_YEARS} years", tenors)
        require(np.abs(rates) <= 1, "rates: {:g} is not a decimal between -1 and 1", rates)
        require_distinct(tenors, "tenors")
        order = np.argsort(tenors)
        object.__setattr__(self, "tenors", frozen(tenors[order]))
        object.__setattr__(self, "rates", frozen(rates[order]))
        self.year_fraction(1.0)  # refuses an unknown day count, or one that lacks its date

    def year_fraction(self, t: ArrayLike) -> Floats:
        return year_fraction(t, self.convention.day_count, self.valuation_date)

    def only(self, kept: Flags) -> "Quotes":
        return replace(self, tenors=self.tenors[kept], rates=self.rates[kept])

    def target(self) -> "QuoteTarget":
        return self._target

    @cached_property
    def _target(self) -> "QuoteTarget":
        """Kept, since a curve is first fitted to it and then judged by it."""
        return QuoteTarget.of(self.tenors, self.rates[None], self.convention, self.valuation_date)

    def table_times(self, horizon: float, step: float | None = None) -> Floats:
        """The rows of a curve table; by default a row for each fixed payment."""
        step = 1 / self.convention.frequency if step is None else step
        broken = self.tenors[np.abs(self.tenors - np.rint(self.tenors)) > SAME_TIME]
        payments = _payment_bounds(broken, self.convention) if broken.size else ()
        return table_times(horizon, step, np.append(self.tenors, payments))

    def curve(self, times: Floats, dfs: Floats) -> Curve:
        """A curve whose fixed legs accrue as these quotes do."""
        return Curve(times, dfs, self.year_fraction(times))


def payment_times(tenors: Floats, convention: Convention) -> Floats:
    """Every time at which one of these quotes pays."""
    return distinct_times(_payment_bounds(tenors, convention))


def _payment_bounds(tenors: Floats, convention: Convention) -> Floats:
    bounds = period_bounds(0.0, tenors, convention.frequency)
    bounds[(tenors < 1) | (convention.kind == "zero"), :-1] = 0.0
    return bounds


@dataclass(frozen=True, eq=False)
class FitTarget(ABC):
    """Observed rates, days × instruments, that depend on the zero rates at `times`.

    `weights` are factors on the errors, before squaring; 0 where a day lacks the rate.
    """

    times: Floats
    tenors: Floats
    rates: Floats
    weights: Floats

    @abstractmethod
    def implied(self, zeros: Floats) -> tuple[Floats, Floats]:
        """The rates that continuous `zeros` (..., days, times) give, and their Jacobian."""

    def rough_zeros(self) -> Floats:
        """Each day's mean rate at every time: a starting point for fitting."""
        quoted = self.weights > 0
        mean = (self.rates * quoted).sum(axis=-1) / quoted.sum(axis=-1)
        return floats(mean[:, None] * np.ones_like(self.times))

    def errors(self, zero: Callable[[Floats], Floats]) -> Floats:
        """One day's implied less observed rates, unweighted, on a curve of continuous zeros."""
        return floats(self.implied(zero(self.times)[None])[0][0] - self.rates[0])

    def rmse(self, zero: Callable[[Floats], Floats]) -> float:
        return float(np.sqrt(np.mean(self.errors(zero) ** 2)))


@dataclass(frozen=True, eq=False)
class QuoteTarget(FitTarget):
    """The quotes of one or many days.

    `accruals` is days × quotes × times; `ends` (quotes × times) marks each quote's maturity.
    """

    accruals: Floats
    ends: Floats
    convention: Convention

    @classmethod
    def of(
        cls, tenors: Floats, rates: Floats, convention: Convention, dates: Dates | None
    ) -> "QuoteTarget":
        """From ascending `tenors` and `rates` of days × tenors, with NaN for gaps."""
        bounds = _payment_bounds(tenors, convention)
        times = distinct_times(bounds)
        require_within("payment times", times.size, MAX_PAYMENT_TIMES, "use fewer or whole tenors")
        fractions = np.atleast_2d(year_fraction(np.append(0, times), convention.day_count, dates))
        knots = np.searchsorted(np.append(0, times), bounds - SAME_TIME / 2)
        accruals = np.zeros((len(fractions), len(tenors), len(times) + 1))
        # The padding periods, of length 0, all land in column 0.
        accruals[:, np.arange(len(tenors))[:, None], knots[:, 1:]] = np.diff(fractions[:, knots])
        ends = floats(knots[:, -1:] == np.arange(1, len(times) + 1))
        quoted = ~np.isnan(rates)
        filled = np.where(quoted, rates, 0.0)
        return cls(times, tenors, filled, floats(quoted), accruals[..., 1:], ends, convention)

    def implied(self, zeros: Floats) -> tuple[Floats, Floats]:
        if self.convention.kind == "zero":
            compounding = self.convention.compounding
            slope = np.exp(zeros * compounding_period(compounding, self.times))
            return from_continuous(zeros, compounding, self.times), slope[..., None] * self.ends
        dfs = np.exp(-zeros * self.times)
        annuities = np.vecdot(self.accruals, dfs[..., None, :])
        par = (1 - dfs @ self.ends.T) / annuities
        cash_flows = par[..., None] * self.accruals + self.ends
        return par, cash_flows * (self.times * dfs)[..., None, :] / annuities[..., None]


def extrapolation_notes(
    zero: Callable[[Floats], Floats], last_tenor: float, horizon: float = 50
) -> list[str]:
    """A fitted function can swing far once the quotes no longer hold it."""
    last, far = zero(floats([last_tenor, max(last_tenor, horizon)]))
    if abs(far - last) <= WIDEST_USUAL_SWING:
        return []
    return [
        f"past the last quote the zero rate moves from {last:.2%} to {far:.2%} at {horizon:g} years"
    ]
