"""Dated curves and trades where they meet users' cells and the formulas that take years."""

import io
from datetime import date, datetime

import numpy as np
import pytest
import xlsxwriter

from curvesheet import udfs
from curvesheet.core import InputError, InputWarning
from curvesheet.core.daycount import add_months
from curvesheet.udfs.hosts.headless.recalculation import recalculate
from curvesheet.udfs.registry import FORMULAS
from tests.quantlib_market import ore_market
from tests.support import column, example

pytestmark = pytest.mark.filterwarnings("error::curvesheet.core.InputWarning")

TODAY, INDEX = "2024-03-15", "EURIBOR6M"
TENORS = ["6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y", "50Y"]
RATES = [0.039, 0.037, 0.033, 0.031, 0.029, 0.028, 0.028, 0.028, 0.027, 0.025, 0.022]
OIS_RATES = [rate - 0.002 for rate in RATES]
ESTR = udfs.MARKET_CURVE(TODAY, "ESTR", TENORS, OIS_RATES)
EURIBOR = udfs.MARKET_CURVE(TODAY, INDEX, TENORS, RATES, ESTR)
ALONE = udfs.MARKET_CURVE(TODAY, INDEX, TENORS, RATES)
RUNNING = {"start": "2022-06-15", "end": "2032-06-15", "fixings": [["2023-12-13", 0.039]]}


def swap(formula=udfs.MARKET_SWAP, **changes):
    terms = {"curve": EURIBOR, "index": INDEX, "start": "spot", "end": "8Y", "fixed_rate": 0.02}
    return formula(**{**terms, "discount_curve": ESTR, **changes})


def only(table, *headings):
    return [list(headings), *map(list, zip(*(column(table, h) for h in headings), strict=True))]


def test_a_curve_reprices_its_quotes():
    par = swap(end=TENORS[1:], output="par_rate")
    assert np.ravel(par) == pytest.approx(RATES[1:], abs=1e-14)
    assert swap(udfs.MARKET_FRA, end="6M", fixed_rate=RATES[0]) == pytest.approx(0, abs=1e-15)


def test_a_euribor_floor_accrues_actual_days():
    """On whole half-years and 30/360, BACHELIER_CAP gives 20,189."""
    dates = add_months(date(2024, 3, 15), 6 * np.arange(11)).astype(str).tolist()
    curve = [["date", "df"], *([day, 1.03 ** (-k / 2)] for k, day in enumerate(dates))]
    terms = "EURIBOR6M; calendar=none; spot_lag=0", "6M", "54M", 0.03, 0.008, "normal", "floor"
    assert udfs.MARKET_CAP(curve, *terms, 1e6) == pytest.approx(21_342, abs=0.5)


def test_a_cap_less_a_floor_is_the_swap_that_pays_as_they_do():
    terms = RUNNING | {"discount_curve": ESTR, "strike": 0.03, "vol": 0.3, "vol_type": "lognormal"}
    prices = udfs.MARKET_CAP(EURIBOR, INDEX, side=["cap", "floor"], **terms)
    alike = "EURIBOR6M; fixed_frequency=2; fixed_day_count=ACT/360"
    assert prices[0][0] - prices[1][0] == pytest.approx(
        swap(index=alike, fixed_rate=0.03, **RUNNING)
    )
    at_the_money = udfs.MARKET_CAP(
        EURIBOR, INDEX, side=["cap", "floor"], **terms | {"strike": "ATM"}
    )
    assert at_the_money[0] == pytest.approx(at_the_money[1])


@pytest.mark.parametrize("name", ["ESTR", "EURIBOR3M", "PRIBOR6M", "CZEONIA", "SOFR", "SONIA"])
def test_the_table_of_conventions_stands_for_its_name(name):
    table = udfs.MARKET_CONVENTIONS(name)
    expected = udfs.MARKET_CURVE(TODAY, name.lower(), TENORS[1:], RATES[1:])
    assert udfs.MARKET_CURVE(TODAY, table, TENORS[1:], RATES[1:]) == expected
    table[1][1] = "AN_INDEX_OF_MINE"
    own = udfs.MARKET_CURVE(TODAY, table, TENORS[1:], RATES[1:])
    assert column(own, "df") == column(expected, "df") and len(column(own, "index")[0]) < 255
    assert udfs.MARKET_CONVENTIONS(column(own, "index")[0]) == table


