"""A range and a file are two ways in to the same rules."""

import csv
import re
import subprocess
import sys
from dataclasses import astuple
from datetime import date

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from curvesheet import udfs
from curvesheet.core import Curve, Endowment, InputError
from curvesheet.core.notes import gathered_warnings
from curvesheet.core.wording import worded_as_flags
from curvesheet.files.market import read_curve_file, read_vols_file
from curvesheet.files.policies import read_life_table, read_policies
from curvesheet.files.reading import Reading
from curvesheet.files.tables import read_table
from curvesheet.udfs.cells import portfolios
from curvesheet.udfs.cells.columns import range_table
from curvesheet.udfs.cells.curves import CURVE_OPTIONS, read_curve
from curvesheet.udfs.cells.history import read_history
from curvesheet.udfs.cells.kinds import GUARANTEE, stated_percent
from curvesheet.udfs.cells.options import accepts
from curvesheet.udfs.cells.ranges import Cells
from curvesheet.udfs.cells.swaptions import BASKET_OPTIONS, read_basket

FLAT = Curve.flat(0.03)
UNITS = st.sampled_from([None, None, "decimal", "percent"])
SLIPS = [None, "n/a", "-", "#N/A", "x", -3.0, 0.0, 0.03, 2.5, 500.0, "3%", "O/N"]
TIMES = ["O/N", "3 měsíce", "1Y6M", 2.0, "ten years"]


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def write(rows):
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return path

    return write


def column(headings, *values):
    return st.tuples(st.sampled_from(headings), st.sampled_from(values))


@st.composite
def tables(draw, *columns, optional=(), shuffle=True):
    """Mostly sound tables, with some columns left out and up to one cell spoilt."""
    chosen = [draw(one) for one in (*columns, *(c for c in optional if draw(st.booleans())))]
    chosen = draw(st.permutations(chosen)) if shuffle else chosen
    rows = [list(row) for row in zip(*([name, *cells] for name, cells in chosen), strict=True)]
    if draw(st.booleans()):
        row = rows[draw(st.integers(1, len(rows) - 1))]
        row[draw(st.integers(0, len(row) - 1))] = draw(st.sampled_from(SLIPS))
    return rows


def outcome(read):
    """The numbers and warnings, or the refusal, without the place that each way words itself."""
    try:
        with gathered_warnings() as warnings:
            numbers = np.concatenate([np.ravel(part) for part in read()]).round(13).tolist()
    except InputError as error:
        return "refused", unquoted(error.problem), error.remedy
    return "read", numbers, [unquoted(warning.split(": ", 1)[-1]) for warning in warnings]


def unquoted(message):
    """A CSV file's numbers are text."""
    return re.sub(r'"(-?[\d.]+?)(\.0)?"', r"\1", message)


def both_ways(rows, units, write):
    return Cells.of("table", rows, stated_percent(units)), write(rows), Reading(units=units)


@settings(max_examples=100)
@given(
    tables(
        column(["t", "T", "Maturity"], TIMES),
        column(
            ["zero", "Zero %", "zero (in per cent)"],
            [0.02, 0.025, 0.03, 0.031, 0.035],
            [2.0, 2.5, 3.0, 3.1, 3.5],
            [0.25, 0.4, 0.55, 0.65, 0.7],
            ["2%", "2.5 %", "300bp", "3.1%", "3.5%"],
        ),
        column(["source", "spread"], [0.001] * 5),
        optional=[column(["df"], [0.99995, 0.9938, 0.9566, 0.9408, 0.7089])],
    ),
    UNITS,
)
def test_a_curve_is_the_same_both_ways(write, rows, units):
    cells, path, reading = both_ways(rows, units, write)

    def numbers(curve):
        return curve.times, curve.dfs

    from_range = outcome(lambda: numbers(read_curve(cells, accepts(*CURVE_OPTIONS))))
    from_file = outcome(lambda: numbers(read_curve_file(path, {}, reading, False)))
    doubts = [w for w in from_range[2] if "like per cent" in w] if from_range[0] == "read" else []
    if doubts:  # a formula warns of them, and a command refuses them
        assert from_file[0] == "refused" and from_file[1].endswith(doubts[0])
    else:
        assert from_range == from_file


