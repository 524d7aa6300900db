"""The regulator's curves and shocks for Solvency II."""

from dataclasses import replace
from datetime import date

import numpy as np

from curvesheet.core.arrays import BASIS_POINT
from curvesheet.core.curves.curve import Curve
from curvesheet.core.curves.quotes import Quotes
from curvesheet.core.curves.smith_wilson import SmithWilson, fit_smith_wilson
from curvesheet.core.curves.smoothing_point import (
    ALPHA,
    EURO_FSP,
    PHASE_IN_YEARS,
    SmoothingPointFit,
    fit_smoothing_point,
    is_from_smoothing_point,
    phased_alpha,
)
from curvesheet.core.curves.standard_shocks import DIRECTIONS, NEW_RULES_APPLY, shocked_curve
from curvesheet.core.errors import InputError
from curvesheet.core.notes import warn
from curvesheet.core.schedule import SAME_TIME, require_distinct
from curvesheet.udfs.cells.curves import CURVE_OPTIONS, FLAT_HORIZON, curve_table, read_curve
from curvesheet.udfs.cells.kinds import NOT_NEGATIVE, POSITIVE, RATE, TENOR, Kind, whole_number
from curvesheet.udfs.cells.options import (
    Option,
    Options,
    accepts,
    date_option,
    flag_option,
    number_option,
    optional_number,
)
from curvesheet.udfs.cells.quotes import QUOTE_OPTIONS, SCREEN, STEP, read_quotes
from curvesheet.udfs.cells.ranges import Cells, default
from curvesheet.udfs.cells.results import Report, Table
from curvesheet.udfs.cells.tables import parallel, two_columns
from curvesheet.udfs.registry import formula
from curvesheet.udfs.samples import Sample

ADJUSTMENT = Kind(
    "a spread between -0.05 and 0.05", -0.05, 0.05, hint="write 10 bp as 0.001 or 10bp"
)
UFR = replace(RATE, decimal_up_to=0.2)
CRA = number_option("cra", 0.0, ADJUSTMENT, "Credit risk adjustment, taken off the quotes: 10bp.")
VA = number_option("va", 0.0, ADJUSTMENT, "Volatility adjustment, added to the liquid zero rates.")
LLP = optional_number("llp", TENOR, "Last liquid point: leave out longer quotes.")
CONVERGENCE = optional_number(
    "convergence",
    TENOR,
    "Convergence point, in years from today; by default 40 past the last quote, and at least 60. "
    "EIOPA's files give the period past the last liquid point instead.",
)
ROUNDED = flag_option("rounded", "Round the shocked rates to five decimals, as EIOPA does.")
SHOCK: Option[str | None] = Option(
    "shock", None, "The interest-rate shock of 2027: up or down.", lambda c: c.choice(DIRECTIONS)
)
FORWARD_VA = replace(VA, help="Volatility adjustment, added to the forwards up to the FSP.")
PHASE_IN = optional_number(
    "phase_in",
    replace(whole_number(PHASE_IN_YEARS[0], 2100), expected="a year from 2027 on"),
    "The year of the valuation, if alpha is phased in: from 0.20 in 2027 to 0.11 in 2032.",
)
SHOCK_DATE = date_option("valuation_date", "Gives a warning if these shocks no longer apply on it.")
SW_OPTIONS = (CRA, VA, LLP, CONVERGENCE, SCREEN, *QUOTE_OPTIONS)

_EUR_BP = "-61.5 -57.5 -53.5 -48.5 -42.5 -37.5 -31.45 -24.5 -18.5 -12.5 -7.11 -1.9 11.1 21.5"
EUR = {
    "tenors": Sample(
        "eur_tenors", "1 to 12, 15 and 20 years.", lambda: [[t] for t in (*range(1, 13), 15, 20)]
    ),
    "rates": Sample(
        "eur_rates",
        "EIOPA's euro swap rates of August 2021 at those tenors, after the credit risk adjustment.",
        lambda: [[float(quote) / 10_000] for quote in _EUR_BP.split()],
    ),
}


@formula("Solvency II", **EUR, ufr=0.036, horizon=60)
def SW_CURVE(
    tenors: Cells,
    rates: Cells,
    ufr: Cells,
    alpha: Cells = default(),
    horizon: Cells = default(150),
    options: Options = accepts(STEP, *SW_OPTIONS),
) -> Table:
    """A Smith-Wilson curve by EIOPA's rules, as a curve table.

    The last quote is the last liquid point. EIOPA's published rates are zero rates: set
    `quotes=zero` for them.

    Args:
        alpha: Speed of convergence. If left out, the smallest from 0.05 that brings the forward
            within 1 bp of the UFR at the convergence point.
    """
    speed = None if alpha.is_empty else alpha.number(POSITIVE)
    quotes = _annual_quotes(tenors, rates, options)
    model = _smith_wilson(quotes, ufr, speed, options)
    return curve_table(model.curve(horizon.number(TENOR), options[STEP]))


@formula("Solvency II", **EUR, ufr=0.036)
def SW_PARAMS(
    tenors: Cells,
    rates: Cells,
    ufr: Cells,
    output: Cells = default(),
    options: Options = accepts(*SW_OPTIONS),
) -> Report:
    """The alpha that EIOPA's rule gives for SW_CURVE, as a report.

    `gap_bp` is the distance from the forward at the convergence point to the UFR.
    """
    quotes = _annual_quotes(tenors, rates, options)
    model = _smith_wilson(quotes, ufr, None, options)
    values = {
        "alpha": model.alpha,
        "llp": model.quotes.tenors[-1],
        "convergence": model.convergence,
        "gap_bp": model.gap / BASIS_POINT,
    }
    return Report(values, (), output)