def test_edited_conventions_travel_with_the_curve_into_sensitivities():
    edited = [*udfs.MARKET_CONVENTIONS("ESTR; payment_lag=2"), ["holiday", "2029-03-19"]]
    index = [["index", INDEX], ["holiday", date(2029, 3, 19)], ["holiday", None]]

    def market(rates):
        estr = udfs.MARKET_CURVE(TODAY, edited, TENORS, rates)
        curve = udfs.MARKET_CURVE(TODAY, index, TENORS, RATES, estr)
        return {"curve": curve, "discount_curve": estr, "index": index}

    assert "2029-03-22" in column(market(OIS_RATES)["discount_curve"], "date")
    up, down = (swap(**market(OIS_RATES + bump * np.eye(11)[4])) for bump in (1e-5, -1e-5))
    table = swap(udfs.MARKET_SENSITIVITY, **market(OIS_RATES))
    assert column(table, "estr_5y") == pytest.approx([5 * (up - down)], rel=1e-6)


@pytest.mark.parametrize("discount", [None, ESTR], ids=["one curve", "built apart"])
def test_sensitivities_past_the_last_quote(discount):
    def value(rates, formula=udfs.MARKET_SWAP):
        curve = udfs.MARKET_CURVE(TODAY, INDEX, ["6M", "1Y", "18M"], rates)
        return swap(formula, curve=curve, discount_curve=discount, options="extrapolate=TRUE")

    rates = np.array([0.039, 0.037, 0.036])
    bumped = [5 * (value(rates + step) - value(rates - step)) for step in 1e-5 * np.eye(3)]
    assert value(rates, udfs.MARKET_SENSITIVITY)[1][3:6] == pytest.approx(bumped, rel=1e-6)


def test_the_formulas_that_take_years_count_them_by_anniversary():
    """Year 30 is then 15 March 2054, and not the seven days earlier that 30 × 365 would give."""
    for years in (1, 10, 30):
        day = f"{2024 + years}-03-15"
        flows = swap(udfs.MARKET_CASHFLOWS, index="EURIBOR6M; calendar=none", end=day)
        assert udfs.CURVE_DF(ESTR, years) == pytest.approx(column(flows, "df")[-1], rel=3e-5)
    for curve, rates in ((ALONE, RATES), (ESTR, OIS_RATES)):  # 30/360, and ACT/360
        assert np.ravel(udfs.SWAP_RATE(curve, TENORS[4:])) == pytest.approx(rates[4:], abs=5e-5)


TAKE_A_CURVE = [
    name
    for name, formula in FORMULAS.items()
    if "curve" in formula.example and not name.startswith("MARKET_")
]


@pytest.mark.parametrize("name", TAKE_A_CURVE)
def test_every_formula_reads_the_table_as_it_reads_its_t_df_and_accrual(name):
    formula = FORMULAS[name]
    terms = example(formula)
    options = "; ".join(filter(None, [terms.get("options"), "extrapolate=TRUE"]))
    today = terms.get("settlement", TODAY)
    dated = udfs.MARKET_CURVE(today, INDEX, TENORS, RATES)
    whole, bare = (
        formula.evaluate(**{**terms, "curve": curve, "options": options})
        for curve in (dated, only(dated, "t", "df", "accrual"))
    )
    assert whole == bare


def test_a_curve_without_dates_needs_the_valuation_date():
    for undated in (0.03, only(ALONE, "t", "df")):
        with pytest.raises(InputError, match=r"curve: it has no date.*valuation_date"):
            swap(curve=undated)
    dated = {"discount_curve": None, "options": f"valuation_date={TODAY}"}
    flows = swap(
        udfs.MARKET_CASHFLOWS,
        curve=0.03,
        start=TODAY,
        end="2034-03-15",
        **dated,
        index="ESTR; payment_lag=0",
    )
    assert column(flows, "df")[-1] == pytest.approx(1.03**-10)
    alone = swap(curve=ALONE, discount_curve=None)
    assert swap(curve=only(ALONE, "t", "df"), **dated) == pytest.approx(alone, abs=5e-5)
    assert swap(curve=only(ALONE, "date", "df"), discount_curve=None) == alone
    stamped = [["t", "zero", "date"], [1, 0.03, TODAY], [20, 0.03, TODAY]]
    assert swap(curve=stamped, discount_curve=None) == pytest.approx(swap(curve=0.03, **dated))