@settings(max_examples=100)
@given(
    tables(
        column(["premium", " Premium"], [100.0, 250.5, 0.0]),
        column(["term", "Remaining-Term"], [5.0, "10Y", "24 months"]),
        column(
            ["guarantee", "guarantee %", "guarantee_pct"],
            [0.02, 0.04, 0.0],
            [2.0, 4.0, 0.05],
            ["2%", "0.05%", 0.0],
        ),
        optional=[
            column(["participation", "participation (%)"], [0.9, 1.0, 0.85], [90.0, 100.0, 85.0]),
            column(["age", "branch", "balance", "count"], [40.0, 41.0, 60.0]),
        ],
    ),
    UNITS,
)
def test_policies_are_the_same_both_ways(write, rows, units):
    cells, path, reading = both_ways(rows, units, write)
    from_range = outcome(lambda: astuple(portfolios.read_portfolio(cells, False)[0]))
    assert from_range == outcome(lambda: astuple(read_policies(path, reading, False)[0]))


@settings(max_examples=60)
@given(
    tables(
        column(["age", "X"], [40.0, 41.0, 42.0], [42.0, 40.0, 41.0], [40.0, 41.0, 43.0]),
        column(["qx", "qx %"], [0.001, 0.002, 1.0], [0.001, "0.2%", None], [1.0, 2.0, 3.0]),
        optional=[column(["lx", "qx female"], [0.1, 0.2, 0.3])],
    ),
    UNITS,
)
def test_a_life_table_is_the_same_both_ways(write, rows, units):
    cells, path, reading = both_ways(rows, units, write)
    from_range = outcome(lambda: astuple(portfolios.read_life_table(cells)))
    assert from_range == outcome(lambda: astuple(read_life_table(path, "qx", reading)))


VOLS = [0.2, 0.25, 0.18, 0.3, None], [20.0, 25.0, 18.0, 30.0, "n/a"], ["20%"] * 5


@settings(max_examples=100)
@given(st.booleans(), st.sampled_from(VOLS), st.sampled_from([0.22, 22.0, "x", "ND", 900.0]), UNITS)
def test_volatilities_are_the_same_both_ways(write, as_matrix, vols, other, units):
    # Of two faults, either may be named.
    in_wrong_units = vols == (VOLS[0] if units == "percent" else VOLS[1])
    assume(not in_wrong_units or other == "ND")
    if as_matrix:
        grid = [[vol, vol] for vol in vols[:-1]] + [[vols[-1], other]]
        rows = [["expiry", "2Y", "1Y6M"], *([t, *row] for t, row in zip(TIMES, grid, strict=True))]
        ranges = TIMES, [rows[0][1:]], grid
    else:
        ranges = ["expiry", *TIMES], ["tenor", *[5.0] * 5], ["vol", *vols[:3], other, vols[4]]
        rows = list(zip(*ranges, strict=True))
    _, path, reading = both_ways(rows, units, write)

    def in_range():
        cells = [Cells.of("table", part, stated_percent(units)) for part in (*ranges, "ATM")]
        swaptions, quotes = read_basket(FLAT, *cells, accepts(*BASKET_OPTIONS))
        return swaptions.expiry, swaptions.tenor, quotes

    def in_file():
        flags = {"vol_type": "lognormal", "shift": None, "frequency": None}
        basket = read_vols_file(path, {}, reading, FLAT, flags)
        return basket.swaptions.expiry, basket.swaptions.tenor, basket.vols

    assert outcome(in_range)[:2] == outcome(in_file)[:2]


def test_tenors_and_gaps_are_read_in_cells_as_in_files():
    typed = udfs.LINEAR_CURVE([*TIMES, 20], [0.02, 0.025, 0.03, 0.031, 0.035, "n/a"])
    assert typed == udfs.LINEAR_CURVE(
        [1 / 365, 0.25, 1.5, 2, 10], [0.02, 0.025, 0.03, 0.031, 0.035]
    )
    history = read_history(Cells.of("history", [["date", "O/N", "1 rok"], [43800, 0.01, "ND"]]))
    assert history.tenors.tolist() == [1 / 365]


