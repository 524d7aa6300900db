"""`curvesheet scenarios`: risk-neutral scenarios in a file, with a workbook that validates them."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from curvesheet.cli.outputs.safe import Overwrite
from curvesheet.cli.reading_flags import table_flags
from curvesheet.cli.warning_flags import shows_warnings
from curvesheet.core.errors import InputError
from curvesheet.core.limits import MAX_PATHS
from curvesheet.core.notes import warn, warnings_so_far
from curvesheet.files.reading import Reading

# Past this horizon a few paths carry much of an index's mean, and 1,000 seldom show that it holds.
LONG_HORIZON, LONG_ECONOMY_PATHS = 40, 8_192


@shows_warnings
@table_flags
def scenarios(
    curve: Annotated[
        Path,
        typer.Argument(
            help="A table headed t with df or annual zero rates, as CSV or Excel; or a workbook "
            "with the defined names of our templates, which may also hold volatilities and model."
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            help="NAME.csv or NAME.parquet. NAME-validation.xlsx is written beside it.",
        ),
    ],
    horizon: Annotated[str, typer.Option(metavar="TIME", help="The last time, such as 40 or 40Y.")],
    reading: Reading,
    context: typer.Context,
    paths: Annotated[
        int,
        typer.Option(
            min=2,
            max=MAX_PATHS,
            help=f"To simulate. With --factors over more than {LONG_HORIZON} years, "
            f"the default is {LONG_ECONOMY_PATHS:,}.",
        ),
    ] = 1_000,
    steps_per_year: Annotated[int, typer.Option(min=1, max=366, help="12 for months.")] = 1,
    tenors: Annotated[
        str, typer.Option(metavar="LIST", help='Of the zero rates to write and test; "" for none.')
    ] = "1Y,5Y,10Y",
    vols: Annotated[
        Path | None,
        typer.Option(
            help="Swaption volatilities: a matrix with expiries down and tenors across, or the "
            "columns expiry, tenor, vol and perhaps strike."
        ),
    ] = None,
    vol_sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="As --sheet, for the volatilities.")
    ] = None,
    vol_units: Annotated[
        Literal["decimal", "percent"] | None, typer.Option(help="As --units, if --vols differs.")
    ] = None,
    vol_type: Annotated[
        Literal["lognormal", "normal"] | None, typer.Option(help="By default lognormal.")
    ] = None,
    shift: Annotated[
        str | None, typer.Option(metavar="RATE", help="Of shifted lognormal volatilities: 0.02.")
    ] = None,
    frequency: Annotated[
        int | None, typer.Option(help="Fixed payments a year of the swaps; by default 1.")
    ] = None,
    a: Annotated[
        str | None, typer.Option("--a", metavar="NUMBER", help="Hold the mean reversion at this.")
    ] = None,
    sigma: Annotated[
        str | None, typer.Option(metavar="RATE", help="With --a: use this model, calibrate none.")
    ] = None,
    piecewise: Annotated[
        bool, typer.Option("--piecewise", help="Calibrate one sigma for each expiry.")
    ] = False,
    weights: Annotated[
        Literal["price", "relative", "vol"] | None,
        typer.Option(help="The errors that the calibration minimises; by default of the price."),
    ] = None,
    extrapolate: Annotated[
        bool, typer.Option("--extrapolate", help="Past the curve's end, hold its last forward.")
    ] = False,
    seed: Annotated[int, typer.Option(min=0, max=2**32 - 1, help="Of the random numbers.")] = 1,
    sampling: Annotated[
        Literal["sobol", "random"], typer.Option(help="Scrambled Sobol points or plain numbers.")
    ] = "sobol",
    moment_matching: Annotated[
        bool, typer.Option("--moment-matching", help="Make mean deflators equal the curve.")
    ] = False,
    keep: Annotated[
        int | None, typer.Option(help="Write only so many of the paths, with unequal weights.")
    ] = None,
    target: Annotated[
        Literal["model", "paths"], typer.Option(help="Whose prices the kept paths aim at.")
    ] = "model",
    confidence: Annotated[str, typer.Option(metavar="NUMBER", help="Of the tests.")] = "0.95",
    chunk_size: Annotated[
        int | None,
        typer.Option(min=1, help="Paths in one write or Parquet row group. It changes no result."),
    ] = None,
    overwrite: Overwrite = False,
    model: Annotated[
        Literal["hull-white", "g2"] | None,
        typer.Option(help="By default that of the workbook, or else Hull-White."),
    ] = None,
    b: Annotated[
        str | None, typer.Option("--b", metavar="NUMBER", help="Of G2++: hold b at this.")
    ] = None,
    eta: Annotated[str | None, typer.Option(metavar="RATE", help="Of G2++, with --sigma.")] = None,
    rho: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="Of G2++: hold rho at this.")
    ] = None,
    tolerance: Annotated[
        str, typer.Option(metavar="RATE", help="The largest error of a zero rate that may pass.")
    ] = "3bp",
    factors: Annotated[
        Path | None,
        typer.Option(
            help="Indices, currencies and inflation: a table headed name, kind, vol, a, sigma; or "
            "a workbook with the names factors, correlations and factor_curves."
        ),
    ] = None,
    correlations: Annotated[
        Path | None, typer.Option(help="Rows of two labels and a number, or a labelled matrix.")
    ] = None,
    factor_curves: Annotated[
        Path | None,
        typer.Option(
            help="A table headed t, with annual zero rates under each NAME and any implied "
            "volatilities under NAME_vol."
        ),
    ] = None,
    bond_terms: Annotated[
        str,
        typer.Option(
            metavar="LIST", help="Also write bond prices of these terms, such as 1-30,40."
        ),
    ] = "",
    layout: Annotated[
        Literal["long", "wide"],
        typer.Option(help="A row for each path and time, or months across for projection systems."),
    ] = "long",
    valuation_date: Annotated[
        str | None, typer.Option(metavar="DATE", help="With --layout wide: its first month.")
    ] = None,
    currency: Annotated[
        str | None, typer.Option(metavar="NAME", help="With --layout wide: the home currency.")
    ] = None,
    certainty_equivalent: Annotated[
        bool,
        typer.Option(
            "--certainty-equivalent", help="Also write a file with the one path of the forwards."
        ),
    ] = False,
) -> None:
    """Write risk-neutral scenarios of rates or a whole economy, and validate them."""
    from curvesheet.cli.market import ModelFlags, in_words, read_model
    from curvesheet.cli.outputs.scenarios import ScenarioOutput
    from curvesheet.cli.scenario_flags import read_layout, read_tenors
    from curvesheet.core.models.g2 import short_rate_notes
    from curvesheet.core.scenarios.bands import FAIL, INCONCLUSIVE, MISFIT
    from curvesheet.core.scenarios.reduction import reduce_scenarios
    from curvesheet.core.scenarios.run import ScenarioRun
    from curvesheet.core.scenarios.simulation import EconomySimulation, Simulation
    from curvesheet.core.schedule import time_steps
    from curvesheet.files.economies import read_economy_files
    from curvesheet.files.market import named_ranges
    from curvesheet.udfs.cells.kinds import TENOR
    from curvesheet.udfs.cells.ranges import Cells
    from curvesheet.udfs.cells.scenarios import CONFIDENCE, TOLERANCE

    if not factors and (correlations or factor_curves):
        raise InputError("--correlations and --factor-curves need --factors")
    if factors and keep is not None:
        raise InputError("--keep: a reduction prices only interest rates; write all the paths")
    inputs = list(dict.fromkeys(filter(None, [curve, vols, factors, correlations, factor_curves])))
    terms = read_tenors("--bond-terms", bond_terms)
    wide = read_layout(layout, valuation_date, currency, keep)
    files = ScenarioOutput(output, overwrite, inputs, chunk_size, terms, wide, certainty_equivalent)
    quotes = vols, vol_sheet, vol_units, vol_type, shift, frequency
    flags = ModelFlags(*quotes, a, sigma, piecewise, weights, model, b, eta, rho)
    years = read_tenors("--tenors", tenors)
    largest_error = TOLERANCE.read(Cells.of("--tolerance", tolerance))
    level = CONFIDENCE.read(Cells.of("--confidence", confidence))
    times = time_steps(Cells.of("--horizon", horizon).number(TENOR), steps_per_year)
    chosen = read_model(curve, named_ranges(curve, reading), flags, reading, extrapolate)
    source = context.get_parameter_source("paths")
    if factors and times[-1] > LONG_HORIZON and source and source.name == "DEFAULT":
        paths = LONG_ECONOMY_PATHS
    settings = times, paths, seed, sampling, moment_matching
    simulation: Simulation | EconomySimulation
    if factors:
        tables = factors, correlations, factor_curves
        economy = read_economy_files(chosen.model, *tables, reading, extrapolate)
        simulation, reduction = EconomySimulation(economy, *settings), None
    else:
        simulation = Simulation(chosen.model, *settings)
        reduction = None if keep is None else reduce_scenarios(simulation, keep, target)
    warn(*simulation.notes)
    if not wide:
        warn(*short_rate_notes(chosen.model))
    run = ScenarioRun(simulation, years, chosen.basket, reduction, level, largest_error)
    origins = {"model": chosen.origin, "assumed in reading": "; ".join(reading.notes) or "nothing"}
    validation = files.write(run, origins, warnings_so_far())

    typer.echo(f"model: {in_words(chosen.model)}; {chosen.origin}")
    if shift and chosen.basket:
        typer.echo(f"shift: {100 * chosen.basket.vol_model.shift:g}%")
    for factor in run.economy.factors:
        own_vols = ", ".join(f"{vol:.2%}" for vol in dict.fromkeys(factor.vols))
        typer.echo(f"{factor.name}: {factor.kind}, vol {own_vols}")
    for test, (verdict, detail) in validation.verdicts.items():
        typer.echo(f"{test}: {verdict}; {detail}")
        if verdict in (FAIL, INCONCLUSIVE):
            remedy = run.remedy(validation.tables["rates"]["error_bp"])
            warn(f"the verdict of the {test} is {verdict}; {remedy}")
        elif verdict == MISFIT:
            warn(f"the verdict of the {test} is {verdict}")
    typer.echo(f"wrote {' and '.join(map(str, files.files.values()))}")
