"""Real-world forecasts of par rates, by any of four methods."""

from dataclasses import asdict, replace
from itertools import cycle

import numpy as np

from curvesheet.core.arrays import BASIS_POINT
from curvesheet.core.curves.history import QuoteHistory
from curvesheet.core.errors import InputError
from curvesheet.core.forecasting.backtest import WEEK, Backtest, Period
from curvesheet.core.forecasting.cir_forecast import CirForecaster
from curvesheet.core.forecasting.distribution import (
    distribution_function,
    kernel_density,
)
from curvesheet.core.forecasting.forecaster import Forecast, ForecastPlan
from curvesheet.core.forecasting.gp import GpForecaster
from curvesheet.core.forecasting.sample import rates_at, require_quoted
from curvesheet.core.forecasting.scoring import Trial
from curvesheet.core.limits import MAX_PATH_STEPS, require_within
from curvesheet.core.notes import note_of, warn
from curvesheet.core.scenarios.fans import fan
from curvesheet.core.schedule import time_steps
from curvesheet.udfs.cells.forecasts import (
    COMPONENTS,
    HISTORY_OPTIONS,
    HORIZON,
    METHOD_OPTIONS,
    ORIGIN,
    SCORE_HEADER,
    SPACING,
    WINDOW,
    read_forecaster,
    read_horizon,
    read_known_history,
    read_par_history,
    score_rows,
)
from curvesheet.udfs.cells.kinds import RATE, TENOR
from curvesheet.udfs.cells.options import SEED, Options, accepts, paths_option
from curvesheet.udfs.cells.ranges import Cells, default
from curvesheet.udfs.cells.results import Report, Table
from curvesheet.udfs.cells.scenarios import STEPS_PER_YEAR, read_quantiles
from curvesheet.udfs.cells.shared_help import with_help
from curvesheet.udfs.cells.short_rate_models import model_rows
from curvesheet.udfs.cells.swaptions import SHIFT
from curvesheet.udfs.registry import formula
from curvesheet.udfs.samples import Sample
from curvesheet.udfs.synthetic_history import synthetic_weeks

CATEGORY = "Forecasts"
DENSITY_ROWS, MAX_DENSITY_ROWS = 41, 1_000
MAX_BACKTEST_TENORS, MAX_BACKTEST_ORIGINS, MAX_BACKTEST_STEPS = 12, 600, 100_000_000
NO_SPREAD = 1e-12

PATHS, BACKTEST_PATHS = paths_option(5_000, fewest=100), paths_option(1_000, fewest=100)
STEPS = replace(STEPS_PER_YEAR, default=12)
WEEKLY = replace(SPACING, default=WEEK, help="Years between origins, such as 3M; by default 1W.")
FORECAST_OPTIONS = (ORIGIN, PATHS, STEPS, *METHOD_OPTIONS)


def _sample_history() -> list[list[object]]:
    history = synthetic_weeks(208, [0.25, 1, 2, 5, 10])
    days = zip(history.dates.astype(str).tolist(), history.rates.tolist(), strict=True)
    return [["date", "3M", "1Y", "2Y", "5Y", "10Y"], *([day, *rates] for day, rates in days)]


HISTORY = Sample(
    "weekly_rates", "Synthetic weekly rates of 2021 to 2024, from 3M to 10Y.", _sample_history
)
EXAMPLE = {"history": HISTORY, "method": "gp", "tenor": 5}

forecast_help = with_help(
    history="Par rates with dates down the first column and tenors across the first row; at "
    "least 30 days. Gaps are allowed.",
    method="cir, gp, bgm or random_walk.",
    tenor="Years to maturity of the par rate, within the tenors of the history.",
    horizon="Years after the origin, which is the history's last day; or a date.",
    vols="For bgm, volatilities of 3-month swaptions: two columns (swap tenors, volatilities) or "
    "a history. Without them, the rates' own volatilities of the last year stand in.",
)


def _forecast(
    history: Cells, method: Cells, tenor: Cells, horizon: Cells, vols: Cells, options: Options
) -> tuple[QuoteHistory, Forecast]:
    known, forecaster = read_known_history(history, options), read_forecaster(method, vols, options)
    times = time_steps(read_horizon(horizon, known.dates[-1].item()), options[STEPS])
    plan = ForecastPlan(np.array([tenor.number(TENOR)]), times, options[PATHS], options[SEED])
    require_quoted(plan.tenors, known.tenors)
    forecast = forecaster.forecast(known, plan)
    warn(*forecast.notes)
    return known, forecast


