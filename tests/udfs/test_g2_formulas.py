"""G2_CALIBRATE and G2_SWAPTION, and G2++ as the `model` of other formulas."""

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx
from scipy.optimize import curve_fit

from curvesheet.core import InputError, InputWarning
from curvesheet.udfs import (
    BLACK_SWAPTION,
    ENDOWMENT_FV,
    G2_CALIBRATE,
    G2_SWAPTION,
    HW_CALIBRATE,
    HW_RESIDUALS,
    SWAPTION_VOL,
)
from curvesheet.udfs.registry import FORMULAS
from tests import quantlib
from tests.euro_swaptions import euro_swaptions
from tests.support import column, example, nudged

NAMES = ["a", "sigma", "b", "eta", "rho"]
EXAMPLE = CURVE, EXPIRIES, TENORS, VOLS = FORMULAS["G2_CALIBRATE"].example_arguments()[:4]
REPORT = G2_CALIBRATE(*EXAMPLE)
VALUES = [dict(REPORT)[name] for name in NAMES]


def fitted(*arguments, **named):
    report = dict(G2_CALIBRATE(*arguments, **named))
    return [report[name] for name in NAMES]


def test_the_report_names_its_model_first_and_good_quotes_give_no_warning():
    errors = [f"{name}_se" for name in NAMES]
    assert [label for label, _ in REPORT] == ["model", *NAMES, *errors, "rmse_bp", "note"]
    assert (REPORT[0][1], REPORT[-1][1]) == ("G2++", "ok")


@pytest.mark.parametrize(
    ("model", "strike", "options"),
    [
        ([0.8, 0.015, 0.04, 0.009, -0.8], "ATM", "weights=price"),
        ([0.3, 0.006, 0.01, 0.005, 0.4], 0.045, "weights=vol"),
        ([0.8, 0.015, 0.04, 0.009, -0.8], "ATM", "weights=relative; rho=-0.8"),
        ([0.8, 0.015, 0.04, 0.009, -0.8], "ATM", "a=0.8"),
        ([0.8, 0.015, -0.01, 0.009, -0.8], "ATM", "b=-0.01"),
    ],
)
def test_known_parameters_are_recovered_with_the_faster_factor_first(model, strike, options):
    exchanged = [*model[2:4], *model[:2], model[4]]
    prices = G2_SWAPTION(CURVE, exchanged, EXPIRIES, TENORS, strike)
    vols = SWAPTION_VOL(CURVE, EXPIRIES, TENORS, strike, prices)
    assert fitted(CURVE, EXPIRIES, TENORS, vols, strike, options=options) == approx(model, abs=1e-7)


def test_the_fit_and_its_errors_are_those_of_general_least_squares():
    market = np.ravel(BLACK_SWAPTION(CURVE, EXPIRIES, TENORS, "ATM", VOLS))
    expected, covariance = curve_fit(
        lambda _, *model: np.ravel(G2_SWAPTION(CURVE, model, EXPIRIES, TENORS, "ATM")),
        None,
        market,
        [0.5, 0.012, 0.08, 0.012, -0.7],
    )
    errors = [dict(REPORT)[f"{name}_se"] for name in NAMES]
    assert (VALUES, errors) == (
        approx(expected, rel=1e-4),
        approx(np.sqrt(covariance.diagonal()), rel=1e-3),
    )


def test_prices_give_the_same_fit_as_their_volatilities():
    prices = BLACK_SWAPTION(CURVE, EXPIRIES, TENORS, "ATM", VOLS)
    assert fitted(CURVE, EXPIRIES, TENORS, prices, options="prices=TRUE") == approx(VALUES)


def test_quotes_that_need_no_second_factor_are_warned_of():
    assert G2_CALIBRATE(CURVE, EXPIRIES, TENORS, np.full((4, 4), 0.2), output="warnings") > 0


def test_impossible_requests_are_refused():
    with pytest.raises(InputError, match="5 parameters need as many pairs"):
        G2_CALIBRATE(CURVE, [1, 2, 3], [5, 5, 5], [0.2, 0.19, 0.18])
    with pytest.raises(InputError, match="faster mean reversion"):
        G2_CALIBRATE(*EXAMPLE, options="a=0.05; b=0.5")
    with pytest.raises(InputError, match="rho: -70 is not between"):
        G2_CALIBRATE(*EXAMPLE, options="rho=-70")
    with pytest.raises(InputError, match="rows a, sigma, b, eta, rho"):
        G2_SWAPTION(CURVE, HW_CALIBRATE(*EXAMPLE), 5, 5, "ATM")


@pytest.fixture(scope="module")
def euro_market():
    return euro_swaptions()


