"""Curve tables with dates, in and out, and the market that a trade is priced on."""

from dataclasses import replace
from datetime import date

import numpy as np

from curvesheet.core.arrays import Floats
from curvesheet.core.curves.curve import Curve
from curvesheet.core.errors import InputError, require
from curvesheet.core.market.building import MarketQuotes
from curvesheet.core.market.conventions import Index
from curvesheet.core.market.curves import DatedCurve, valuation_day, years_between
from curvesheet.core.market.fixings import NO_FIXINGS, Fixings
from curvesheet.core.market.legs import Market
from curvesheet.core.notes import warn
from curvesheet.core.schedule import tenor_label
from curvesheet.core.wording import advice
from curvesheet.udfs.cells.columns import InputTable, range_table
from curvesheet.udfs.cells.curves import (
    CURVE_OPTIONS,
    EXTRAPOLATE,
    MARKET_COLUMNS,
    curve_of,
    curve_table,
    read_curve,
)
from curvesheet.udfs.cells.history import to_days
from curvesheet.udfs.cells.kinds import POSITIVE, RATE, TENOR
from curvesheet.udfs.cells.market_conventions import index_text, read_index
from curvesheet.udfs.cells.memory import remembered
from curvesheet.udfs.cells.options import Option, Options
from curvesheet.udfs.cells.ranges import Cells, Grid
from curvesheet.udfs.cells.results import Table
from curvesheet.udfs.cells.tables import refuse_error_values, two_columns
from curvesheet.udfs.cells.text import has_own_unit

VALUATION_DATE: Option[date | None] = Option(
    "valuation_date", None, "The date of a curve that has none, such as a flat rate.", Cells.day
)
MARKET_OPTIONS = (VALUATION_DATE, *CURVE_OPTIONS)
_ITSELF, _UNNAMED = "itself", "another curve"
_A_YEAR = np.timedelta64(366, "D")
_FAR_FROM_CURVE = 0.1
_TINY_RATE = 0.001
# As a result of ours, a quote is a decimal whatever `units` says.
_QUOTE = replace(RATE, is_rate=False)


def market_curve_table(
    quotes: MarketQuotes, curve: DatedCurve, discount: DatedCurve | None, left_out: Floats
) -> Table:
    """A row for today and for each quote, and then one for each tenor that was `left_out`.

    Dates are text, which means the same in every date system and needs no number format.
    """
    usual = curve_table(curve.in_years(quotes.index.fixed_day_count))
    header = [*usual.header, *MARKET_COLUMNS]
    discounted_on = _ITSELF
    if discount is not None:
        discounted_on = discount.index.name if discount.index else _UNNAMED
    today = {"t": 0, "df": 1, "accrual": 0, "date": str(quotes.today)}
    rows = [today | {"index": index_text(quotes.index), "discounted_on": discounted_on}]
    columns = np.asarray(usual.rows), quotes.pillars.astype(str), quotes.tenors, quotes.rates
    for row, day, tenor, rate in zip(*(column.tolist() for column in columns), strict=True):
        quote = {"date": day, "tenor": tenor_label(tenor), "quote": rate}
        rows.append(dict(zip(usual.header, row, strict=True)) | quote)
    rows += [{"tenor": tenor_label(tenor)} for tenor in left_out]
    return Table(header, [[row.get(name, "") for name in header] for row in rows])


def read_dated_curve(cells: Cells, options: Options, today: date | None) -> DatedCurve:
    """A table headed date and df, or any curve that counts its years from `today`."""
    found = remembered(_parse_dated, cells.rows, cells.name, cells.percent, options[EXTRAPOLATE])
    if isinstance(found, DatedCurve):
        return found
    if (today := found or today) is None:
        raise InputError(
            "it has no date",
            argument=cells.name,
            remedy="give the whole table of MARKET_CURVE, or a table headed date and df, "
            f"or {advice('valuation_date', '2024-03-15')} with its date",
        )
    if cells.is_single and cells.single() == 0:
        problem = "0 is also what LibreOffice passes for an empty cell"
        raise InputError(problem, argument=cells.name, remedy='for a flat rate of 0, write "0%"')
    return DatedCurve.of_undated(valuation_day(today), read_curve(cells, options), cells.name)


def _parse_dated(
    rows: Grid, name: str, percent: bool | None, extrapolate: bool
) -> DatedCurve | date | None:
    """The curve; or, of one that counts in years, its date if a column repeats that."""
    cells = Cells(name, rows, percent)
    refuse_error_values(cells)
    table = None if cells.is_single else range_table(cells, ["date"])
    if table is None:
        return None
    days = table.dates("date", gaps=True)
    dated = ~np.isnat(days)
    if np.unique(days[dated]).size <= 1:
        return days[dated][0].item() if dated.any() else None
    dfs = table.numbers("df", POSITIVE, np.nan)
    for row in np.flatnonzero(dated == np.isnan(dfs)).tolist():
        raise InputError("give both a date and its df", argument=table.place(row, "df"))
    order = np.argsort(days[dated])
    days, dfs = days[dated][order], dfs[dated][order]
    if dfs[0] != 1:
        remedy = "start it with the valuation date and a df of 1"
        raise InputError(f"its first df is {dfs[0]:g}", argument=cells.name, remedy=remedy)
    require(days[1:] > days[:-1], f"{cells.name}: {{}} is repeated", days[1:])
    if "t" in table:
        curve_of(table, extrapolate)  # refuses zero rates that were changed without df

    today, index = valuation_day(days[0].item()), _first_text(table, "index")
    discounted_on = _first_text(table, "discounted_on")
    return DatedCurve(
        today,
        Curve(years_between(today, days[1:]), dfs[1:], extrapolate=extrapolate),
        cells.name,
        read_index(Cells.of(f"{cells.name} index", index)) if index else None,
        "" if discounted_on == _ITSELF else discounted_on,
    )


