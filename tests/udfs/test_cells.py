"""The cell conventions that all formulas share."""

from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

from curvesheet.core import InputError
from curvesheet.udfs import (
    BLACK_SWAPTION,
    CURVE_DF,
    CURVESHEET_ERRORS,
    ENDOWMENT_FV,
    HW_CALIBRATE,
    HW_SWAPTION,
    LINEAR_CURVE,
    NS_CURVE,
    NS_PARAMS,
    SWAP_ANNUITY,
)
from curvesheet.udfs.cells.history import read_history
from curvesheet.udfs.cells.ranges import Cells, default
from curvesheet.udfs.cells.results import Report, Table, Values
from curvesheet.udfs.sheet_calls import Failure, call_from_sheet

TENORS, RATES = [0.5, 1, 2, 10], [0.042, 0.04195, 0.04145, 0.04455]


@pytest.mark.parametrize(
    ("tenors", "rates"),
    [
        ([TENORS], [[rate] for rate in RATES]),
        (TENORS[::-1], RATES[::-1]),
        (["tenor", *TENORS], ["rate", *RATES]),
        (["tenor", *TENORS], RATES),
        ([None, *TENORS], ["swap 2008", *RATES]),
        ([None, *TENORS[:2], "", *TENORS[2:], None], [None, *RATES[:2], " ", *RATES[2:], None]),
        ([*TENORS, 30], [*RATES, None]),
        (["6M", "1 Yr", "2y", "10YR"], ["4,2 %", "4,195\u00a0%", "0.04145", "445.5bp"]),
        (np.array(TENORS), [Decimal(str(rate)) for rate in RATES]),
    ],
)
def test_quotes_are_read_however_they_are_laid_out(tenors, rates):
    expected = np.array(LINEAR_CURVE(TENORS, RATES)[1:])
    assert np.array(LINEAR_CURVE(tenors, rates)[1:]) == approx(expected, abs=1e-14)


@pytest.mark.parametrize(
    ("tenors", "rates", "message"),
    [
        (RATES, TENORS, "swapped"),
        (RATES, ["6M", "1Y", "2Y", "10Y"], "swapped"),
        ([4.2, 4.195, 4.145, 4.455], TENORS, "swapped"),
        ([-1, 1, 2, 10], RATES, "tenors, row 1: -1 is not a tenor above 0"),
        ([1, 0, 2, 10], RATES, "tenors, row 2: 0 is not a tenor above 0"),
        ([1, 2, "24M", 10], RATES, "2 is repeated"),
        ([1, None, 3, 10], RATES, "tenors, row 2: an empty cell"),
        (TENORS, RATES[:3], "tenors has 4 and rates has 3"),
        (TENORS, [0.04, "#N/A", 0.04, 0.04], "rates, row 2: the error value #N/A"),
        (TENORS, ["#N/A", 0.04, 0.04, 0.04], "rates, row 1: the error value #N/A"),
        (TENORS, ["missing", 0.04, 0.04, 0.04], 'rates, row 1: "missing"'),
        (TENORS, [[0.04, 0.04, True, 0.04]], "rates, column 3: TRUE"),
        (TENORS, [0.04, np.nan, 0.04, 0.04], "rates, row 2: nan"),
        (TENORS, [0.04, date(2008, 4, 2), 0.04, 0.04], "rates, row 2: the date"),
        (TENORS, None, "rates: it is empty"),
    ],
)
def test_bad_quotes_get_an_error_that_says_which(tenors, rates, message):
    with pytest.raises(InputError, match=message):
        NS_CURVE(tenors, rates)


def test_rates_in_percent_are_refused_unless_declared():
    tenors = [0.25, 0.5, 1, 2, 3, 5, 10, 30]
    typed = [7.81, 8.16, 8.54, 9.44, 9.79, 10.32, 10.78, 10.92]
    with pytest.raises(InputError, match=r"7\.81.*units=percent"):
        NS_CURVE(tenors, typed)
    expected = NS_CURVE(tenors, [rate / 100 for rate in typed])
    assert NS_CURVE(tenors, typed, options="units=percent") == expected
    assert NS_CURVE(tenors, ["7.81%", *typed[1:]], options="units=percent") == expected


