"""Warnings are counted, handed on, listed and strict, and no formula loses them."""

import inspect
import warnings

import numpy as np
import pytest
import typer
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from typer.testing import CliRunner

from curvesheet import udfs
from curvesheet.cli.main import app
from curvesheet.core import InputError, InputWarning
from curvesheet.core.curves.screening import is_plainly_sound, screen_quotes
from curvesheet.udfs.cells.results import Report
from curvesheet.udfs.registry import FORMULAS
from curvesheet.udfs.sheet_calls import MAX_TEXT, call_from_sheet
from tests.support import CZK_RATES, CZK_TENORS, column, example

RATES = CZK_RATES["2008-03-28"]
MISQUOTED = [*RATES[:9], 0.007, *RATES[10:]]
EURO = [1, 2, 3, 5, 10, 20, 30, 50], [0.037, 0.0325, 0.03, 0.028, 0.027, 0.0265, 0.0245, 0.021]
NORMAL_VOLS = 0.03, [1, 5, 10], 5, [0.009, 0.0085, 0.0078]
CALCULATING = [formula for formula in FORMULAS.values() if formula.category != "Diagnostics"]


def each(formulas):
    return pytest.mark.parametrize("formula", list(formulas), ids=lambda formula: formula.name)


def said(formula, *args, **kwargs):
    return " | ".join(formula.evaluate(*args, **kwargs)[1])


def takes(formula, *names):
    return set(names) <= set(inspect.signature(formula).parameters)


@each(CALCULATING)
def test_every_formula_takes_strict(formula):
    assert "strict" in formula.options.accepted


@each(formula for formula in CALCULATING if formula.returns is Report)
def test_every_report_counts_its_warnings(formula):
    count, notes = formula.evaluate(**example(formula) | {"output": "warnings"})
    assert count == len(notes)


@each(formula for formula in CALCULATING if takes(formula, "tenors", "rates"))
def test_every_formula_on_quotes_warns_of_a_misquote_and_strict_refuses_it(formula):
    arguments = example(formula) | {
        "tenors": CZK_TENORS[:-1],
        "rates": [*RATES[:4], 0.055, *RATES[5:-1]],
    }
    assert "suspect quote" in said(formula, **arguments)
    with pytest.raises(InputError, match=r"strict: .*suspect quote"):
        formula(**arguments | {"options": "strict=TRUE"})


@each(f for f in CALCULATING if takes(f, "model") and not f.name.startswith("BGM"))
def test_every_model_hands_its_note_on(formula):
    arguments = example(formula)
    rows = arguments["model"]
    if not any(isinstance(cell, str) for cell in np.array(rows, dtype=object).flat):
        numbers = np.ravel(rows).tolist()
        labels = {2: "a sigma", 3: "a b sigma", 5: "a sigma b eta rho"}[len(numbers)].split()
        rows = list(zip(labels, numbers, strict=True))
    report = [list(row) for row in rows if row[0] != "note"] + [["note", "beware"]]
    assert "model: beware" in said(formula, **arguments | {"model": report})


def test_a_bgm_table_hands_its_notes_on():
    table, notes = udfs.BGM_CALIBRATE.evaluate(0.04, [1, 2, 5], [0.008, 0.008, 0.008])
    assert "vol_type=normal" in notes[0]
    assert "model: the quotes are small" in said(udfs.BGM_SWAPTION, 0.04, table, 1, 1, "ATM")


def test_normal_volatilities_read_as_lognormal_reach_the_note_of_the_liability():
    policy = 10_000, 20, 0.02, 0.05, 1000
    wrong = udfs.HW_CALIBRATE(*NORMAL_VOLS)
    assert "vol_type=normal" in udfs.ENDOWMENT_FV(0.03, wrong, *policy, "note")
    assert udfs.ENDOWMENT_FV(0.03, wrong, *policy, "warnings") == 1
    right = udfs.HW_CALIBRATE(*NORMAL_VOLS, options="vol_type=normal")
    value = dict(udfs.ENDOWMENT_FV(0.03, right, *policy))
    assert (value["liability"], value["note"]) == (approx(5_454_566, rel=1e-3), "ok")


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("HW_SCENARIOS", {"model": [0.01, 0.1]}, "unusually high"),
        ("HW_FAN", {"model": [0.01, 0.1]}, "unusually high"),
        ("PORTFOLIO_VALUES", {"model": [0.01, 0.1]}, "unusually high"),
        ("VASICEK_FAN", {"model": [0.01, 0.03, 0.2], "horizon": 10}, "spread so widely"),
        ("CIR_FAN", {"model": [0.1, 0.03, 0.2]}, "Feller"),
        (
            "BOND_SENSITIVITY",
            {"tenors": EURO[0], "rates": EURO[1], "maturity": 50, "method": "ns"},
            "poor fit",
        ),
    ],
)
def test_a_table_warns_as_a_report_would(name, changes, expected):
    assert expected in said(FORMULAS[name], **example(FORMULAS[name]) | changes)