def _first_text(table: InputTable, name: str) -> str:
    return next(filter(None, table.texts(name)), "") if name in table else ""


def read_market(
    curve: Cells, index: Cells, discount_curve: Cells, fixings: Cells, options: Options
) -> Market:
    """The formula must accept `MARKET_OPTIONS`."""
    today = options[VALUATION_DATE]
    projection = discount = read_dated_curve(curve, options, today)
    if today is not None and projection.today != valuation_day(today):
        raise InputError(f"curve: it is of {projection.today}, but valuation_date is {today}")
    if not discount_curve.is_empty:
        discount = read_dated_curve(discount_curve, options, today)
    elif projection.discounted_on:
        problem = f"it is empty, but curve was built on {projection.discounted_on}"
        raise InputError(problem, argument=discount_curve.name, remedy="give that curve")
    market = Market(read_index(index), projection, discount, read_fixings(fixings))
    built_on = projection.discounted_on
    if discount.index and built_on not in ("", _UNNAMED, discount.index.name):
        warn(
            f"{discount.label}: it is of {discount.index.name}, but curve was built on {built_on}; "
            "give that curve, or build curve on this one"
        )
    days, rates = market.fixings.days, market.fixings.rates
    is_recent = (days <= market.today) & (days > market.today - _A_YEAR)
    check_level(fixings, rates[is_recent], projection.curve)
    return market


def read_fixings(cells: Cells) -> Fixings:
    """Two columns, dates and rates. A gap among the rates drops its date."""
    if cells.is_empty or (cells.is_single and cells.single() == 0):  # Calc's empty cell
        return NO_FIXINGS
    dates, rates = two_columns(cells, "dates", "rates")
    values = rates.with_blank_gaps().line(RATE)
    given = ~np.isnan(values)
    if not given.any():
        return NO_FIXINGS
    rows = [row if is_given else (None,) for row, is_given in zip(dates.rows, given, strict=True)]
    ordinals = dates.with_rows(rows).day_grid().ravel()
    for row in np.flatnonzero(given & np.isnan(ordinals)).tolist():
        raise dates.refuse(row, "a date")
    return Fixings(to_days(ordinals[given]), values[given])


def check_level(cells: Cells, rates: Floats, curve: Curve) -> None:
    """Strikes and recent fixings in the wrong units lie far from the curve."""
    level = float(curve.zero(min(1.0, curve.times[-1])))
    rates = rates[np.abs(rates) <= RATE.high]  # neither blank nor ATM
    if cells.percent is None and (is_far := np.abs(rates - level) > _FAR_FROM_CURVE).any():
        warn(
            f"{cells.name}: rates such as {rates[is_far][0]:.0%} look like per cent read as "
            f"decimals; {advice('units', 'percent')}, or {advice('units', 'decimal')} if they "
            "are right"
        )
    largest = np.abs(rates).max(initial=0)
    is_tiny = cells.percent and 0 < largest < min(_TINY_RATE, abs(level) / 10)
    if is_tiny and not any(isinstance(cell, str) and has_own_unit(cell) for cell in cells.flat):
        typed = f"{100 * largest:g}"
        warn(
            f"{cells.name}: {typed} is read as {typed}%, far below the curve; multiply it by 100, "
            f'or write "{typed}%" if it is right'
        )


def read_curve_quotes(
    cells: Cells, curve: DatedCurve, traded: Index
) -> tuple[MarketQuotes, Floats]:
    """The quotes in a table of MARKET_CURVE, and the tenors that it left out."""
    table = None if cells.is_single else range_table(cells, MARKET_COLUMNS)
    if table is None or curve.index is None:
        remedy = "give the whole table of MARKET_CURVE"
        raise InputError("it holds no quotes", argument=cells.name, remedy=remedy)
    tenors, rates = table.numbers("tenor", TENOR, np.nan), table.numbers("quote", _QUOTE, np.nan)
    listed, quoted = ~np.isnan(tenors), ~np.isnan(tenors + rates)
    if not quoted.any():
        raise InputError("it holds no quotes", argument=cells.name)
    order = np.argsort(tenors[quoted])
    index = replace(curve.index, holidays=traded.holidays)
    quotes = MarketQuotes(index, curve.today, tenors[quoted][order], rates[quoted][order])
    return quotes, tenors[listed & ~quoted]
