"""`curvesheet scenarios` with factors, bonds, the wide layout and the certainty equivalent."""

import re
from dataclasses import replace
from datetime import date
from itertools import dropwhile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from curvesheet import udfs
from curvesheet.core import Curve, Economy, HullWhite, InputError
from curvesheet.files.scenario_wide import WideLayout
from curvesheet.workbooks.catalogue import BUILT
from curvesheet.workbooks.reports.validation_figures import TEST_SHEETS
from tests.cli.support import command
from tests.support import ROOT, column

FACTORS = [
    ["name", "kind", "vol", "a", "sigma"],
    ["equity", "index", "", "", ""],
    ["USD", "currency", 0.1, 0.05, 0.01],
    ["CPI", "inflation", 0.01, 0.1, 0.005],
]
PAIRS = [["rate", "equity", 0.3], ["USD", "USD_rate", -0.4]]
CURVES = [["t", "USD", "CPI", "equity_vol"], [1, 0.05, 0.01, 0.2], [30, 0.05, 0.01, 0.22]]
RATES = "scenarios curve.csv --a 0.1 --sigma 0.01 --horizon 3 --tenors 5 -o out.csv"
ECONOMY = f"{RATES} --factors factors.csv --correlations pairs.csv --factor-curves curves.csv"
WIDE = "--layout wide --valuation-date 2026-12-31 --currency EUR"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    curve = [["t", "zero"], [30, 0.03]]
    for name, rows in {
        "curve": curve,
        "factors": FACTORS,
        "pairs": PAIRS,
        "curves": CURVES,
    }.items():
        Path(f"{name}.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


def run(line, exit_code=0):
    result = command(*line.split())
    assert result.exit_code == exit_code, result.output
    return result.output


def by_path(heading, name="out.csv"):
    table = pd.read_csv(name) if name.endswith(".csv") else pd.read_parquet(name)
    return table.pivot(index="path", columns="t", values=heading).to_numpy()


def formula(series, paths, options=""):
    terms = 0.03, [[0.1, 0.01]], FACTORS, PAIRS, paths, 3, series, CURVES
    return np.array(udfs.ESG_SCENARIOS(*terms, f"tenor=5; {options}")[1:])


@pytest.mark.parametrize("name", ["out.csv", "out.parquet"])
def test_the_file_holds_the_paths_of_the_formula(name):
    printed = run(f"{ECONOMY} -o {name} --bond-terms 5 --strict")
    assert printed.count("test: pass") == 4
    for heading in ("deflator", "zero_5", "equity", "USD", "CPI", "CPI_zero_5"):
        assert by_path(heading, name) == approx(formula(heading.removesuffix("_5"), 1000), rel=1e-9)
    assert by_path("USD_bond_5", name) == approx((1 + formula("USD_zero", 1000)) ** -5)


def test_the_validation_workbook_can_repeat_the_run():
    run(f"{ECONOMY} --paths 50")
    book = openpyxl.load_workbook("out-validation.xlsx")
    assert {"Factor prices", "Factor options", "Correlations", "Fan of USD"} < {*book.sheetnames}
    again = "--factors out-validation.xlsx --horizon 3 --paths 50 -o again.csv"
    run(f"scenarios out-validation.xlsx {again}")
    for heading in ("equity", "CPI"):
        assert by_path(heading, "again.csv") == approx(by_path(heading), rel=1e-9)


def test_the_template_gives_its_economy_only_when_asked():
    Path("g.xlsx").write_bytes((BUILT / "scenario-generator.xlsx").read_bytes())
    run("scenarios g.xlsx --horizon 2 --paths 20 -o rates.csv")
    printed = run("scenarios g.xlsx --factors g.xlsx --horizon 2 --paths 20 -o out.csv")
    assert "property" in pd.read_csv("out.csv") and "property" not in pd.read_csv("rates.csv")
    assert "Illustrative" in printed


def test_a_matrix_with_decimal_commas_gives_the_same():
    Path("pairs.csv").write_text("Correlations\n;rate;USD\nequity;0,3;\nUSD_rate;0;-0,4\n")
    run(f"{ECONOMY} --paths 9")
    assert by_path("USD") == approx(formula("USD", 9), rel=1e-9)


def test_a_spoiled_first_pair_is_not_taken_for_a_title():
    Path("pairs.csv").write_text("*rate,equity,0.3\nUSD,USD_rate,-0.4\n")
    with pytest.raises(InputError, match="line 1, column first"):
        run(ECONOMY)


def test_the_wide_layout_and_the_certainty_equivalent():
    run(f"{ECONOMY} {WIDE} --paths 9 --steps-per-year 2 --bond-terms 4-5 --certainty-equivalent")
    keys = ["ECONOMY", "CLASS", "MEASURE", "TERM", "SIMULATION"]
    table, certain = (
        pd.read_csv(name, index_col=keys).sort_index()
        for name in ("out.csv", "out-certainty-equivalent.csv")
    )
    assert list(table)[:3] == ["202612", "202706", "202712"] and len(table) == 9 * len(certain)
    t = np.arange(7) / 2
    for key, series, forward in [
        (("EUR", "VALN", "DEF", 0), "deflator", 1.03**-t),
        (("EUR", "EQUITY", "RET_IDX", 0), "equity", 1.03**t),
        (("EUR", "INFLN", "INFLN_IDX", 0), "CPI", (1.03 / 1.01) ** t),
        (("USD", "FX", "RATE", 0), "USD", (1.03 / 1.05) ** t),
        (("EUR", "ZCB", "PRICE", 5), "zero", 1.03**-5),
        (("USD", "ZCB", "PRICE", 5), "USD_zero", 1.05**-5),
        (("EUR", "INFLN_ZCB", "PRICE", 5), "CPI_zero", 1.01**-5),
    ]:
        values = formula(series, 9, "steps_per_year=2")
        expected = (1 + values) ** -5 if "zero" in series else values
        assert table.loc[key].to_numpy() == approx(expected, rel=1e-9)
        assert certain.loc[key].to_numpy()[0] == approx(forward)


def test_the_wide_layout_must_start_on_the_day_of_a_dated_curve():
    curve = replace(Curve.flat(0.03), valuation_date=date(2025, 12, 31))
    with pytest.raises(InputError, match="the curve is of 2025-12-31"):
        WideLayout(date(2026, 12, 31), "EUR").series(Economy(HullWhite(curve, 0, 0)), np.ones(1))


def test_the_stored_wide_file_stays_as_it_is():
    """It is a flat 25% curve without volatility, so it can be checked by hand."""
    Path("curve.csv").write_text("t,df\n1,0.8\n10,0.1073741824\n")
    run(f"{RATES} {WIDE} --sigma 0 --paths 2 --tenors 1,2")
    stored = Path(__file__).parent / "data" / "scenarios-wide-1.csv"
    assert Path("out.csv").read_text().splitlines() == stored.read_text().splitlines()


def test_value_reads_the_rates_of_an_economy_and_of_its_certainty_equivalent():
    run(f"{ECONOMY} --tenors 1,5 --bond-terms 2 --certainty-equivalent")
    Path("policies.csv").write_text("premium,term,guarantee\n1000,1,0.04\n")
    credited = np.maximum(0.04, np.log1p(by_path("zero_5")[:, 1]))
    for name, growth in [
        ("out.csv", np.mean(by_path("deflator")[:, 1] * (1 + credited))),
        ("out-certainty-equivalent.csv", 1.04 / 1.03),
    ]:
        flags = f"--scenarios {name} -o v.csv --overwrite --strict"
        run(f"value policies.csv --lapse 0 --curve curve.csv {flags}")
        assert pd.read_csv("v.csv").liability[0] == approx(1000 * (growth - 1), abs=0.01)


def test_a_given_g2_model_reaches_the_paths_the_workbook_and_a_valuation():
    run(f"{ECONOMY} --model g2 --b 0.02 --eta 0.008 --rho=-0.7 --paths 20")
    model = [[0.1, 0.01, 0.02, 0.008, -0.7]]
    expected = udfs.ESG_SCENARIOS(0.03, model, FACTORS, PAIRS, 20, 3, "equity", CURVES)[1:]
    assert by_path("equity") == approx(np.array(expected), rel=1e-9)
    Path("policies.csv").write_text("premium,term,guarantee\n1000,2,0.04\n")
    for line in (
        "scenarios out-validation.xlsx --horizon 2 -o again.csv",
        "value policies.csv --lapse 0 --curve out-validation.xlsx -o v.csv",
    ):
        assert "b 0.02, eta 0.008, rho -0.7" in run(line)


def test_g2_is_calibrated_as_by_the_formula():
    Path("vols.csv").write_text("expiry,2Y,10Y\n1Y,0.3,0.22\n3Y,0.25,0.2\n")
    flags = "--model g2 --vols vols.csv --a 0.5 --rho=-0.6 --horizon 3 --paths 20"
    basket = [[1], [3]], [[2, 10]], [[0.3, 0.22], [0.25, 0.2]]
    eta = udfs.G2_CALIBRATE(0.03, *basket, output="eta", options="a=0.5; rho=-0.6")
    assert f"eta {eta:.6g}," in run(f"scenarios curve.csv -o out.csv {flags}")


def test_strict_exits_1_unless_the_set_passes():
    noisy = f"{RATES} --sampling random --paths 100 --overwrite"
    assert "martingale test: inconclusive" in run(f"{noisy} --strict", exit_code=1)
    assert "largest error" in run(noisy)
    run(f"{noisy} --strict --tolerance 50bp")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{RATES} {WIDE} --keep 40", "no place for weights"),
        (f"{ECONOMY} --keep 40", "only interest rates"),
        (f"{RATES} --model g2", "pass all of"),
        (f"{RATES} --rho 0.5", "need --model g2"),
        (f"{RATES} --layout wide", "pass --valuation-date"),
        (f"{RATES} --currency EUR", "need --layout wide"),
        (f"{RATES} {WIDE} --steps-per-year 52", "whole months"),
        (f"{RATES} {WIDE} -o out.parquet", "is CSV"),
        (f"{ECONOMY} {WIDE} --currency usd", "USD is a foreign currency"),
        (f"{RATES} --correlations pairs.csv", "need --factors"),
        (f"{RATES} --factors factors.csv", "equity needs a vol"),
        (f"{RATES} --bond-terms 1-5,3", "3 is repeated"),
        (f"{ECONOMY} --bond-terms 28", "the curve of USD"),
        (f"{ECONOMY} --correlations curve.csv", "no correlations|not a label"),
        (f"{ECONOMY} -o pairs.csv --overwrite", "also an input"),
    ],
)
def test_a_refusal_names_the_remedy_and_writes_nothing(line, message):
    before = sorted(Path().iterdir())
    with pytest.raises(InputError, match=message):
        run(line)
    assert sorted(Path().iterdir()) == before