def test_a_bond_far_off_the_curve_is_named_by_the_curve_too():
    arguments = example(udfs.BOND_CURVE)
    prices = np.ravel(arguments["price"]).astype(float)
    prices[3] -= 5
    arguments["price"] = prices.reshape(np.shape(arguments["price"]))
    assert "off the curve" in said(udfs.BOND_CURVE, **arguments)


def test_a_forecast_warns_alike_as_a_fan_and_as_a_report():
    arguments = example(udfs.FORECAST_FAN) | {"horizon": 3, "options": "paths=100"}
    assert "shorter than twice the horizon" in said(udfs.FORECAST_FAN, **arguments)
    assert said(udfs.FORECAST_FAN, **arguments) == said(udfs.FORECAST_SUMMARY, **arguments)


def test_a_study_gives_one_warning_for_all_its_days():
    history = [["date", *CZK_TENORS], ["2008-01-04", *MISQUOTED], ["2008-03-28", *MISQUOTED]]
    (note,) = udfs.STUDY_PRICES.evaluate(history)[1]
    assert "2 of the days, first on 2008-01-04" in note


def test_a_poor_fit_names_a_curve_that_fits():
    for formula in (udfs.NS_CURVE, udfs.NS_PARAMS):
        assert "by 29 bp; if the quotes are right, SPLINE_CURVE" in said(formula, *EURO)
    spline = udfs.SPLINE_CURVE(*EURO, options="strict=TRUE")
    assert [column(spline, "par")[t - 1] for t in EURO[0]] == approx(EURO[1])


def test_screen_off_keeps_a_suspect_quote_and_warns():
    rates = [*RATES[:-1], 0.007]
    assert "suspect quote 30Y at 0.700%" in said(udfs.NS_CURVE, CZK_TENORS, rates)
    table, notes = udfs.SPLINE_CURVE.evaluate(CZK_TENORS, rates, options="screen=off")
    assert column(table, "par")[29] == approx(0.007) and "suspect" in notes[0]


@pytest.mark.parametrize(
    "formula, arguments, remedy",
    [
        (udfs.BLACK_SWAPTION, (0.03, 5, 10, "ATM"), "use BACHELIER_SWAPTION"),
        (udfs.BLACK_CAP, (0.03, 1, 4, 0.03), "use BACHELIER_CAP"),
        (udfs.VOL_TO_NORMAL, (0.03, 5), "use VOL_TO_BLACK"),
    ],
)
def test_a_normal_volatility_taken_as_lognormal_is_warned_of(formula, arguments, remedy):
    assert remedy in said(formula, *arguments, 0.008)
    assert remedy in said(formula, *arguments, [0.007, 0.008, 0.009])
    for sound in (0.2, 0, [0.01, 0.1, 0.2]):
        assert not said(formula, *arguments, sound)


@pytest.mark.parametrize(
    "formula, name", [(udfs.BGM_SWAPTION, "model"), (udfs.SWAPTION_SENSITIVITY, "vol")]
)
def test_a_single_normal_volatility_is_warned_of(formula, name):
    assert "a normal volatility" in said(formula, **example(formula) | {name: 0.008})
    assert not said(formula, **example(formula) | {name: 0.2})


@each([udfs.NS_CURVE, udfs.SVENSSON_CURVE, udfs.LINEAR_CURVE, udfs.NS_PARAMS, udfs.QUOTE_CHECK])
def test_quotes_in_per_cent_near_zero_are_warned_of(formula):
    tenors, quotes = [1, 2, 3, 5, 7, 10], [0.25, 0.26, 0.27, 0.28, 0.29, 0.3]
    assert "look like per cent" in said(formula, tenors, quotes)
    assert "per cent" not in said(formula, tenors, [f"{100 * quote:g}%" for quote in quotes])
    for units in ("percent", "decimal"):
        assert "per cent" not in said(formula, tenors, quotes, options=f"units={units}")