OLD_ESTR = udfs.MARKET_CURVE("2024-03-14", "ESTR", TENORS, OIS_RATES)
MOVED_ESTR = udfs.MARKET_CURVE(TODAY, "ESTR", TENORS, RATES)
SOFR = udfs.MARKET_CURVE(TODAY, "SOFR", TENORS, RATES)
SHOCKED_ZEROS = [EURIBOR[0], EURIBOR[1], *([*r[:2], r[2] + 0.01, *r[3:]] for r in EURIBOR[2:])]
OVERNIGHT = {"curve": ESTR, "index": "ESTR"}
BOOK = {"formula": udfs.MARKET_SENSITIVITY}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"discount_curve": OLD_ESTR}, "discount_curve: it is of 2024-03-14, but .* 2024-03-15"),
        ({"options": "valuation_date=2024-03-18"}, "curve: it is of 2024-03-15"),
        ({"discount_curve": SOFR}, "discount_curve: it is in USD"),
        ({"discount_curve": None}, "discount_curve: it is empty, but curve was built on ESTR"),
        ({"discount_curve": 0.0}, "discount_curve: it has no date"),
        ({"discount_curve": 0.0, "options": f"valuation_date={TODAY}"}, "empty cell"),
        ({"index": "EURIBOR3M"}, "curve: it projects EURIBOR6M"),
        ({"curve": ESTR, "discount_curve": EURIBOR}, "curve: it projects ESTR"),
        ({"curve": [EURIBOR[0], *EURIBOR[2:]]}, "start it with the valuation date"),
        ({"curve": SHOCKED_ZEROS}, "df and zero disagree"),
        ({"end": "60Y"}, "it ends on 2074-03-.*, but 2084-03-.* is needed"),
        ({"index": "EURIBOR"}, "did you mean EURIBOR"),
        ({"index": "EURIBOR6M; fixed_freq=2"}, "did you mean fixed_frequency"),
        ({"index": "EURIBOR6M; float_frequency=4"}, "not paid 4 times"),
        ({"index": "WIBOR6M; currency=PLN"}, "it lacks tenor, calendar"),
        ({"index": [INDEX, INDEX]}, "one call takes one index"),
        ({"end": 2030}, "2030 is not a date, or a tenor"),
        ({"end": 2.3}, "neither whole months nor whole days"),
        ({"start": "2030-01-15", "end": "2029-01-15"}, "leaves no period"),
        (RUNNING | {"start": 0.0}, "start: 0 may be an empty cell"),
        (RUNNING | {"fixings": None}, "fixings: EURIBOR6M of 2023-12-13 is missing"),
        (RUNNING | {"fixings": 0.0}, "2023-12-13 is missing"),
        (RUNNING | {"fixings": [["2023-12-15", 0.039]]}, "2023-12-13 is missing"),
        (RUNNING | {"fixings": [["2023-12-13", "n/a"]]}, "2023-12-13 is missing"),
        (RUNNING | {"fixings": [["2023-12-13", 3.9]]}, "3.9 is not a rate"),
        (RUNNING | {"fixings": [[None, 0.039]]}, "empty cell is not a date"),
        (RUNNING | {"fixings": [["2023-12-13", 0.039], ["2023-12-13", 0.04]]}, "two different"),
        (
            OVERNIGHT | {"start": "2024-03-12", "fixings": [["2024-03-13", 0.039]]},
            "ESTR of 2024-03-12 is missing, and of 2024-03-14",
        ),
        ({"formula": udfs.MARKET_FRA, "start": "3M", "end": "9M"}, "so give 6M"),
        ({"formula": udfs.MARKET_FRA} | OVERNIGHT, "needs a term rate"),
        (BOOK | {"discount_curve": MOVED_ESTR}, "curve: it does not reprice its own quotes"),
        (BOOK | {"discount_curve": only(ESTR, "date", "df")}, "discount_curve: it holds no quotes"),
        (BOOK | {"side": "floor"}, "go with the kind"),
        (BOOK | {"kind": "swaption"}, "is an option, and has none"),
        (BOOK | {"kind": "swaption", "vol": 0.008}, "vol_type: it is empty"),
        (BOOK | {"vol": 0.008, "vol_type": "normal"}, "has a vol, but is not an option"),
        (
            BOOK | RUNNING | {"kind": "swaption", "vol": 0.008, "vol_type": "normal"},
            "before the val",
        ),
        ({"formula": udfs.MARKET_CASHFLOWS, "options": "rows=5"}, "24 payments"),
    ],
)
def test_slips_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        swap(**changes)


