"""The tables of an economy: its factors, their curves and their correlations."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from curvesheet.core.arrays import Floats
from curvesheet.core.curves.curve import Curve
from curvesheet.core.errors import InputError
from curvesheet.core.limits import require_within
from curvesheet.core.models.economy import MAX_FACTORS, Economy
from curvesheet.core.models.factors import INDEX, KINDS, MAX_VOL, Factor, require_factor_name
from curvesheet.core.models.hull_white import A_RANGE, MAX_SIGMA, HullWhite
from curvesheet.core.models.implied_vols import fit_implied_vols
from curvesheet.core.models.interfaces import GaussianModel
from curvesheet.core.schedule import require_distinct
from curvesheet.udfs.cells.columns import (
    InputTable,
    RangeTable,
    first_filled_row,
    headed_table,
    match_columns,
)
from curvesheet.udfs.cells.curves import TIME_NAMES, warn_of_per_cent
from curvesheet.udfs.cells.headings import column_name
from curvesheet.udfs.cells.kinds import RATE, TIME, Kind, rate_kind
from curvesheet.udfs.cells.ranges import Cells, is_blank, nearest, show
from curvesheet.udfs.cells.tables import refuse_error_values
from curvesheet.udfs.cells.text import is_gap

FACTOR_HEADINGS = ("name", "kind", "vol", "a", "sigma")
FACTOR_COLUMNS = ("name", "kind")
FACTOR_CURVE_COLUMNS = (TIME_NAMES,)
PAIR_HEADINGS = ("first", "second", "correlation")
CORRELATION_FORMS = "give rows of two labels and a number, or a matrix with labels down and across"

_VOL = replace(
    rate_kind(f"a volatility between 0 and {MAX_VOL:g}", 0, MAX_VOL), hint="write 20% as 0.2"
)
_IMPLIED_VOL = replace(_VOL, decimal_up_to=0.5)
_SIGMA = rate_kind(f"a sigma between 0 and {MAX_SIGMA:g}", 0, MAX_SIGMA)
_SPEED = Kind("a mean reversion between {:g} and {:g}".format(*A_RANGE), *A_RANGE)
_CORRELATION = Kind("a correlation between -1 and 1", -1, 1, hint="write 30% as 0.3")


def economy_of(
    rates: GaussianModel,
    factors: InputTable,
    correlations: InputTable | None,
    curves: InputTable | None,
    extrapolate: bool,
) -> Economy:
    economy = Economy(rates, _factors_of(factors, curves, extrapolate))
    if correlations:
        economy = replace(economy, correlations=_pairs_of(correlations, economy.labels))
    if curves:
        used = [curves.first_of(TIME_NAMES)]
        for factor in economy.factors:
            if factor.rates:
                used.append(factor.name.lower())
            if (heading := _implied_heading(factor.name)) in curves:
                used.append(heading)
                economy = fit_implied_vols(
                    economy, factor.name, *_by_time(curves, heading, _IMPLIED_VOL)
                )
        curves.warn_of_unused(used)
    return economy


def _implied_heading(name: str) -> str:
    return f"{name.lower()}_vol"


def _factors_of(table: InputTable, curves: InputTable | None, extrapolate: bool) -> list[Factor]:
    require_within(table.label, len(table), MAX_FACTORS, "use fewer factors")
    columns = match_columns(table, FACTOR_HEADINGS, FACTOR_COLUMNS, {"volatility": "vol"}, {})
    vols = table.numbers(columns.get("vol", "vol"), _VOL, np.nan)
    speeds, sigmas = table.numbers("a", _SPEED, np.nan), table.numbers("sigma", _SIGMA, np.nan)
    factors = []
    for row, (text, word) in enumerate(zip(table.texts("name"), table.texts("kind"), strict=True)):
        name = "_".join(text.replace("-", " ").split())
        require_factor_name(name)
        kind = Cells.of(table.place(row, "kind"), word).choice(KINDS)
        is_fitted = curves is not None and _implied_heading(name) in curves
        if is_fitted != np.isnan(vols[row]):
            raise InputError(
                f"{name} needs a vol here or a column {name}_vol of implied volatilities among "
                "the factor curves",
                argument=table.place(row, "vol"),
                remedy="give just one",
            )
        own_rates = None
        for heading, value in (("a", speeds[row]), ("sigma", sigmas[row])):
            if kind == INDEX and np.nan_to_num(value):
                problem = "an index has no rate of its own"
                raise InputError(problem, argument=table.place(row, heading), remedy="clear it")
            if kind != INDEX and np.isnan(value):
                problem = f"the rate of {name} needs its {heading}"
                raise InputError(problem, argument=table.place(row, heading), remedy="fill it in")
        if kind != INDEX:
            own_rates = HullWhite(_curve_of(curves, name, extrapolate), speeds[row], sigmas[row])
        factors.append(Factor(name, kind, 0.0 if is_fitted else vols[row], own_rates))
    return factors


def _curve_of(curves: InputTable | None, name: str, extrapolate: bool) -> Curve:
    if curves is None or name.lower() not in curves:
        raise InputError(
            f"{name} has no curve",
            argument=curves.label if curves else "factor curves",
            remedy=f"give a table headed t, with its annual zero rates in a column headed {name}",
        )
    times, zeros = _by_time(curves, name.lower(), RATE)
    warn_of_per_cent(curves, name.lower(), zeros)
    try:
        return replace(Curve.from_zeros(times, zeros), extrapolate=extrapolate)
    except InputError as error:
        raise InputError(error, argument=f"{curves.label} column {name}") from None


def _by_time(table: InputTable, heading: str, kind: Kind) -> tuple[Floats, Floats]:
    """One column without its gaps, in the order of time."""
    time = table.first_of(TIME_NAMES)
    times, values = table.numbers(time, TIME, np.nan), table.numbers(heading, kind, np.nan)
    for row in np.flatnonzero(np.isnan(times) & ~np.isnan(values)).tolist():
        raise InputError("the time is missing", argument=table.place(row, time))
    rows = np.flatnonzero((times > 0) & ~np.isnan(values))
    if not rows.size:
        raise InputError(f"the column {heading} holds no numbers", argument=table.label)
    require_distinct(times[rows], table.label, "time")
    rows = rows[np.argsort(times[rows])]
    return times[rows], values[rows]


def _is_word(cell: object) -> bool:
    return isinstance(cell, str) and cell.strip()[:1].isalpha() and not is_gap(cell)


def pair_headings(row: Sequence[object]) -> list[str] | None:
    """Headings for a table that starts with this row, if it is a pair and so no header."""
    filled = [index for index, cell in enumerate(row) if not is_blank(cell)]
    if len(filled) < len(PAIR_HEADINGS) or _is_word(row[filled[2]]):
        return None
    headings = dict(zip(filled, PAIR_HEADINGS, strict=False))
    return [headings.get(index, "") for index in range(len(row))]


def _pairs_of(table: InputTable, labels: Sequence[str]) -> dict[tuple[str, str], float]:
    """From three columns, or from a matrix, of which one triangle is enough."""
    known = {label.lower(): label for label in labels}

    def label(cell: object, place: str) -> str:
        if column_name(cell) not in known:
            remedy = nearest(column_name(cell), labels)
            raise InputError(f"{show(cell)} is not a label", argument=place, remedy=remedy)
        return known[column_name(cell)]

    def column_of_labels(name: str) -> list[str]:
        return [label(cell, table.place(row, name)) for row, cell in enumerate(table.cells(name))]

    filled = [name for name in table.names if not table.is_empty(name)]
    if len(filled) < 2:
        raise InputError("it holds no correlations", argument=table.label, remedy=CORRELATION_FORMS)
    firsts = column_of_labels(filled[0])
    entries: list[tuple[str, str, float]] = []
    if len(filled) > 2 and any(map(_is_word, table.cells(filled[1]))):
        # A first pair with a mistyped number is no header.
        if filled[0] in known or filled[1] in known:
            raise InputError(f"{filled[0]} with {filled[1]} has no number", argument=table.label)
        seconds, numbers = column_of_labels(filled[1]), table.numbers(filled[2], _CORRELATION)
        entries += zip(firsts, seconds, numbers, strict=True)
        table.warn_of_unused(filled[:3])
    else:
        for name in filled[1:]:
            second = label(table.headings[table.names.index(name)], f"{table.label}, header")
            column = zip(firsts, table.numbers(name, _CORRELATION, np.nan), strict=True)
            entries += [(first, second, value) for first, value in column if not np.isnan(value)]
    pairs: dict[tuple[str, str], float] = {}
    for first, second, value in entries:
        if pairs.setdefault((first, second), value) != value:
            problem = f"{first} with {second} is given twice"
            raise InputError(problem, argument=table.label, remedy="keep one")
    return pairs


def factor_table(cells: Cells) -> InputTable:
    """It is a model, so the setting `units` does not apply."""
    refuse_error_values(cells)
    problem = f"give a table headed {', '.join(FACTOR_HEADINGS)}"
    return headed_table(replace(cells, percent=None), FACTOR_COLUMNS, problem)


def correlation_table(cells: Cells) -> InputTable | None:
    """None for an empty range or a single 0, which say that nothing is correlated."""
    if cells.is_empty or (cells.is_single and _CORRELATION.read(cells.single()) == 0):
        return None
    refuse_error_values(cells)
    first = first_filled_row(cells)
    row = cells.rows[first]
    if not any(map(_is_word, row)):
        raise InputError("it has no labels", argument=cells.name, remedy=CORRELATION_FORMS)
    if headings := pair_headings(row):
        return RangeTable(cells, headings, first)
    return RangeTable(cells, row, first + 1)


def factor_curve_table(cells: Cells) -> InputTable | None:
    if cells.is_empty:
        return None
    refuse_error_values(cells)
    problem = "give a table headed t, with a column for each curve"
    return headed_table(cells, FACTOR_CURVE_COLUMNS, problem)