@pytest.mark.parametrize("weights", ["price", "relative"])
def test_the_fit_to_the_euro_matrix_is_no_worse_than_quantlibs(euro_market, weights):
    curve, *basket = euro_market
    handle = quantlib.curve_handle(column(curve, "t"), column(curve, "df"))

    def error(model):
        table = HW_RESIDUALS(curve, model, *basket, options="vol_type=normal")
        unit = column(table, "market_price") if weights == "relative" else 1
        return np.linalg.norm(np.divide(column(table, "error_bp"), unit))

    model = ql.G2(handle, 0.5, 0.01, 0.05, 0.01, -0.7)  # it fits worse from its own start
    engine = ql.G2SwaptionEngine(model, 6, 16)
    theirs = quantlib.calibrated(model, engine, handle, *basket, weights=weights)
    ours = fitted(*euro_market, options=f"vol_type=normal; weights={weights}")
    assert error(ours) <= error(theirs.tolist())


def test_the_euro_fit_passes_on_no_warning(euro_market):
    report = G2_CALIBRATE(*euro_market, options="vol_type=normal; weights=vol")
    assert ENDOWMENT_FV(euro_market[0], report, 100, 30, 0.02, 0.05, output="warnings") == 0


def test_the_last_digit_of_the_euro_matrix_does_not_move_the_fit(euro_market):
    options = "vol_type=normal; weights=vol; strict=TRUE"
    moved = fitted(*nudged(euro_market, np.random.default_rng(1)), options=options)
    assert moved == approx(fitted(*euro_market, options=options), rel=1e-10)


SHAPES = {
    "report": REPORT,
    "without its first row": REPORT[1:],
    "parameters with labels": REPORT[1:6],
    "on its side": [list(row) for row in zip(*REPORT[1:6], strict=True)],
    "five cells": [VALUES],
}
WITH_MODEL = [name for name, formula in FORMULAS.items() if "model" in formula.example]
HULL_WHITE_ONLY = ("HW_BOND", "HW_BOND_OPTION", "HW_SWAPTION", "HW_CAP", "HW_THETA")
OTHER_MODELS = [
    name
    for name in WITH_MODEL
    if name in (*HULL_WHITE_ONLY, "HW_NEGATIVE_PROB", "HW_BERMUDAN", "HW_CALLABLE_BOND")
    or name.startswith(("VASICEK_", "CIR_", "BGM_"))
]


def with_model(name, model, **changes):
    return FORMULAS[name](**example(FORMULAS[name]) | {"model": model} | changes)


@pytest.mark.parametrize("name", OTHER_MODELS)
def test_formulas_of_other_models_refuse_it_in_every_shape(name):
    for model in (*SHAPES.values(), REPORT[:3], REPORT[:4], REPORT[1:5]):
        with pytest.raises(InputError, match="model" if "BGM" in name else "is a G2"):
            with_model(name, model)


@pytest.mark.parametrize("name", sorted(set(WITH_MODEL) - set(OTHER_MODELS)))
def test_all_other_formulas_read_the_whole_model(name):
    def result(model):
        return with_model(name, model)

    assert result(REPORT) == result([VALUES])
    assert result(REPORT) != result([[*VALUES[:4], 0]])


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_price(shape):
    assert G2_SWAPTION(CURVE, SHAPES[shape], 5, 5, "ATM") == G2_SWAPTION(CURVE, VALUES, 5, 5, "ATM")


@pytest.mark.parametrize("name", sorted(set(WITH_MODEL) - set(OTHER_MODELS) - {"G2_SWAPTION"}))
def test_the_bare_values_of_a_hull_white_report_are_not_taken_for_it(name):
    a_sigma_errors_and_rmse = [[0.05], [0.008], [0.002], [0.0001], [0.6]]
    with pytest.raises(InputError, match="another model's report"):
        with_model(name, a_sigma_errors_and_rmse)


def test_a_positive_rho_is_read_with_its_label():
    labelled = [NAMES, [0.1, 0.01, 0.1, 0.01, 1]]  # Hull-White with twice the sigma
    table = HW_RESIDUALS(CURVE, labelled, EXPIRIES, TENORS, VOLS)
    expected = HW_RESIDUALS(CURVE, [[0.1, 0.02]], EXPIRIES, TENORS, VOLS)
    assert column(table, "model_price") == approx(column(expected, "model_price"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["HW_SCENARIOS", "HW_FAN", "HW_REDUCE", "ESG_SCENARIOS"])
def test_only_a_short_rate_that_is_mostly_noise_is_warned_of(name):
    def call(model, series):
        return with_model(name, [model], series=series)

    fast = [12, 0.19, 0.03, 0.01, 0]
    with pytest.warns(InputWarning, match=r"scatters by 4\.0%"):  # √(0.19² / 24 + 0.01²)
        call(fast, "short_rate")
    call(fast, "zero")
    call(VALUES, "short_rate")
