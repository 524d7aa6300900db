"""Curves and prices as the market states them: with dates, conventions and two curves."""

from collections.abc import Callable
from functools import partial
from typing import cast

import numpy as np

from curvesheet.core.arrays import Floats
from curvesheet.core.curves.quotes import Quotes
from curvesheet.core.market.building import MarketQuotes
from curvesheet.core.market.curves import valuation_day
from curvesheet.core.market.legs import Market
from curvesheet.core.market.trades import (
    Trades,
    par_rates,
    price_caps,
    price_fras,
    price_swaps,
    price_swaptions,
    swap_legs,
)
from curvesheet.udfs.cells.broadcast import broadcast
from curvesheet.udfs.cells.curves import CURVE_OPTIONS
from curvesheet.udfs.cells.kinds import NUMBER, TENOR, Kind
from curvesheet.udfs.cells.market_conventions import HEADER, convention_rows, read_index
from curvesheet.udfs.cells.market_curves import (
    MARKET_OPTIONS,
    check_level,
    market_curve_table,
    read_dated_curve,
    read_market,
)
from curvesheet.udfs.cells.market_trades import (
    DATE_OR_TENOR,
    START,
    checked_vols,
    read_vol_type,
    refuse_empty_start,
    trades_of,
)
from curvesheet.udfs.cells.options import Options, accepts
from curvesheet.udfs.cells.quotes import SCREEN, read_tenors_and_rates, screened
from curvesheet.udfs.cells.ranges import Cells, default
from curvesheet.udfs.cells.results import Rows, Table, Values
from curvesheet.udfs.cells.shared_help import with_help
from curvesheet.udfs.cells.swaptions import SHIFT, STRIKE, SWAP_SIDE
from curvesheet.udfs.formulas.instruments import CAP_SIDE
from curvesheet.udfs.registry import FORMULAS, formula
from curvesheet.udfs.samples import Sample

CATEGORY = "Market"
market_help = with_help(
    curve="The MARKET_CURVE of the index, or a table headed date and df. Any other curve needs "
    "the option valuation_date.",
    index="ESTR, EURIBOR3M, EURIBOR6M, PRIBOR3M, PRIBOR6M, CZEONIA, SOFR or SONIA; such a name "
    'with changes, as in "EURIBOR6M; fixed_frequency=2"; or a table like MARKET_CONVENTIONS.',
    start='The first day, as a date, as "spot", or as a tenor from the spot date such as 5Y.',
    end="The last day, as a date before it moves to a business day, or as a tenor from the start.",
    fixed_rate='The fixed rate, or "ATM" for the par rate.',
    discount_curve="The curve that discounts, if that is another one. It must be of the same date.",
    fixings="Two columns: past fixing dates of the index, and their rates.",
    vol="The volatility: 0.2 for a lognormal 20%, or 0.0075 for a normal 75 bp.",
    vol_type="normal (Bachelier) or lognormal (Black).",
)

_QUOTES = {
    "valuation_date": "2024-03-15",
    "index": "EURIBOR6M",
    "tenors": [["6M", "2Y", "5Y", "10Y"]],
    "rates": [[0.039, 0.032, 0.028, 0.027]],
}
_CURVE = Sample(
    "euribor_curve",
    "The table of MARKET_CURVE's example, from illustrative quotes of 15 March 2024.",
    lambda: cast(Rows, FORMULAS["MARKET_CURVE"](**_QUOTES)),
)
EXAMPLE = {"curve": _CURVE, "index": "EURIBOR6M", "notional": 1_000_000}

_SWAP_OUTPUTS: dict[str, Callable[[Market, Trades, Floats], Floats]] = {
    "value": lambda market, trades, size: size * price_swaps(market, trades).value,
    "par_rate": lambda market, trades, _: par_rates(swap_legs(market, trades)),
    "annuity": lambda market, trades, size: size * swap_legs(market, trades).annuity,
    "fixed_leg": lambda market, trades, size: (
        size * price_swaps(market, trades).leg_values["fixed"]
    ),
    "floating_leg": lambda market, trades, size: (
        size * price_swaps(market, trades).leg_values["floating"]
    ),
}