@pytest.mark.parametrize(
    "day", [date(2008, 3, 28), datetime(2008, 3, 28, 17), 39535.0, "28. 3. 2008"]
)
def test_dates_come_in_any_form(day):
    expected = LINEAR_CURVE(TENORS, RATES, "ACT/360", "2008-03-28")
    assert LINEAR_CURVE(TENORS, RATES, "act/360", day) == expected


@pytest.mark.parametrize("day", [None, "3/4/2008", 2008, "30.2.2008", True])
def test_a_missing_or_doubtful_date_is_refused(day):
    with pytest.raises(InputError, match="valuation_date"):
        LINEAR_CURVE(TENORS, RATES, "ACT/360", day)


def test_amounts_may_be_currency_but_not_ambiguous_text():
    def value(premium):
        return ENDOWMENT_FV(0.04, [0.1, 0.01], premium, 2, 0.02, 0, 1, "liability", "paths=16")

    assert value(Decimal("10000.0000")) == value("10 000") == value(10_000)
    with pytest.raises(InputError, match='"10,000" is not'):
        value("10,000")


@pytest.mark.parametrize(
    "curve",
    [
        0.04,
        "4%",
        [[1, 0.04], [10, 0.04]],
        [[1, 5, 10], [0.04, 0.04, 0.04]],
        [["years", "rate"], [10, 0.04], [None, None], ["6M", 0.04]],
        [["T", "source", "Zero"], [0, "x", 0.04], [10, "y", 0.04]],
        [["t", 0, 10], ["df", 1, 1.04**-10]],
        [["t", "df"], [np.int64(10), np.float64(1.04**-10)]],
    ],
)
def test_a_curve_comes_in_any_form(curve):
    assert CURVE_DF(curve, 7) == approx(1.04**-7)


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (4, "units=percent"),
        ([[1, 0.96], [2, 0.92], [3, 0.88]], "look like discount factors"),
        ([["t", "par"], [1, 0.04]], "does not hold annual zero rates"),
        ([["t", "df"], [1, 96]], "discount factor 96"),
        ([["t", "df"], [1, 0.96], [1, 0.95]], "repeated"),
        ([["t", "df"], [1, 0.96], [2, None]], "column df, row 3: an empty cell"),
        ([["t", "df", "accrual"], [1, 0.96, 365]], "accrual 365"),
        ([["#VALUE!", "a reason"]], "#VALUE! is not usable; mend the formula"),
        ([0.04, 0.05], "give a table"),
    ],
)
def test_what_is_not_a_curve_is_refused(curve, message):
    with pytest.raises(InputError, match=message):
        CURVE_DF(curve, 1)


def test_the_cache_of_curves_follows_their_values():
    curve = [["t", "df"], [1, 0.96]]
    assert CURVE_DF(curve, 1) == approx(0.96)
    curve[1][1] = 0.95
    assert CURVE_DF(curve, 1) == approx(0.95)
    curve[1][0] = True
    with pytest.raises(InputError, match="TRUE"):
        CURVE_DF(curve, 1)


def test_the_accrual_column_carries_the_day_count():
    curve = [["t", "df", "accrual"], [1, 0.96, 1.01], [2, 0.92, 1.02]]
    assert SWAP_ANNUITY(curve, 2) == approx(0.96 * 1.01 + 0.92 * 1.02)


def test_a_model_is_a_report_or_two_cells():
    report = HW_CALIBRATE(0.04, [1, 5], [5, 5], [0.2, 0.17])
    a, sigma = report[0][1], report[1][1]
    forms = report, report[:2], [a, sigma], [[a, sigma]], [["a", "sigma"], [a, sigma]]
    assert len({HW_SWAPTION(0.04, model, 5, 5, "ATM") for model in forms}) == 1
    with pytest.raises(InputError, match="rows a, sigma"):
        HW_SWAPTION(0.04, NS_PARAMS(TENORS, RATES), 5, 5, "ATM")


