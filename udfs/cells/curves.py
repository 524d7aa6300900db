"""Curve tables, in and out."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import cast

import numpy as np

from curvesheet.core.arrays import BASIS_POINT, Floats
from curvesheet.core.compounding import COMPOUNDINGS
from curvesheet.core.curves.curve import Curve
from curvesheet.core.errors import InputError, require
from curvesheet.core.notes import warn
from curvesheet.core.schedule import SAME_TIME, require_distinct
from curvesheet.core.wording import advice
from curvesheet.udfs.cells.columns import InputTable, RangeTable, pair_table, range_table
from curvesheet.udfs.cells.headings import says_per_cent
from curvesheet.udfs.cells.kinds import (
    HIGHEST_USUAL_RATE,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    RATE,
    TIME,
)
from curvesheet.udfs.cells.memory import remembered
from curvesheet.udfs.cells.options import UNITS, Options, flag_option
from curvesheet.udfs.cells.ranges import Cells, Grid, is_heading
from curvesheet.udfs.cells.results import Table
from curvesheet.udfs.cells.tables import refuse_error_values, two_columns
from curvesheet.udfs.cells.text import tidy

EXTRAPOLATE = flag_option("extrapolate", "Past the curve's last row, hold its last 1-year forward.")
CURVE_OPTIONS = (EXTRAPOLATE, UNITS)
# A flat rate has no last row, so a table that is made from it ends here.
FLAT_HORIZON = 150
TIME_NAMES = ("t", "maturity", "tenor", "term", "years")
CURVE_COLUMNS = (TIME_NAMES, ("df", "zero"))
# What MARKET_CURVE adds to a curve table.
MARKET_COLUMNS = ("date", "tenor", "quote", "index", "discounted_on")
# What `curvesheet import` adds to a curve of the rules of 2027.
EIOPA_DATE = "eiopa_date"

# They follow from the others, or only describe the curve.
_IDLE_COLUMNS = ("forward", "par", "currency", "source", "note", "comment", *MARKET_COLUMNS)
_AS_TYPED = replace(NUMBER, parse=RATE.parse)
_LARGEST_GAP_BETWEEN_ROWS = 20 * BASIS_POINT
_LONGEST_SPOT_LAG = 7
_NOT_ANNUAL_ZEROS = re.compile(r"\b(df|par|irs|fwd)\b|discount|swap|forward|accrual|contin")


def curve_table(curve: Curve) -> Table:
    t = curve.times
    year_before = np.maximum(t - 1, 0)
    columns = {
        "t": t,
        "df": curve.dfs,
        "zero": curve.zero(t),
        "forward": curve.forward(year_before, t),
        "par": curve.swap_rate(t),
        "accrual": curve.year_fractions - curve.year_fraction(year_before),
    }
    return Table(list(columns), np.column_stack(list(columns.values())))


def model_curve_table(
    build: Callable[[float | None], Curve], step: float | None, start: float = 0.0
) -> Table:
    """The curve that `build` makes for `step`, with a warning if the default rows miss the model.

    Only times from `start` count: before its first quote, a fit is no truer than the table.
    """
    curve = build(step)
    if step is None:
        quarterly = build(0.25)
        t = quarterly.times
        gaps = np.where(t >= start, np.abs(curve.log_df(t) - quarterly.log_df(t)) / t, 0)
        if gaps.max() > _LARGEST_GAP_BETWEEN_ROWS:
            warn(
                f"the rows are too far apart: the zero rate at {t[gaps.argmax()]:g} years is "
                f"{gaps.max() / BASIS_POINT:.0f} bp off the model; set step=1M, or step=1Y to "
                "keep yearly rows"
            )
    return curve_table(curve)


def read_curve(cells: Cells, options: Options) -> Curve:
    """A `curve` argument. The formula must accept `CURVE_OPTIONS`."""
    return remembered(_parse_curve, cells.rows, cells.name, cells.percent, options[EXTRAPOLATE])


def require_settlement_near(curve: Curve, settlement: Cells) -> None:
    """For formulas whose time 0 is the settlement. It may lie a spot lag after the curve's date."""
    if curve.valuation_date is None:
        return
    days_apart = np.abs(settlement.day_grid() - curve.valuation_date.toordinal())
    if (days_apart > _LONGEST_SPOT_LAG).any():
        problem = f"it is over a week from the curve's date, {curve.valuation_date}"
        raise InputError(problem, argument=settlement.name, remedy="use a curve of that day")


def _parse_curve(rows: Grid, name: str, percent: bool | None, extrapolate: bool) -> Curve:
    cells = Cells(name, rows, percent)
    if cells.shape == (1, 1):
        return Curve.flat(cells.number(RATE))
    table = range_table(cells, CURVE_COLUMNS)
    if table is None:
        refuse_error_values(cells)  # a formula that failed leaves no header
    # Two columns are two lists, where a heading's % may only describe the cells' format.
    if table is None or (len(table.names) == 2 and any(map(says_per_cent, table.headings))):
        table = _bare_columns(cells)
    return curve_of(table, extrapolate)


def _date_of(table: InputTable) -> date | None:
    """The valuation date in a table of MARKET_CURVE, or in one that is imported from EIOPA."""
    if EIOPA_DATE in table:
        return cast(date, table.dates(EIOPA_DATE, gaps=True)[0].item())
    if all(name in table for name in MARKET_COLUMNS):
        times = table.numbers(table.first_of(TIME_NAMES), TIME, np.nan)
        for row in np.flatnonzero(times == 0).tolist():
            return cast(date, table.dates("date", gaps=True)[row].item())
    return None