def test_the_formula_and_the_command_give_each_test_the_same_share_of_the_confidence():
    run(f"{ECONOMY} --paths 256")
    rows = openpyxl.load_workbook("out-validation.xlsx")[TEST_SHEETS["rates"].name].values
    header, first, *_ = dropwhile(lambda row: "upper" not in row, rows)
    table = udfs.ESG_TEST(0.03, [[0.1, 0.01]], FACTORS, PAIRS, 256, 3, "rates", CURVES, 5)
    assert first[header.index("upper")] == approx(column(table, "upper")[0], rel=1e-7)


def test_a_set_that_misses_names_a_number_of_paths_that_passes():
    line = f"{RATES} --tolerance 0.5bp --overwrite --strict"
    paths = re.search(r"try --paths (\d+)", run(f"{line} --paths 40", exit_code=1))[1]
    run(f"{line} --paths {paths}")
    assert "try --sampling sobol" in run(f"{line} --paths 40 --sampling random", exit_code=1)


def test_a_noisy_short_rate_is_warned_of_where_the_file_holds_it():
    fast = RATES.replace("--a 0.1 --sigma 0.01", "--model g2 --a 12 --sigma 0.19")
    fast += " --b 0.03 --eta 0.01 --rho -0.87 --overwrite"
    assert "noise" in run(fast)
    assert "noise" not in run(f"{fast} {WIDE}")


