"""Swaption prices from quoted volatilities, and back."""

from functools import partial

import numpy as np

from curvesheet.core.arrays import Floats
from curvesheet.core.errors import require
from curvesheet.core.instruments.black import BACHELIER, BLACK, VolModel, warn_if_normal
from curvesheet.core.instruments.swaptions import Swaptions
from curvesheet.udfs.cells.curves import CURVE_OPTIONS, read_curve
from curvesheet.udfs.cells.kinds import LOGNORMAL_VOL, NORMAL_VOL_ON_RATE, NUMBER, VOL_KINDS
from curvesheet.udfs.cells.options import FREQUENCY, Options, accepts
from curvesheet.udfs.cells.ranges import Cells, default
from curvesheet.udfs.cells.results import Values
from curvesheet.udfs.cells.swaptions import (
    SHIFT,
    SWAP_SIDE,
    VOL_TYPE,
    broadcast_swaptions,
    read_vol_model,
)
from curvesheet.udfs.registry import formula

TRADE = {"curve": 0.04, "expiry": 5, "tenor": 10, "strike": "ATM", "notional": 100_000}


@formula("Swaptions", **TRADE, vol=0.2)
def BLACK_SWAPTION(
    curve: Cells,
    expiry: Cells,
    tenor: Cells,
    strike: Cells,
    vol: Cells,
    side: Cells = default("payer"),
    notional: Cells = default(1),
    options: Options = accepts(SHIFT, FREQUENCY, *CURVE_OPTIONS),
) -> Values:
    """The price of a European swaption by Black's formula.

    Any argument but the curve may be a range: a column of expiries against a row of tenors gives
    a grid. For rates near or below 0, set `shift` or use `BACHELIER_SWAPTION`.
    """
    model = VolModel(shift=options[SHIFT]) if options[SHIFT] else BLACK

    def price(swaptions: Swaptions, vols: Floats, sides: Floats) -> Floats:
        warn_if_normal(vols, "use BACHELIER_SWAPTION")
        return swaptions.price(vols, sides, model)

    trade, terms = (expiry, tenor, strike, notional), [(vol, LOGNORMAL_VOL), (side, SWAP_SIDE)]
    return broadcast_swaptions(price, read_curve(curve, options), trade, terms, options)


@formula("Swaptions", **TRADE, vol=0.0075)
def BACHELIER_SWAPTION(
    curve: Cells,
    expiry: Cells,
    tenor: Cells,
    strike: Cells,
    vol: Cells,
    side: Cells = default("payer"),
    notional: Cells = default(1),
    options: Options = accepts(FREQUENCY, *CURVE_OPTIONS),
) -> Values:
    """The price of a European swaption by Bachelier's normal formula, for rates of any sign.

    Args:
        vol: The normal volatility, such as 0.0075 for 75 bp.
    """
    price = partial(Swaptions.price, model=BACHELIER)
    trade, terms = (expiry, tenor, strike, notional), [(vol, NORMAL_VOL_ON_RATE), (side, SWAP_SIDE)]
    return broadcast_swaptions(price, read_curve(curve, options), trade, terms, options)


@formula("Swaptions", **TRADE, price=4718)
def SWAPTION_VOL(
    curve: Cells,
    expiry: Cells,
    tenor: Cells,
    strike: Cells,
    price: Cells,
    side: Cells = default("payer"),
    notional: Cells = default(1),
    options: Options = accepts(VOL_TYPE, SHIFT, FREQUENCY, *CURVE_OPTIONS),
) -> Values:
    """The volatility that a swaption's price implies; 0 for a price equal to the intrinsic value.

    Args:
        price: The swaption's price, for the given notional.
    """
    model = read_vol_model(options)

    def implied(swaptions: Swaptions, prices: Floats, sides: Floats, notionals: Floats) -> Floats:
        require(notionals != 0, "notional: a price for a notional of 0 implies no volatility")
        vols = swaptions.implied_vol(prices / notionals, sides, model)
        highest = np.maximum(VOL_KINDS[model.vol_type].high, swaptions.forward)
        require(
            vols <= highest * (1 + 1e-9),
            "price: it implies a volatility of {:.4g}, past any market; check the notional",
            vols,
        )
        return vols

    # The notional divides the price here, and must not scale the result.
    trade = expiry, tenor, strike, default(1)
    terms = (price, NUMBER), (side, SWAP_SIDE), (notional, NUMBER)
    return broadcast_swaptions(implied, read_curve(curve, options), trade, terms, options)