@formula(CATEGORY, **EXAMPLE, options="steps_per_year=4")
@forecast_help
def FORECAST_FAN(
    history: Cells,
    method: Cells,
    tenor: Cells,
    horizon: Cells = default(1),
    vols: Cells = default(),
    quantiles: Cells = default(),
    options: Options = accepts(*FORECAST_OPTIONS),
) -> Table:
    """The mean and the quantiles of a future par rate, a row for each time, for a fan chart.

    The model is fitted to the history and simulated from its last day. With the same arguments,
    FORECAST_SUMMARY and FORECAST_DENSITY use the same paths, and the first gives the warnings.
    """
    levels = read_quantiles(quantiles)
    _, forecast = _forecast(history, method, tenor, horizon, vols, options)
    return Table.of_columns(fan(forecast.plan.times, forecast.rates[:, 0].T, levels))


@formula(CATEGORY, **EXAMPLE)
@forecast_help
def FORECAST_SUMMARY(
    history: Cells,
    method: Cells,
    tenor: Cells,
    horizon: Cells = default(1),
    vols: Cells = default(),
    output: Cells = default(),
    options: Options = accepts(*FORECAST_OPTIONS),
) -> Report:
    """The forecast of a par rate at the horizon, with the model's warnings, as a report.

    start_rate is where the paths start; for cir it is not the quoted_rate. mean_se is the error
    of the simulation alone, and negative_prob the chance of a rate below 0.
    """
    known, forecast = _forecast(history, method, tenor, horizon, vols, options)
    quoted, final = rates_at(known, forecast.plan.tenors)[-1, 0], forecast.rates[-1, 0]
    low, median, high = np.quantile(final, [0.01, 0.5, 0.99])
    values = {
        "origin": str(known.dates[-1]),
        "quoted_rate": None if np.isnan(quoted) else quoted,
        "start_rate": forecast.rates[0, 0, 0],
        "mean": final.mean(),
        "mean_se": final.std(ddof=1) / np.sqrt(final.size),
        "sd": final.std(ddof=1),
        "q01": low,
        "q50": median,
        "q99": high,
        "negative_prob": np.mean(final < 0),
    }
    notes = ["the tenor has no quote at the origin"] if np.isnan(quoted) else []
    return Report(values, notes, output)


@formula(CATEGORY, **EXAMPLE, points=[[0.03, 0.035, 0.04, 0.045, 0.05]])
@forecast_help
def FORECAST_DENSITY(
    history: Cells,
    method: Cells,
    tenor: Cells,
    horizon: Cells = default(1),
    vols: Cells = default(),
    points: Cells = default(),
    options: Options = accepts(*FORECAST_OPTIONS),
) -> Table:
    """The density and the distribution function of a par rate at the horizon, as a table.

    cdf is the share of paths at or below the rate. density is a Gaussian kernel estimate, per
    unit of a decimal rate.

    Args:
        points: The rates to tabulate; by default 41, from the 0.1% to the 99.9% quantile.
    """
    rates = None if points.is_empty else points.vector(RATE)
    if rates is not None:
        require_within("points", rates.size, MAX_DENSITY_ROWS, "ask for fewer")
        work = rates.size * options[PATHS]
        require_within("points × paths", work, MAX_PATH_STEPS, "use fewer of either")
    final = _forecast(history, method, tenor, horizon, vols, options)[1].rates[-1, 0]
    if np.ptp(final) < NO_SPREAD:
        raise InputError("history: all paths end at one rate, which has no density; see the fan")
    if rates is None:
        low, high = np.quantile(final, [0.001, 0.999])
        rates = np.linspace(low, high, DENSITY_ROWS)
    density, cdf = kernel_density(final, rates), distribution_function(final, rates)
    return Table.of_columns({"rate": rates, "density": density, "cdf": cdf})