def test_curves_of_different_dates_are_refused_by_the_other_formulas_too():
    for call in (
        lambda: udfs.MARKET_CURVE(TODAY, INDEX, TENORS, RATES, OLD_ESTR),
        lambda: udfs.SPREAD_OVER_SWAPS(ALONE, OLD_ESTR, 5),
        lambda: udfs.SHOCKED_CURVE(ALONE, "up", OLD_ESTR),
        lambda: udfs.BOND_VALUE(OLD_ESTR, "2024-06-28", "2030-01-15", 0.03),
        lambda: udfs.HW_CALLABLE_BOND(
            OLD_ESTR,
            [0.1, 0.01],
            "2024-06-28",
            "2030-01-15",
            0.03,
            [["date", "call"], [46000, 100]],
        ),
    ):
        with pytest.raises(InputError, match="2024-03-14"):
            call()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"discount_curve": EURIBOR}, "it is of EURIBOR6M, but curve was built on ESTR"),
        ({"start": "2025-03-17", "end": "2030-03-18"}, "period of only a few days"),
        (RUNNING | {"fixings": [["2023-12-13", -0.5]]}, "fixings: rates such as -50% look like"),
        ({"start": "2014-03-15", "end": "2024-03-15"}, "no payment after 2024-03-15"),
        (BOOK | {"kind": "swaption", "vol": 0.008, "vol_type": "lognormal"}, "normal volatility"),
    ],
)
def test_doubtful_trades_get_a_warning(changes, message):
    with pytest.warns(InputWarning, match=message):
        swap(**changes)


def test_quotes_in_per_cent_near_zero_get_a_warning():
    with pytest.warns(InputWarning, match="look like per cent"):
        udfs.MARKET_CURVE(TODAY, "ESTR", ["1Y", "2Y"], [-0.5, -0.5])


def test_todays_fixing_counts_if_it_is_given_and_later_ones_never():
    def first_rate(fixings):
        return column(swap(udfs.MARKET_CASHFLOWS, fixings=fixings), "rate")[0]

    assert first_rate(None) == pytest.approx(RATES[0])
    assert first_rate([["date", "rate"], [datetime(2024, 3, 15), 0.05]]) == pytest.approx(0.05)
    assert swap(fixings=[["2024-09-17", 0.05]]) == swap()


def test_on_a_sunday_a_new_swap_is_fridays():
    curve = udfs.MARKET_CURVE("2023-12-31", INDEX, TENORS, RATES)
    flows = udfs.MARKET_CASHFLOWS(curve, INDEX, "spot", "2Y", RATES[2])
    assert (column(flows, "fixing")[0], column(flows, "start")[0]) == ("2023-12-29", "2024-01-03")
    assert sum(column(flows, "pv")) == pytest.approx(0, abs=1e-15)


def test_a_swap_from_the_28th_to_the_28th_of_february_does_not_roll_at_month_ends():
    flows = swap(udfs.MARKET_CASHFLOWS, start="2028-02-28", end="2029-02-28")
    assert column(flows, "end")[0] == "2028-08-28"


def test_a_misquote_is_screened_and_a_dropped_tenor_keeps_its_row_and_column():
    wrong = [*RATES[:5], 0.038, *RATES[6:]]
    with pytest.warns(InputWarning, match="dropped the suspect quote 7Y"):
        dropped = udfs.MARKET_CURVE(TODAY, INDEX, TENORS, wrong, ESTR, "screen=drop")
    assert dropped == udfs.MARKET_CURVE(TODAY, INDEX, TENORS, [*RATES[:5], None, *RATES[6:]], ESTR)
    assert len(dropped) == len(EURIBOR) and udfs.CURVE_DF(dropped, 7) < 1
    table = swap(udfs.MARKET_SENSITIVITY, curve=dropped)
    assert table[0] == swap(udfs.MARKET_SENSITIVITY)[0] and column(table, "euribor6m_7y") == [0]