@formula(CATEGORY, index="EURIBOR6M")
@market_help
def MARKET_CONVENTIONS(index: Cells, options: Options = accepts()) -> Table:
    """The conventions of swaps on an index, as a table. An edited copy can stand for any `index`.

    Add a row `holiday` for each further day on which the market is closed.
    [The manual](../market.md#conventions) explains each row.
    """
    return Table(HEADER, convention_rows(read_index(index)))


@formula(CATEGORY, **_QUOTES)
@market_help
def MARKET_CURVE(
    valuation_date: Cells,
    index: Cells,
    tenors: Cells,
    rates: Cells,
    discount_curve: Cells = default(),
    options: Options = accepts(SCREEN, *CURVE_OPTIONS),
) -> Table:
    """A curve with dates that reprices a deposit and swaps on an index, as a curve table.

    It has a row for the valuation date and for each quote's last payment. Between them the
    logarithm of `df` is linear in days. Every formula that takes a `curve` reads it.

    Args:
        valuation_date: The date of the quotes.
        tenors: Such as 1W, 6M or 10Y. The index's own tenor (1D for an overnight rate) is a
            deposit, and longer ones are swaps from the spot date.
        rates: The quotes, in the conventions of the index. A blank drops its tenor.
    """
    today, conventions = valuation_date.day(), read_index(index)
    kept = screened(Quotes(*read_tenors_and_rates(tenors, rates)), options)
    quotes = MarketQuotes(conventions, valuation_day(today), kept.tenors, kept.rates)
    discount = None if discount_curve.is_empty else read_dated_curve(discount_curve, options, today)
    left_out = np.setdiff1d(tenors.vector(TENOR), kept.tenors)
    return market_curve_table(quotes, quotes.curve(discount), discount, left_out)


@formula(
    CATEGORY,
    **EXAMPLE,
    start="2022-06-15",
    end="2032-06-15",
    fixed_rate=0.02,
    fixings=[["2023-12-13", 0.039]],
)
@market_help
def MARKET_SWAP(
    curve: Cells,
    index: Cells,
    start: Cells,
    end: Cells,
    fixed_rate: Cells,
    side: Cells = default("payer"),
    notional: Cells = default(1),
    discount_curve: Cells = default(),
    fixings: Cells = default(),
    output: Cells = default("value"),
    options: Options = accepts(*MARKET_OPTIONS),
) -> Values:
    """The value of a swap with dates, on two curves. It may have begun already.

    The value includes accrued interest, but no payment that is due on the valuation date.

    Args:
        output: value, par_rate, annuity, fixed_leg or floating_leg.
    """
    market = read_market(curve, index, discount_curve, fixings, options)
    figure = _SWAP_OUTPUTS[output.choice(_SWAP_OUTPUTS)]
    trade = (start, START), end, fixed_rate, (side, SWAP_SIDE), notional
    return _broadcast_trades(partial(figure, market), market, *trade)


@formula(CATEGORY, **EXAMPLE, start="3M", end="6M", fixed_rate=0.035)
@market_help
def MARKET_FRA(
    curve: Cells,
    index: Cells,
    start: Cells,
    end: Cells,
    fixed_rate: Cells,
    side: Cells = default("payer"),
    notional: Cells = default(1),
    discount_curve: Cells = default(),
    fixings: Cells = default(),
    options: Options = accepts(*MARKET_OPTIONS),
) -> Values:
    """The value of a forward rate agreement with dates, on two curves. Its buyer is the payer.

    It settles at the start of its period, which must be as long as the index. A 3×9 FRA on a
    6-month rate has start 3M and end 6M.
    """
    market = read_market(curve, index, discount_curve, fixings, options)

    def value(trades: Trades, size: Floats) -> Floats:
        return size * price_fras(market, trades).value

    trade = (start, START), end, fixed_rate, (side, SWAP_SIDE), notional
    return _broadcast_trades(value, market, *trade)