@formula(CATEGORY, history=HISTORY)
@forecast_help
def FORECAST_GP_PARAMS(
    history: Cells, options: Options = accepts(ORIGIN, COMPONENTS, *HISTORY_OPTIONS)
) -> Table:
    """The fit behind a gp forecast, a row for each principal component x.

    x has the mean 0 over the history, explains `share` of the variance, stands at `today`, and
    follows dx = (beta0 + beta1 x + beta2 x² + beta3 x³) dt + √phi dW, with time in years.
    """
    fit = GpForecaster(options[COMPONENTS]).fit(read_known_history(history, options))
    warn(*fit.sample.notes)
    components = zip(fit.shares, fit.today, fit.processes, strict=True)
    return Table(
        ["component", "share", "today", "beta0", "beta1", "beta2", "beta3", "phi"],
        [
            [number, share, today, *process.betas, process.phi]
            for number, (share, today, process) in enumerate(components, 1)
        ],
    )


@formula(CATEGORY, history=HISTORY)
@forecast_help
def FORECAST_CIR_PARAMS(
    history: Cells,
    output: Cells = default(),
    options: Options = accepts(ORIGIN, SHIFT, *HISTORY_OPTIONS),
) -> Report:
    """The fit behind a cir forecast, as a report.

    a, b and sigma are of the 3-month rate plus the shift, as is short_rate. risk_price brings
    the model nearest to the origin's curve, whose zero rates it misses by rmse_bp.
    """
    fit = CirForecaster(options[SHIFT]).fit(read_known_history(history, options))
    values = {**asdict(fit.model), "shift": options[SHIFT], "rmse_bp": fit.rmse / BASIS_POINT}
    return Report(model_rows(fit.model, **values), fit.sample.notes + fit.notes, output)


@formula(
    "Back-tests",
    **EXAMPLE,
    first_origin="2023-01-06",
    last_origin="2023-07-07",
    options="spacing=3M",
)
@forecast_help
def FORECAST_BACKTEST(
    history: Cells,
    method: Cells,
    tenor: Cells,
    first_origin: Cells,
    last_origin: Cells,
    horizon: Cells = default(1),
    vols: Cells = default(),
    options: Options = accepts(WEEKLY, BACKTEST_PATHS, *METHOD_OPTIONS),
) -> Table:
    """Forecasts from past days judged against what happened, a row for each tenor and origin.

    Each forecast knows the history up to its origin only. Of the `days` after its first month,
    days_below and days_above lie outside its 1–99% band, and the rate visits a quantile_range.
    On the last day the rate is `realised`, at the final_quantile of the forecast, and crps_bp is
    its score. For long runs use the command `curvesheet backtest`.

    Args:
        tenor: Years to maturity of the par rate; or several.
        first_origin: The date of the first forecast.
        last_origin: No forecast is made after this date.
        horizon: Years that each forecast looks ahead, from one month.
        vols: For bgm, volatilities of 3-month swaptions, with dates down and swap tenors across.
            Without them, the rates' own volatilities of the year before each origin stand in.
    """
    tenors = tenor.vector(TENOR)
    require_within("tenor: values", tenors.size, MAX_BACKTEST_TENORS, "give fewer")
    trial = Trial(
        tenors, horizon.number(HORIZON), options[BACKTEST_PATHS], options[SEED], options[WINDOW]
    )
    backtest = Backtest(
        read_par_history(history, options),
        {"model": read_forecaster(method, vols, options, dated=True)},
        [Period("origins", first_origin.day(), last_origin.day())],
        trial,
        options[WEEKLY] or WEEK,
    )
    remedy = "use fewer, or the command curvesheet backtest"
    require_within("origins", len(backtest.jobs), MAX_BACKTEST_ORIGINS, remedy)
    require_within("origins × paths × steps", backtest.path_steps, MAX_BACKTEST_STEPS, remedy)

    scores = {}
    for job in backtest.jobs:
        outcome = backtest.outcome(job)
        if isinstance(outcome, str):
            raise InputError(f"origin {job.origin}: {outcome}")
        scores[job.origin] = outcome
    warn(*backtest.notes)
    if noted := [score.notes for score in scores.values() if score.notes]:
        warn(f"the column note warns on {len(noted)} of the origins, first: {noted[0][0]}")
    notes = [note_of(score.notes + backtest.notes) for score in scores.values()]
    rows = zip(score_rows(scores, trial.tenors), cycle(notes))
    return Table([*SCORE_HEADER, "note"], [[str(day), *row, note] for (day, *row), note in rows])
