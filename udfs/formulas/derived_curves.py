"""Curves made from another, as IFRS 17 needs them."""

import numpy as np

from curvesheet.core.arrays import Floats, floats
from curvesheet.core.curves.curve import Curve
from curvesheet.core.curves.derived import rolled_forward, with_spread
from curvesheet.core.schedule import require_distinct
from curvesheet.udfs.cells.curves import CURVE_OPTIONS, FLAT_HORIZON, curve_table, read_curve
from curvesheet.udfs.cells.kinds import TENOR, TIME, rate_kind
from curvesheet.udfs.cells.options import Options, accepts
from curvesheet.udfs.cells.ranges import Cells, default
from curvesheet.udfs.cells.results import Table
from curvesheet.udfs.cells.tables import parallel, two_columns
from curvesheet.udfs.formulas.curve_readings import ZEROS
from curvesheet.udfs.registry import formula

SPREAD = rate_kind("a spread between -0.1 and 0.1", -0.1, 0.1)


@formula("Curves", curve=ZEROS, spread=[[1, 0.002], [10, 0.005]])
def SPREAD_CURVE(
    curve: Cells,
    spread: Cells,
    horizon: Cells = default(),
    options: Options = accepts(*CURVE_OPTIONS),
) -> Table:
    """A curve with a spread, such as an illiquidity premium, on its zero rates, as a curve table.

    The spread is added to the annually compounded rates. It is linear between its terms, and flat
    before the first and after the last. The result has a row for each year, each row of `curve`
    and each term.

    Args:
        spread: One spread, such as 0.005 or 50bp, or two columns: terms in years, and spreads.
        horizon: The last time of the result. By default that of the curve, or 150 for a flat rate.
    """
    base = read_curve(curve, options)
    last = _last_time(base, curve) if horizon.is_empty else horizon.number(TENOR)
    return curve_table(with_spread(base, *_spreads_by_term(spread), last))


@formula("Curves", curve=ZEROS, elapsed=2)
def ROLLED_CURVE(
    curve: Cells,
    elapsed: Cells,
    horizon: Cells = default(),
    options: Options = accepts(*CURVE_OPTIONS),
) -> Table:
    """A locked-in curve some years later, with its forward rates unchanged, as a curve table.

    Its discount factor at t is df(elapsed + t) / df(elapsed). The result has a row for each year,
    and for each later row of `curve`. It has no date.

    Args:
        curve: The curve as it was locked in.
        elapsed: The time since then, in years or as text such as 18M.
        horizon: The last time of the result, counted from the later day. By default the curve's
            end, where a flat rate ends at 150 years.
    """
    locked, years = read_curve(curve, options), elapsed.number(TIME)
    last = _last_time(locked, curve) - years if horizon.is_empty else horizon.number(TENOR)
    return curve_table(rolled_forward(locked, years, last))


def _last_time(curve: Curve, cells: Cells) -> float:
    return FLAT_HORIZON if cells.is_single else float(curve.times[-1])


def _spreads_by_term(cells: Cells) -> tuple[Floats, Floats]:
    if cells.is_single:
        return floats([0]), floats([cells.number(SPREAD)])
    years, rates = two_columns(cells, "terms", "spreads")
    terms, spreads = parallel((years, TIME), (rates, SPREAD))
    require_distinct(terms, cells.name, "the term")
    order = np.argsort(terms)
    return terms[order], spreads[order]