@pytest.mark.parametrize(
    ("heading", "cells", "units", "expected"),
    [
        ("guarantee %", [2.4, 0.5], None, [0.024, 0.005]),
        ("guarantee %", [0.024, 0.04], "decimal", [0.024, 0.04]),
        ("guarantee", ["2.4%", "0.05%"], "percent", [0.024, 0.0005]),
        ("guarantee", [2.4, 1.5, 0.05], "percent", [0.024, 0.015, 0.0005]),
    ],
)
def test_the_cell_counts_first_then_units_then_the_heading(heading, cells, units, expected):
    table = range_table(Cells.of("table", [heading, *cells], stated_percent(units)), ["guarantee"])
    with gathered_warnings() as warnings:
        assert table.numbers("guarantee", GUARANTEE) == approx(expected)
    assert len(warnings) == cells.count(0.05)


@pytest.mark.parametrize(
    ("rates", "zero", "warns"),
    [((0.04, 0.05), 0.04, False), ((4.0, 5.0), 0.04, False), ((0.4, 0.5), 0.4, True)],
)
def test_a_list_under_a_per_cent_heading_may_hold_formatted_decimals(rates, zero, warns):
    curve = [["t", "zero %"], [1.0, rates[0]], [2.0, rates[1]]]
    df, warnings = udfs.CURVE_DF.evaluate(curve, 1)
    assert (df, bool(warnings)) == (approx(1 / (1 + zero)), warns)


def test_a_cached_curve_warns_every_time():
    curve = [["t", "zero"], [1.0, 0.25], [2.0, 0.4], [5.0, 0.55], [10.0, 0.65]]
    for _ in range(2):
        (warning,) = udfs.CURVE_DF.evaluate(curve, 1)[1]
        assert "set units=percent" in warning
    assert udfs.CURVE_DF.evaluate(curve, 1, "units=decimal") == (approx(0.8), [])


def test_dates_and_texts_are_the_same_both_ways(write):
    rows = [["id", "start"], [7.0, "2024-03-01"], ["B", None], ["C", "2.1.2020"], ["D", 45352.0]]
    cells, path, reading = both_ways(rows, None, write)
    for table in (range_table(cells, ["id"]), read_table(path, reading, ["id"])):
        first = date(2024, 3, 1)
        assert table.dates("start", gaps=True).tolist() == [first, None, date(2020, 1, 2), first]
        assert table.texts("id")[1:] == ["B", "C", "D"]
        with pytest.raises(InputError, match=r"(row|line) 3.* is not a date"):
            table.dates("start")


def test_an_error_has_fields_and_its_remedy_is_worded_by_the_way_in():
    with pytest.raises(InputError) as caught:
        udfs.CURVE_DF(4, 1)
    error = caught.value
    assert (error.argument, error.problem) == ("curve", "4 is not a rate between -1 and 1")
    assert error.remedy == "write 4.2% as 0.042, or set units=percent"
    with (
        worded_as_flags(units="curve_units"),
        pytest.raises(InputError, match="or pass --curve-units percent"),
    ):
        read_curve(Cells.of("curve", 4.0), accepts(*CURVE_OPTIONS))


def test_an_endowment_has_the_ranges_of_a_portfolio():
    with pytest.raises(InputError, match="participation: 90 is not a number from 0 to 2"):
        Endowment(10_000, 10, 0.024, 0.05, participation=90)


def test_files_are_read_without_typer():
    modules = ", ".join(f"curvesheet.files.{name}" for name in ("history", "market", "policies"))
    code = f"import sys, {modules}; print('typer' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize(
    "call",
    [
        lambda a, b: udfs.LINEAR_CURVE([a, b, 5], [0.03, 0.031, 0.04]),
        lambda a, b: udfs.CURVE_DF([[a, 0.03], [b, 0.031], [5, 0.04]], 1),
        lambda a, b: udfs.SPREAD_CURVE(0.03, [[a, 0.001], [b, 0.002], [5, 0.003]]),
        lambda a, b: udfs.VOL_FILL([a, b, 5], [0.2, 0.21, 0.22], 3),
        lambda a, b: udfs.HW_MARTINGALE_TEST(0.03, [0.1, 0.01], 16, 2, [a, b]),
    ],
)
def test_one_time_written_in_two_ways_is_repeated(call):
    with pytest.raises(InputError, match=r"0\.333333 is repeated; keep one"):
        call("4M", 0.3333333)