def test_the_manuals_quotes_pass_without_a_warning():
    manual = (ROOT / "docs/scenarios.md").read_text(encoding="utf-8")
    lines = re.search(r"```\n(t,zero .*?)\n```", manual, re.DOTALL)[1].splitlines()
    start = lines[0].index("expiry")
    Path("curve.csv").write_text("\n".join(line[:start].strip() for line in lines))
    Path("vols.csv").write_text("\n".join(line[start:] for line in lines))
    piecewise, two_factors = re.findall(r"^curvesheet (.*vols\.csv.*)", manual, re.MULTILINE)
    run(f"{piecewise} --strict")
    run(two_factors)


def test_an_economy_that_misses_is_told_to_use_more_paths_than_rates_alone():
    line = f"{ECONOMY} --paths 4 --tolerance 0.01"
    assert "try --paths 32" in run(line)


@pytest.mark.parametrize(
    ("flags", "paths"),
    [("--horizon 41", 8192), ("--horizon 41 --paths 1000", 1000), ("--horizon 40", 1000)],
)
def test_a_long_economy_gets_more_paths_unless_they_are_given(flags, paths):
    Path("index.csv").write_text("name,kind,vol\nequity,index,0.2\n")
    market = "curve.csv --extrapolate --a 0.1 --sigma 0.01 --factors index.csv --tenors 1"
    run(f"scenarios {market} {flags} -o long.parquet")
    assert pd.read_parquet("long.parquet").path.max() == paths