def curve_of(table: InputTable, extrapolate: bool, doubt: Callable[[str], None] = warn) -> Curve:
    """The curve in a table that has the `CURVE_COLUMNS`. `doubt` is told of doubtful units."""
    time = table.first_of(TIME_NAMES)
    kinds = {time: TIME, "df": POSITIVE} if "df" in table else {time: TIME, "zero": RATE}
    if "accrual" in table:
        kinds["accrual"] = NOT_NEGATIVE
    table.warn_of_unused([*kinds, *TIME_NAMES, "zero", EIOPA_DATE, *_IDLE_COLUMNS])
    rows = table.together(kinds)
    require_distinct(rows[0], table.label, "time")
    times, values, *accruals = rows[:, np.argsort(rows[0])]
    starts_today = times[0] == 0 and len(times) > 1 and ("df" not in table or values[0] == 1)
    if starts_today:
        times, values, *accruals = (column[1:] for column in (times, values, *accruals))

    dfs = values if "df" in table else Curve.from_zeros(times, values).dfs
    fractions = _year_fractions(times, accruals[0]) if accruals else times
    curve = Curve(times, dfs, fractions, extrapolate, valuation_date=_date_of(table))
    if "df" not in table:
        warn_of_per_cent(table, "zero", values, doubt)
    elif "zero" in table:
        _require_agreement(curve, table, time)
    return curve


def warn_of_per_cent(
    table: InputTable, column: str, zero_rates: Floats, doubt: Callable[[str], None] = warn
) -> None:
    if np.abs(zero_rates).max() > HIGHEST_USUAL_RATE and not table.states_units(column):
        warn_of_large_rates(f"{table.label}: zero rates", zero_rates, doubt)


def warn_of_large_rates(subject: str, rates: Floats, doubt: Callable[[str], None] = warn) -> None:
    """For rates whose units are not stated."""
    if (usual_rate := np.median(np.abs(rates))) > HIGHEST_USUAL_RATE:
        doubt(
            f"{subject} near {usual_rate:.0%} look like per cent read as decimals; "
            f"{advice('units', 'percent')}, or {advice('units', 'decimal')} if they are right"
        )


def _require_agreement(curve: Curve, table: InputTable, time: str) -> None:
    """Only df is used, so a change to zero alone would pass unseen. Any compounding will do."""
    t, zeros = table.numbers(time, TIME, np.nan), table.numbers("zero", _AS_TYPED, np.nan)
    given = (t > 0) & ~np.isnan(zeros)
    t, zeros = t[given], zeros[given]
    rounding = 0.5e-4 * (1 + 1 / (t * curve.df(t)))  # of both, at four decimals
    readings = (curve.zero(t, compounding) for compounding in COMPOUNDINGS)
    gaps = (np.abs(zeros / scale - implied) for implied in readings for scale in (1, 100))
    if not any((gap <= rounding).all() for gap in gaps):
        remedy = "give t and just one of them"
        raise InputError("its columns df and zero disagree", argument=table.label, remedy=remedy)


def _bare_columns(cells: Cells) -> RangeTable:
    """Years and annual zero rates, down two columns or along two rows."""
    if 2 not in cells.shape or cells.shape[1] == 1:
        raise InputError(
            f"{cells.name}: give a table headed t with df or zero, two columns "
            "(years, annual zero rates) or one flat rate"
        )
    _, zeros = two_columns(cells, "years", "zero rates")
    heading = next((tidy(str(cell)) for cell in zeros.flat if is_heading(cell)), "")
    if _NOT_ANNUAL_ZEROS.search(heading.replace("_", " ")):
        raise InputError(
            f'{cells.name}: a column headed "{heading[:40]}" does not hold annual zero rates; '
            "head the columns t and df or zero, or build a curve from par rates with NS_CURVE"
        )
    if cells.percent is None and heading and zeros.heads_per_cent(heading, RATE):
        cells = replace(cells, percent=True)
    table = pair_table(cells, {"t": TIME, "zero": RATE})
    times, rates = table.together({"t": TIME, "zero": _AS_TYPED})
    if (rates > 0).all() and rates[times.argmin()] > 0.7 and not says_per_cent(heading):
        as_dfs = -np.log(rates) / np.maximum(times, SAME_TIME)
        if ((as_dfs > -0.02) & (as_dfs < 0.3)).all():
            raise InputError(
                f"{cells.name}: these look like discount factors; head the columns t and df, "
                "or t and zero"
            )
    if len(times) > 1 and cells.shape == (2, 2) and times.min() < 0.2 < rates.max():
        raise InputError(f"{cells.name}: put the years in the first column, or head them t, zero")
    return table


def _year_fractions(times: Floats, accruals: Floats) -> Floats:
    """Accruals from today, from those of the year (or the shorter time) ending at each row."""
    lengths = np.minimum(times, 1)
    require(
        np.abs(accruals - lengths) <= 0.05 * lengths + 0.01,
        "curve: the accrual {:g} at {:g} years is not the fraction of the year ending there",
        accruals,
        times,
    )
    if np.array_equal(times, np.arange(1, len(times) + 1)):
        return np.cumsum(accruals)
    knots, fractions = np.append(0.0, times), np.zeros(len(times) + 1)
    for row, (t, accrual) in enumerate(zip(times, accruals, strict=True), start=1):
        if t - 1 <= knots[row - 1] + SAME_TIME:
            fractions[row] = np.interp(t - 1, knots[:row], fractions[:row]) + accrual
        else:
            fractions[row] = fractions[row - 1] + accrual * (t - knots[row - 1])
    return fractions[1:]
