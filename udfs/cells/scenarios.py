"""The settings of a simulation, and scenario sets that lie in a range."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from curvesheet.core.arrays import Floats
from curvesheet.core.errors import InputError, require
from curvesheet.core.limits import MAX_PATHS, require_within
from curvesheet.core.models.economy import Economy
from curvesheet.core.notes import warn
from curvesheet.core.scenarios.bands import CONFIDENCE_RANGE, DEFAULT_CONFIDENCE, verdict_notes
from curvesheet.core.scenarios.fans import QUANTILES
from curvesheet.core.scenarios.martingale import DEFAULT_TOLERANCE
from curvesheet.core.scenarios.sets import WEIGHT_ROUNDING
from curvesheet.core.scenarios.simulation import EconomySimulation, Simulation
from curvesheet.core.schedule import SAME_TIME, require_distinct, time_steps
from curvesheet.udfs.cells.curves import CURVE_OPTIONS, EXTRAPOLATE, read_curve
from curvesheet.udfs.cells.economies import (
    correlation_table,
    economy_of,
    factor_curve_table,
    factor_table,
)
from curvesheet.udfs.cells.kinds import NOT_NEGATIVE, PROBABILITY, TENOR, TIME, Kind, whole_number
from curvesheet.udfs.cells.models import read_rate_model
from curvesheet.udfs.cells.options import (
    SAMPLING,
    SEED,
    Options,
    choice_option,
    flag_option,
    integer_option,
    number_option,
)
from curvesheet.udfs.cells.quotes import COMPOUNDING
from curvesheet.udfs.cells.ranges import Cells, is_blank
from curvesheet.udfs.cells.results import NOT_AVAILABLE, Table
from curvesheet.udfs.cells.text import tidy

STEPS_PER_YEAR = integer_option("steps_per_year", 1, 1, 366, "Time steps in a year.")
MOMENT_MATCHING = flag_option(
    "moment_matching",
    "Adjust the paths so that mean deflators equal the curve, and the short rate has the model's "
    "mean and variance.",
)
ZERO_TENOR = number_option("tenor", 1.0, TENOR, "Tenor of the zero rates, in years.")
ZERO_COMPOUNDING = replace(
    COMPOUNDING, help=COMPOUNDING.help.replace("quoted zero rates", "the zero rates")
)
CONFIDENCE = number_option(
    "confidence",
    DEFAULT_CONFIDENCE,
    Kind(
        "a confidence from {} to {}".format(*CONFIDENCE_RANGE),
        *CONFIDENCE_RANGE,
        hint="write 95% as 0.95",
    ),
    "The chance that a correct set of independent paths lies within all its bands at once.",
)
TOLERANCE = number_option(
    "tolerance",
    DEFAULT_TOLERANCE,
    Kind("a tolerance from 0 to 0.01", 0, 0.01, hint="write 3 bp as 0.0003"),
    "The largest error of a zero rate with which a row may pass.",
)
BANDS = choice_option(
    "bands",
    ("independent", "own"),
    "Which errors and bands the table shows: those of independent paths, or the narrower ones "
    "that judge Sobol points. The verdicts are the same.",
)
MARTINGALE_OPTIONS = (CONFIDENCE, TOLERANCE, BANDS)
SIMULATION_OPTIONS = (SEED, STEPS_PER_YEAR, SAMPLING, MOMENT_MATCHING, *CURVE_OPTIONS)
SERIES_OPTIONS = (ZERO_TENOR, ZERO_COMPOUNDING)
MAX_QUANTILES = 99

# The columns that stand before the times in a reduced set.
PATH, WEIGHT = "path", "weight"


def read_simulation(
    curve: Cells, model: Cells, paths: Cells, horizon: Cells, options: Options
) -> Simulation:
    """The formula must accept `SIMULATION_OPTIONS`."""
    rates = read_rate_model(read_curve(curve, options), model)
    simulation = Simulation(rates, *_settings(paths, horizon, options))
    warn(*simulation.notes)
    return simulation


def read_economy(
    curve: Cells, model: Cells, factors: Cells, correlations: Cells, curves: Cells, options: Options
) -> Economy:
    tables = factor_table(factors), correlation_table(correlations), factor_curve_table(curves)
    rates = read_rate_model(read_curve(curve, options), model)
    return economy_of(rates, *tables, options[EXTRAPOLATE])


def simulation_of(
    economy: Economy, paths: Cells, horizon: Cells, options: Options
) -> EconomySimulation:
    """The formula must accept `SIMULATION_OPTIONS`."""
    simulation = EconomySimulation(economy, *_settings(paths, horizon, options))
    warn(*simulation.notes)
    return simulation


def _settings(paths: Cells, horizon: Cells, options: Options) -> tuple[Floats, int, int, str, bool]:
    return (
        time_steps(horizon.number(TENOR), options[STEPS_PER_YEAR]),
        paths.integer(whole_number(1, MAX_PATHS)),
        options[SEED],
        options[SAMPLING],
        options[MOMENT_MATCHING],
    )


def read_quantiles(quantiles: Cells) -> Floats:
    levels = np.array(QUANTILES) if quantiles.is_empty else quantiles.vector(PROBABILITY)
    require_within("quantiles", levels.size, MAX_QUANTILES, "ask for fewer")
    require_distinct(levels, "quantiles")
    return levels


def verdict_table(columns: Mapping[str, Any]) -> Table:
    warn(*verdict_notes(columns["verdict"], columns.get("error_bp", ())))
    return Table.of_columns(
        {
            heading: [NOT_AVAILABLE if cell is None else cell for cell in column]
            for heading, column in columns.items()
        }
    )


@dataclass(frozen=True, eq=False)
class SeriesRange:
    """One series of a scenario set, with the columns path and weight if it has them."""

    times: Floats
    values: Floats
    labels: dict[str, Floats]


def read_series(cells: Cells, kind: Kind) -> SeriesRange:
    """A range laid out as HW_SCENARIOS or HW_REDUCE gives it."""
    rows = list(cells.rows)
    while all(map(is_blank, rows[-1])):
        rows.pop()
    if len(rows) < 3:
        raise InputError(f"{cells.name}: give a header row of times and a row for each path")
    headings = [tidy(str(cell)) for cell in rows[0]]
    skip = next((i for i, word in enumerate(headings) if word not in (PATH, WEIGHT)), 0)

    def numbers(part: list[Any], kind: Kind, row_span: slice, column_span: slice) -> Floats:
        # The rest stays in place as blanks, so that errors name the right row and column.
        placed = cells.with_rows(part)
        grid = placed.grid(kind)
        missing = np.zeros(grid.shape, dtype=bool)
        missing[row_span, column_span] = np.isnan(grid[row_span, column_span])
        if missing.any():
            raise placed.refuse(int(missing.argmax()), kind.expected)
        return grid[row_span, column_span]

    blank, body, timed = [None] * len(headings), slice(1, None), slice(skip, None)
    header, *paths = ([*blank[:skip], *row[skip:]] for row in rows)
    times = numbers([header, blank], TIME, slice(1), timed)[0]
    require(
        np.diff(times) > SAME_TIME,
        f"{cells.name}: in its first row {{:g}} follows {{:g}}; it must hold rising times in years",
        times[1:],
        times[:-1],
    )
    labelled = [blank[: skip + 1], *([*row[:skip], None] for row in rows[1:])]
    labels = numbers(labelled, NOT_NEGATIVE, body, slice(skip))
    values = numbers([blank, *paths], kind, body, timed)
    return SeriesRange(times, values, dict(zip(headings, labels.T, strict=False)))


def read_weights(weights: Cells, series: SeriesRange) -> Floats | None:
    """The `weights` argument, or else the set's own column; None for equal weights."""
    if not weights.is_empty and WEIGHT in series.labels:
        raise InputError(f"{weights.name}: the scenarios have their own; leave it empty")
    given = series.labels.get(WEIGHT) if weights.is_empty else weights.vector(NOT_NEGATIVE)
    if given is None:
        return None
    if len(given) != len(series.values):
        raise InputError(
            f"unequal lengths: {len(given)} {weights.name} for {len(series.values)} paths; "
            "give one for each"
        )
    if abs(given.sum() - 1) > WEIGHT_ROUNDING:
        raise InputError(
            f"{weights.name}: they sum to {given.sum():.6g}, not 1; select all the paths, "
            "or divide by the sum"
        )
    return given
