"""The formulas for bonds by date."""

import csv
from contextlib import suppress
from datetime import date, datetime

import numpy as np
import pytest

from curvesheet.core import InputError
from curvesheet.core.notes import gathered_warnings
from curvesheet.udfs import (
    BOND_ACCRUED,
    BOND_CASHFLOWS,
    BOND_DURATION,
    BOND_PRICE,
    BOND_VALUE,
    BOND_YIELD,
    CASHFLOW_PV,
)
from curvesheet.udfs.registry import FORMULAS
from tests.support import column, example, market_file

GILTS = "frequency=2; ex_coupon_days=6; ex_coupon_weekdays=TRUE; units=percent"


def test_gilt_yields_agree_with_the_listed_ones_to_their_rounding():
    with market_file("bonds/gilt_bond_prices.txt").open() as file:
        gilts = list(csv.DictReader(file, delimiter="\t"))
    maturities = [datetime.strptime(gilt["maturity"], "%d-%b-%y") for gilt in gilts]
    coupons = [gilt["coupon"] for gilt in gilts]
    mids = [(float(gilt["bid"]) + float(gilt["ask"])) / 2 for gilt in gilts]
    yields = BOND_YIELD("2012-09-19", maturities, coupons, mids, options=GILTS)
    listed = [float(gilt["gross redemption yield"]) for gilt in gilts]
    assert len(listed) == 33
    assert (100 * np.ravel(yields)).round(2).tolist() == listed


def test_the_examples_of_excels_help_pages():
    """PRICE, YIELD, ODDFPRICE, DURATION and MDURATION, all with half-yearly coupons."""
    half = "frequency=2"
    price = BOND_PRICE("2008-02-15", "2017-11-15", 0.0575, 0.065, "30/360", options=half)
    assert price == pytest.approx(94.63, abs=0.005)
    rate = BOND_YIELD("2008-02-15", "2016-11-15", 0.0575, 95.04287, "30/360", options=half)
    assert rate == pytest.approx(0.065, abs=1e-7)
    odd = "ACT/ACT", "2008-10-15", "2009-03-01"
    price = BOND_PRICE("2008-11-11", "2021-03-01", 0.0785, 0.0625, *odd, half)
    assert price == pytest.approx(113.60, abs=0.005)
    bond = "2008-01-01", "2016-01-01", 0.08, 0.09
    assert BOND_DURATION(*bond, options=half) == pytest.approx(5.993775, abs=5e-7)
    assert BOND_DURATION(*bond, options=half + "; modified=TRUE") == pytest.approx(5.736, abs=5e-4)


def test_dirty_prices_hold_the_accrued_interest():
    bond = "2024-03-15", "2025-09-15", 0.05
    assert BOND_ACCRUED(*bond, "30/360") == pytest.approx(2.5)
    dirty = 5 / 1.04**0.5 + 105 / 1.04**1.5
    assert BOND_PRICE(*bond, 0.04, "30/360", options="dirty=TRUE") == pytest.approx(dirty)
    assert BOND_PRICE(*bond, 0.04, "30/360") == pytest.approx(dirty - 2.5)
    assert BOND_YIELD(*bond, dirty, "30/360", options="dirty=TRUE") == pytest.approx(0.04)


def test_cash_flows_and_their_value_on_a_curve():
    bond = "2024-03-15", "2026-06-15", 0.06, "30/360", "2024-03-15", "2025-06-15"
    table = BOND_CASHFLOWS(*bond)
    assert column(table, "date") == ["2025-06-15", "2026-06-15"]
    assert column(table, "amount") == pytest.approx([7.5, 106])
    value = (7.5 / 1.04 + 106 / 1.04**2) / 1.04 ** (92 / 365)
    assert BOND_VALUE(0.04, *bond) == pytest.approx(value)
    assert CASHFLOW_PV(0.04, column(table, "t"), column(table, "amount")) == pytest.approx(value)


def test_a_list_may_have_headers_blank_rows_and_issue_dates_for_some_bonds():
    maturities = ["Maturity", date(2030, 9, 15), None, 47741, "15.9.2030"]
    coupons = ["Coupon", 0.04, None, "4 %", 0.04]
    issues = ["Issued", None, None, "2023-12-15", "2010-01-01"]
    accrued = BOND_ACCRUED("2024-03-15", maturities, coupons, "30/360", issues)
    assert accrued == [[""], [pytest.approx(2)], [""], [pytest.approx(1)], [pytest.approx(2)]]


def test_a_column_of_dates_against_a_row_of_yields_gives_a_grid():
    prices = BOND_PRICE("2024-03-15", ["2025-03-15", "2026-03-15"], 0, [[0, 0.25]])
    assert np.array(prices) == pytest.approx(np.array([[100, 80], [100, 64]]))


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"coupon": 4.5}, "coupon: 4.5 .* units=percent"),
        ({"price": 1.015}, "price: 1.015 .* per 100"),
        ({"price": 10_150}, "price: 10150 .* per 100"),
        ({"maturity": 5}, "maturity: 5 is not a date"),
        ({"maturity": ["2027-09-07", "#N/A"]}, "maturity, row 2: the error value #N/A"),
        ({"options": "frequency=5"}, "frequency: 5"),
        ({"options": "frequency=12; ex_coupon_days=30"}, "ex_coupon_days: 30"),
    ],
)
def test_refusals(terms, reason):
    bond = {"settlement": "2024-03-15", "maturity": "2027-09-07", "coupon": 0.045, "price": 101.5}
    with pytest.raises(InputError, match=reason):
        BOND_YIELD(**bond | terms)