def test_a_book_keeps_its_blank_rows_and_per_cent_leaves_the_curve_alone():
    book = {"start": ["1Y", None, "spot"], "end": [5, None, date(2031, 3, 19)]}
    values = swap(**book)
    table = swap(udfs.MARKET_SENSITIVITY, **book, fixed_rate=2, options="units=percent")
    assert column(table, "trade") == [1, "", 3] and values[1] == [""]
    assert column(table, "value") == [value for (value,) in values]


@pytest.mark.parametrize("date_1904", [False, True])
def test_both_date_systems_give_the_same_value(date_1904):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"date_1904": date_1904}) as book:
        sheet = book.add_worksheet("S")
        for row, day in enumerate([date(2024, 3, 15), date(2025, 6, 16), date(2031, 6, 16)]):
            sheet.write_datetime(row, 2, day)
        sheet.write_column("A1", TENORS), sheet.write_column("B1", RATES)
        sheet.write_array_formula("E1:O13", '=MARKET_CURVE(C1,"EURIBOR6M",A1:A11,B1:B11)')
        sheet.write_formula("D1", '=MARKET_SWAP(E1:O13,"EURIBOR6M",C2,C3,0.02)')
    expected = udfs.MARKET_SWAP(ALONE, INDEX, "2025-06-16", "2031-06-16", 0.02)
    assert recalculate(file.getvalue())["S!D1"] == pytest.approx(expected)


EXPIRIES, SWAP_TENORS = [["1Y"], ["5Y"], ["10Y"]], [["2Y", "5Y", "10Y"]]


@pytest.mark.parametrize("strike", ["ATM", 0.035])
def test_a_model_is_recovered_from_its_own_prices(strike):
    prices = udfs.HW_SWAPTION(0.03, [0.05, 0.01], EXPIRIES, SWAP_TENORS, strike)
    report = dict(
        udfs.HW_CALIBRATE(0.03, EXPIRIES, SWAP_TENORS, prices, strike, None, "prices=TRUE")
    )
    assert (report["a"], report["sigma"], report["note"]) == pytest.approx((0.05, 0.01, "ok"))
    with pytest.raises(InputError, match="prices take no vol_type"):
        udfs.HW_CALIBRATE(
            0.03, EXPIRIES, SWAP_TENORS, prices, options="prices=TRUE;vol_type=normal"
        )


def test_a_model_on_the_regulators_curve_reprices_the_markets_swaptions():
    quotes, vols = ore_market()
    estr = udfs.MARKET_CURVE(TODAY, "ESTR", *quotes["ESTR"])
    euribor = udfs.MARKET_CURVE(TODAY, INDEX, *quotes[INDEX], estr)
    expiries = ["1Y", "2Y", "5Y", "10Y", "20Y"]
    terms = expiries, "10Y", "ATM", [vols[expiry, "10Y"] for expiry in expiries], "normal"
    prices = udfs.MARKET_SWAPTION(euribor, INDEX, *terms, discount_curve=estr)
    liquid = ["2Y", "3Y", "5Y", "10Y", "15Y", "20Y"]
    rates = dict(zip(*quotes[INDEX], strict=True))
    curve = udfs.SW_CURVE(liquid, [rates[tenor] - 0.001 for tenor in liquid], 0.033)
    model = udfs.HW_CALIBRATE_PIECEWISE(
        curve, expiries, "10Y", prices, options="prices=TRUE; a=0.03"
    )
    fitted = udfs.HW_SWAPTION(curve, model, expiries, "10Y", "ATM")
    assert np.ravel(fitted) == pytest.approx(np.ravel(prices), abs=1e-9)


def test_g2_takes_prices_too():
    model = [0.5, 0.01, 0.05, 0.008, -0.6]
    prices = udfs.G2_SWAPTION(0.03, model, EXPIRIES, SWAP_TENORS, "ATM")
    terms = 0.03, EXPIRIES, SWAP_TENORS, prices
    assert dict(udfs.G2_CALIBRATE(*terms, options="prices=TRUE"))["rmse_bp"] < 0.01