@formula(CATEGORY, **EXAMPLE, start="6M", end="54M", strike=0.03, vol=0.008, vol_type="normal")
@market_help
def MARKET_CAP(
    curve: Cells,
    index: Cells,
    start: Cells,
    end: Cells,
    strike: Cells,
    vol: Cells,
    vol_type: Cells,
    side: Cells = default("cap"),
    notional: Cells = default(1),
    discount_curve: Cells = default(),
    fixings: Cells = default(),
    options: Options = accepts(SHIFT, *MARKET_OPTIONS),
) -> Values:
    """The price of a cap or floor with dates, on two curves, with one volatility for all periods.

    Every period from `start` on counts. The market's 5-year cap on a 6-month rate leaves out the
    period fixed today: it has start 6M and end 54M.

    Args:
        strike: The strike, or "ATM" for the rate at which cap and floor cost the same.
        side: cap or floor.
    """
    market = read_market(curve, index, discount_curve, fixings, options)
    model, vol_kind = read_vol_type(vol_type, options)

    def price(trades: Trades, size: Floats, vols: Floats) -> Floats:
        return size * price_caps(market, trades, checked_vols(vols, model), model).value

    trade = (start, START), end, strike, (side, CAP_SIDE), notional
    return _broadcast_trades(price, market, *trade, (vol, vol_kind))


@formula(CATEGORY, **EXAMPLE, expiry="2Y", tenor="5Y", strike="ATM", vol=0.008, vol_type="normal")
@market_help
def MARKET_SWAPTION(
    curve: Cells,
    index: Cells,
    expiry: Cells,
    tenor: Cells,
    strike: Cells,
    vol: Cells,
    vol_type: Cells,
    side: Cells = default("payer"),
    notional: Cells = default(1),
    discount_curve: Cells = default(),
    options: Options = accepts(SHIFT, *MARKET_OPTIONS),
) -> Values:
    """The price of a European swaption with dates, on two curves, settled physically.

    The swap starts on the spot date of the expiry. To fit a model to these prices, give them to
    `HW_CALIBRATE` with `prices=TRUE`.

    Args:
        expiry: The day of exercise, as a date or as a tenor from the valuation date.
        tenor: The length of the swap, such as 10Y, or its last day.
    """
    market = read_market(curve, index, discount_curve, default(), options)
    model, vol_kind = read_vol_type(vol_type, options)

    def price(trades: Trades, size: Floats, vols: Floats) -> Floats:
        return size * price_swaptions(market, trades, checked_vols(vols, model), model).value

    trade = (expiry, DATE_OR_TENOR), tenor, strike, (side, SWAP_SIDE), notional
    return _broadcast_trades(price, market, *trade, (vol, vol_kind))


def _broadcast_trades(
    price: Callable[..., Floats],
    market: Market,
    start: tuple[Cells, Kind],
    end: Cells,
    strike: Cells,
    side: tuple[Cells, Kind],
    notional: Cells,
    *more: tuple[Cells, Kind],
) -> Values:
    """As `broadcast`. `price` takes the `Trades`, the notionals and then the arrays of `more`."""
    refuse_empty_start(start[0], end)
    check_level(strike, strike.grid(STRIKE), market.projection.curve)

    def priced(first: Floats, last: Floats, rate: Floats, *rest: Floats) -> Floats:
        *further, sides, size = rest
        return price(trades_of(first, last, rate, sides), size, *further)

    terms = (strike, STRIKE), *more, side, (notional, NUMBER)
    return broadcast(priced, start, (end, DATE_OR_TENOR), *terms)