@pytest.mark.parametrize("maturity", ["2024-09-15", "2034-06-15", "2074-03-15"])
@pytest.mark.parametrize("price", [1015, 101_500])
def test_a_price_per_1000_or_more_is_refused(maturity, price):
    with pytest.raises(InputError, match="per 100 of face value"):
        BOND_YIELD("2024-03-15", maturity, 0.04, price)


@pytest.mark.parametrize("maturity", ["2024-09-15", "2034-06-15", "2074-03-15"])
def test_a_price_per_1_is_refused(maturity):
    with pytest.raises(InputError, match="per 100 of face value"):
        BOND_YIELD("2024-03-15", maturity, 0.04, 1.015)


def test_distressed_and_negative_yields_are_solved():
    assert BOND_YIELD("2024-03-15", "2025-03-15", 0.08, 35) == pytest.approx(108 / 35 - 1)
    assert BOND_YIELD("2024-03-15", "2074-03-15", 0, 100 / 0.99**50) == pytest.approx(-0.01)


def test_an_odd_last_coupon():
    bond, last = ("2024-09-02", "2026-11-15", 0.05), "last_coupon=2026-06-15"
    assert BOND_ACCRUED(*bond, options=last) == pytest.approx(5 * 79 / 365)
    table = BOND_CASHFLOWS(*bond, options=last)
    assert column(table, "date") == ["2025-06-15", "2026-06-15", "2026-11-15"]
    assert column(table, "amount") == pytest.approx([5, 5, 100 + 5 * 153 / 365])
    assert BOND_VALUE(0, *bond, options=last) == pytest.approx(110 + 5 * 153 / 365)


def test_microsofts_example_of_oddlprice():
    bond = "2008-02-07", "2008-06-15", 0.0375
    options = "frequency=2; last_coupon=2007-10-15; simple_last_period=TRUE"
    price = BOND_PRICE(*bond, 0.0405, "30/360 US", options=options)
    assert price == pytest.approx(99.8782860147213, abs=1e-12)
    assert BOND_YIELD(*bond, price, "30/360 US", options=options) == pytest.approx(0.0405)


def test_the_month_end_rule_can_be_turned_off():
    bond = "2026-09-15", "2030-02-28", 0.05
    assert BOND_ACCRUED(*bond, options="frequency=2") == pytest.approx(2.5 * 15 / 181)
    off = "frequency=2; month_end=FALSE"
    assert BOND_ACCRUED(*bond, options=off) == pytest.approx(2.5 * 18 / 184)


@pytest.mark.parametrize("day_count", ["30/360 US", "us 30/360", "30U/360"])
def test_us_30_360_counts_the_end_of_february_as_day_30(day_count):
    bond, half = ("2025-03-15", "2030-08-31", 0.06), "frequency=2"
    assert BOND_ACCRUED(*bond, day_count, options=half) == pytest.approx(0.25)
    # Microsoft's equation for PRICE, with N = 11, A = 15 and E = 180.
    times = np.arange(11) + 165 / 180
    price = np.sum(3 / 1.025**times) + 100 / 1.025 ** times[-1] - 0.25
    assert BOND_PRICE(*bond, 0.05, day_count, options=half) == pytest.approx(price, abs=1e-11)


def test_simple_interest_holds_in_the_last_period_alone():
    bonds = "2024-03-15", ["2024-09-15", "2025-09-15"], 0.1, 0.1, "30/360"
    simple, compounded = BOND_PRICE(*bonds, options="simple_last_period=TRUE"), BOND_PRICE(*bonds)
    assert simple == [[pytest.approx(110 / 1.05 - 5)], compounded[1]]
    assert compounded[0] == [pytest.approx(110 / 1.1**0.5 - 5)]


def test_a_yield_above_100_per_cent_needs_its_own_unit():
    bond = "2024-03-15", "2025-03-15", 0.08
    typed = f"{100 * BOND_YIELD(*bond, 35)}%"
    assert BOND_PRICE(*bond, typed) == pytest.approx(35)
    assert BOND_PRICE(*bond, ["yield", typed, 0.08])[1:] == [[pytest.approx(x)] for x in (35, 100)]
    assert BOND_DURATION(*bond, typed, options="modified=TRUE") == pytest.approx(35 / 108)
    for formula in (BOND_PRICE, BOND_DURATION):
        for bare in (4.2, "4.2", [0.04, 4.2]):
            with pytest.raises(InputError, match=r'text such as "208\.6%", and 4\.2% as 0\.042'):
                formula(*bond, bare)


@pytest.mark.parametrize(
    "name", [name for name, one in FORMULAS.items() if "coupon" in one.example]
)
def test_a_coupon_in_per_cent_is_warned_of_unless_it_states_its_unit(name):
    def doubts(coupon):
        formula = FORMULAS[name]
        given = example(formula) | {"coupon": coupon}
        with gathered_warnings() as found, suppress(InputError):
            found += formula.evaluate(**given)[1]
        return [note for note in found if "coupon: rates near 25% look like per cent" in note]

    assert doubts(0.25)
    assert not doubts("25%")