def test_ranges_broadcast_and_blank_trades_stay_blank():
    grid = BLACK_SWAPTION(0.04, [1, None, 5], [[2, 10]], "atm", 0.2)
    assert grid[1] == ["", ""]
    assert grid[2][0] == approx(BLACK_SWAPTION(0.04, 5, 2, "ATM", 0.2))
    mixed = BLACK_SWAPTION(0.04, 5, 2, ["ATM", 0.03], 0.2, ["Payer", "receiver"], [1, -2])
    assert mixed[1][0] == approx(-2 * BLACK_SWAPTION(0.04, 5, 2, 0.03, 0.2, "receiver"))
    with pytest.raises(InputError, match="vol, row 2: an empty cell"):
        BLACK_SWAPTION(0.04, [1, 2], 5, "ATM", [0.2, None])
    with pytest.raises(InputError, match="expiry is 2 × 1, tenor is 3 × 1"):
        BLACK_SWAPTION(0.04, [1, 2], [1, 2, 3], "ATM", 0.2)


@pytest.mark.parametrize(
    "options",
    [
        " Shift = 1% ; frequency=2;",
        ["shift=0.01", None, "frequency=2"],
        [["option", "value"], ["shift", 0.01], [None, None], ["frequency", 2.0], ["units", None]],
    ],
)
def test_options_are_text_or_two_columns(options):
    expected = BLACK_SWAPTION(0.04, 1, 5, "ATM", 0.2, options="shift=0.01;frequency=2")
    assert BLACK_SWAPTION(0.04, 1, 5, "ATM", 0.2, options=options) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("shfit=0.01", "did you mean shift"),
        ("shift=0.01; shift=0.02", "twice"),
        ("shift=0.01; extrapolate", "no value"),
        ("frequency=1.5", "option frequency.*whole number"),
        (7, "not a setting"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        BLACK_SWAPTION(0.04, 1, 5, "ATM", 0.2, options=options)


def test_a_history_may_have_gaps_spare_rows_and_any_order():
    rows = [["date", "2Y", "6M", None], ["2.1.2020", 0.01, None, None], [43800, 0.03, 0.02, None]]
    history = read_history(Cells.of("history", [*rows, [None] * 4]))
    assert history.dates.tolist() == [date(2019, 12, 1), date(2020, 1, 2)]
    np.testing.assert_array_equal(history.rates, [[0.02, 0.03], [np.nan, 0.01]])
    with pytest.raises(InputError, match="history, row 4, column 1: an empty cell is not a date"):
        read_history(Cells.of("history", [*rows, [None, 0.01, None, None]]))


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_no_kind_of_result_shows_a_number_that_is_not_finite(bad):
    for cells in (
        Values(np.array(bad)).cells,
        Values(np.array([1.0, bad])).cells,
        Table(["t", "df"], np.array([[1.0, bad]])).cells,
        Table(["id", "value"], [["A", bad]]).cells,
        lambda: Report({"liability": bad}, (), default()).cells([]),
        lambda: Report({"liability": bad}, (), default("liability")).cells([]),
    ):
        with pytest.raises(InputError, match="no finite"):
            cells()


def test_a_failure_is_an_error_value_with_its_reason_beside_a_table_and_in_the_list():
    ((table_error, reason),) = call_from_sheet(NS_CURVE, [TENORS, RATES[:3]])
    ((report_error,),) = call_from_sheet(NS_PARAMS, [TENORS, RATES, None, None, "beta"])
    assert isinstance(table_error, Failure) and isinstance(report_error, Failure)
    assert reason.startswith("unequal lengths")
    newest, older = CURVESHEET_ERRORS()[1:3]
    assert newest[0] == "NS_PARAMS" and "did you mean beta" in newest[1]
    assert older == ["NS_CURVE", reason]