@each(formula for formula in CALCULATING if "guarantee" in formula.example)
def test_a_guarantee_in_per_cent_is_warned_of(formula):
    assert "guarantee of 50%" in said(formula, **example(formula) | {"guarantee": 0.5})


def test_no_report_with_remarks_can_be_a_model():
    """A note is handed on as a warning, and a remark is none."""
    report = udfs.CSPA_PARAMS(CZK_TENORS, RATES, "2008-03-28")
    for formula in (f for f in CALCULATING if "model" in f.example):
        with pytest.raises(InputError, match="model"):
            formula(**example(formula) | {"model": report})


def test_a_remark_stands_in_the_note_but_is_no_warning():
    arguments = CZK_TENORS, RATES, "2008-03-28"
    assert "leaves out" in udfs.CSPA_PARAMS(*arguments, "note", "strict=TRUE")
    assert udfs.CSPA_PARAMS(*arguments, "warnings") == 0


@settings(max_examples=60)
@given(st.integers(0, 12), st.floats(-0.006, 0.006), st.sampled_from([1, 4]))
def test_the_quick_test_never_clears_a_suspect_quote(place, error, level):
    tenors, rates = np.array(CZK_TENORS, float), level * np.array(RATES)
    assert is_plainly_sound(tenors, rates)
    rates[place] += level * error
    assert not (is_plainly_sound(tenors, rates) and screen_quotes(tenors, rates).suspect.any())


def test_the_tutorial_gives_no_warning():
    years = [1, 2, 3, 5, 7, 10, 20, 30]
    quotes = years, [RATES[CZK_TENORS.index(t)] for t in years]
    strict = {"options": "strict=TRUE"}
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        curve = udfs.NS_CURVE(*quotes, "ACT/360", "2008-03-28")
        udfs.QUOTE_CHECK(*quotes)
    model = udfs.HW_CALIBRATE(curve, [1, 5, 10], 5, [0.117, 0.089, 0.069], **strict)
    assert udfs.ENDOWMENT_FV(curve, model, 10_000, 10, 0.024, 0.05, 1000, "warnings") == 0


def test_python_hears_of_the_warnings_of_a_table():
    with pytest.warns(InputWarning, match="poor fit"):
        udfs.NS_CURVE(*EURO)


def test_a_warning_is_listed_until_its_cell_is_mended():
    call_from_sheet(udfs.NS_CURVE, EURO, "A1")
    assert udfs.CURVESHEET_WARNINGS()[1][0] == "NS_CURVE"
    call_from_sheet(udfs.NS_CURVE, (CZK_TENORS, RATES), "A1")
    assert udfs.CURVESHEET_WARNINGS()[1] == ["", ""]


def test_a_clipped_note_says_where_the_rest_is():
    model = [["a", 0.01], ["sigma", 0.1], ["note", "x" * 200]]
    arguments = 0.03, model, 100, 30, 0.02, 0.05, 1, "note", "paths=16"
    ((note,),) = call_from_sheet(udfs.ENDOWMENT_FV, arguments, "A1")
    assert len(note) == MAX_TEXT and note.endswith("(more in CURVESHEET_WARNINGS)")
    assert "check a and sigma" not in note
    assert any("check a and sigma" in row[1] for row in udfs.CURVESHEET_WARNINGS())


def test_every_command_that_calculates_takes_strict():
    commands = typer.main.get_command(app).commands
    without = {name for name, c in commands.items() if "strict" not in [p.name for p in c.params]}
    assert without == {"doctor", "install", "templates", "uninstall"}


def test_a_command_prints_and_writes_its_warnings_and_strict_fails_on_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.csv").write_text("premium;term;guarantee\n10000;10;0,04\n")

    def run(flags):
        line = f"value p.csv --curve 0.03 --a 0.1 --lapse 0.05 --paths 16 {flags}"
        return CliRunner().invoke(app, line.split())

    calm = run("--sigma 0.01 --strict")
    assert calm.exit_code == 0 and "decimal commas" in calm.stderr
    warned = run("--sigma 0.05 -o v.csv")
    assert warned.exit_code == 0 and "warning: a sigma of 5.00%" in warned.stderr
    assert "a sigma of 5.00%" in (tmp_path / "v-total.csv").read_text("utf-8")
    assert run("--sigma 0.05 --strict").exit_code == 1


def test_the_demo_gives_no_warning(tmp_path):
    result = CliRunner().invoke(app, ["demo", "-o", str(tmp_path / "v.xlsx"), "--strict"])
    assert (result.exit_code, result.stderr) == (0, "")