@formula("Solvency II", **EUR, ufr=0.036, horizon=60)
def FSP_CURVE(
    tenors: Cells,
    rates: Cells,
    ufr: Cells,
    alpha: Cells = default(ALPHA),
    horizon: Cells = default(150),
    fsp: Cells = default(EURO_FSP),
    llfr_weights: Cells = default(),
    options: Options = accepts(CRA, SHOCK, FORWARD_VA, PHASE_IN, STEP, SCREEN, *QUOTE_OPTIONS),
) -> Table:
    """The Solvency II curve from 2027, extrapolated from a first smoothing point.

    It starts with the arguments of `SW_CURVE`, so that the two are easy to compare. Options add
    the interest-rate shock, the volatility adjustment and the phase-in, which are
    [second hand](../methods/solvency.md#what-was-read-at-first-hand).

    Args:
        alpha: Speed of convergence: 0.11, or 0.4 for the Swedish krona. phase_in raises it.
    """
    quotes = _annual_quotes(tenors, rates, options)
    fit = _smoothing_point(quotes, fsp, llfr_weights, options)
    speed = alpha.number(POSITIVE)
    if (year := options[PHASE_IN]) is not None:
        speed = phased_alpha(speed, int(year))
    terms = ufr.number(UFR), speed, horizon.number(TENOR), options[STEP]
    return curve_table(fit.curve(*terms, options[SHOCK], options[FORWARD_VA]))


@formula("Solvency II", **EUR, fsp=15, llfr_weights=[[15, 0.4], [20, 0.6]])
def FSP_PARAMS(
    tenors: Cells,
    rates: Cells,
    fsp: Cells = default(EURO_FSP),
    llfr_weights: Cells = default(),
    output: Cells = default(),
    options: Options = accepts(CRA, SHOCK, FORWARD_VA, SCREEN, *QUOTE_OPTIONS),
) -> Report:
    """The last liquid forward rate behind FSP_CURVE, continuously compounded, as a report."""
    quotes = _annual_quotes(tenors, rates, options)
    fit = _smoothing_point(quotes, fsp, llfr_weights, options)
    llfr = fit.adjusted_llfr(options[SHOCK], options[FORWARD_VA])
    return Report({"llfr": llfr, "fsp": fit.fsp}, (), output)


@formula("Solvency II", curve=[[1, 0.01], [10, 0.03], [30, 0.035]], direction="up")
def SHOCKED_CURVE(
    curve: Cells,
    direction: Cells,
    va_curve: Cells = default(),
    options: Options = accepts(ROUNDED, SHOCK_DATE, *CURVE_OPTIONS),
) -> Table:
    """A curve after the interest-rate shock in force until 29 January 2027, as a curve table.

    These shocks are relative: rates rise by at least one percentage point, and negative rates do
    not fall. The result has a row for each year, and for each row of `curve`. For later dates use
    the option `shock` of `FSP_CURVE`. A later date gives a warning, and so does an unrounded
    `FSP_CURVE`.

    Args:
        curve: The basic risk-free curve, without the volatility adjustment.
        direction: up or down.
        va_curve: The curve with the volatility adjustment, to keep that adjustment unshocked.
    """
    with_va = None if va_curve.is_empty else read_curve(va_curve, options)
    basic = read_curve(curve, options)
    basic.require_same_date(with_va or basic, va_curve.name)
    _warn_of_new_rules(basic, options[SHOCK_DATE] or basic.valuation_date)
    horizon = FLAT_HORIZON if curve.is_single else None
    shock = direction.choice(DIRECTIONS)
    return curve_table(shocked_curve(basic, shock, with_va, horizon, options[ROUNDED]))


def _warn_of_new_rules(basic: Curve, day: date | None) -> None:
    rules = "these shocks apply until 29 January 2027"
    remedy = "for the later ones use FSP_CURVE with the option shock"
    if is_from_smoothing_point(basic):
        warn(f"{rules}, but the curve is extrapolated by the rules that follow them; {remedy}")
    elif day and day >= NEW_RULES_APPLY:
        warn(f"{rules}, but the valuation date is {day}; {remedy}")


def _annual_quotes(tenors: Cells, rates: Cells, options: Options) -> Quotes:
    return read_quotes(tenors, rates, default("30/360"), default(), options)


def _smith_wilson(quotes: Quotes, ufr: Cells, alpha: float | None, options: Options) -> SmithWilson:
    llp = options[LLP]
    if llp is not None:
        if not np.abs(quotes.tenors - llp).min() < SAME_TIME:
            raise InputError(f"option llp: there is no quote at {llp:g} years; give a quoted tenor")
        quotes = quotes.only(quotes.tenors < llp + SAME_TIME)
    adjustments = options[CRA], options[VA], options[CONVERGENCE]
    return fit_smith_wilson(quotes, ufr.number(UFR), alpha, *adjustments)


def _smoothing_point(
    quotes: Quotes, fsp: Cells, llfr_weights: Cells, options: Options
) -> SmoothingPointFit:
    weights = None
    if not llfr_weights.is_empty:
        years, shares = two_columns(llfr_weights, "tenors", "weights")
        weighted, values = parallel((years, TENOR), (shares, NOT_NEGATIVE), gaps=True)
        require_distinct(weighted, llfr_weights.name, "tenor")
        weights = dict(zip(weighted, values, strict=True))
    return fit_smoothing_point(quotes, fsp.number(TENOR), weights, options[CRA])
