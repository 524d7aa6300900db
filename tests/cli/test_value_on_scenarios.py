"""`curvesheet value --scenarios`: the paths that were validated are the paths that are valued."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from curvesheet.core import InputError
from curvesheet.files.reading import Reading
from curvesheet.files.scenario_reading import read_scenarios
from tests.cli.support import command
from tests.support import ROOT

VALUE = "value policies.csv --lapse 0 --curve curve.csv -o out.csv --scenarios"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("policies.csv").write_text("premium,term,guarantee\n1000,3,0.03\n")
    Path("curve.csv").write_text("t,zero\n1,0.03\n30,0.03\n")


def run(line):
    result = command(*line.split())
    assert result.exit_code == 0, result.output
    return result.output


def write(name, flags=""):
    run(f"scenarios curve.csv --a 0.1 --sigma 0.01 --horizon 4 --paths 250 -o {name} {flags}")


def total():
    return pd.read_csv("out-total.csv", header=None, index_col=0)[1]


def liability_by_hand(frame):
    by_year = frame[frame.t % 1 == 0].pivot(index="path", columns="t")
    account = premiums = 0
    for year in range(3):
        premiums = premiums + 1000 * by_year.deflator[year]
        account = (account + 1000) * (1 + np.maximum(0.03, np.log1p(by_year.zero_5[year + 1])))
    return by_year.weight[0] @ (account * by_year.deflator[3] - premiums)


@pytest.mark.parametrize(
    ("name", "flags"),
    [("s.csv", ""), ("s.parquet", "--steps-per-year 4"), ("s.csv", "--keep 40")],
)
def test_the_liability_is_that_of_the_files_own_paths(name, flags):
    write(name, flags)
    run(f"{VALUE} {name}".replace("curve.csv", "s-validation.xlsx"))
    frame = pd.read_csv(name) if name.endswith("csv") else pd.read_parquet(name)
    assert float(total()["liability"]) == approx(liability_by_hand(frame), rel=1e-9)
    assert ("liability_se" in total()) == ("--keep" not in flags)
    assert total()["note"] == "ok"
    validated = openpyxl.load_workbook("s-validation.xlsx")["Summary"].values
    assert any(total()["scenarios_sha256"] in row for row in validated)


def test_a_file_that_a_spreadsheet_sorted_and_saved_again_gives_the_same():
    write("s.csv")
    frame = pd.read_csv("s.csv")
    frame.sort_values("t").to_csv("s.csv", sep=";", decimal=",", index=False, encoding="utf-8-sig")
    run(f"{VALUE} s.csv")
    assert float(total()["liability"]) == approx(liability_by_hand(frame), rel=1e-9)


def test_a_file_of_format_1_is_read():
    path = ROOT / "tests/cli/data/scenarios-format-1.csv"
    stored = read_scenarios(path, [], Reading())
    assert stored.deflators().ravel() == approx(pd.read_csv(path).deflator)


def test_a_file_that_passed_its_validation_is_not_warned_of():
    # With this seed, the deflators of three years lie outside their own bands of 95 %.
    write("s.parquet", "--sampling random --paths 10000 --seed 23 --strict")
    run(f"{VALUE} s.parquet --strict")


def test_paths_of_another_curve_are_warned_of():
    write("s.csv")
    assert "martingale test" in run(f"{VALUE} s.csv".replace("curve.csv", "0.04"))


@pytest.mark.parametrize(
    ("spoil", "flags", "problem"),
    [
        (lambda f: f[:-1], "", "cut short"),
        (lambda f: f[f.path < 200], "", "sum to 0.796"),
        (lambda f: f[f.t < 3], "", "no step at 3 years"),
        (lambda f: f[f.t > 0], "", "does not start from"),
        (lambda f: f.assign(weight=f.weight * (1 + f.t)), "", "changes its weight"),
        (lambda f: f, "--reference-tenor 7", "no column zero_7"),
        (lambda f: f, "--seed 2", "--seed: it has no effect"),
        (lambda f: f, "--a 0.1 --sigma 0.01", "--a: it has no effect"),
    ],
)
def test_a_file_that_cannot_serve_is_refused(spoil, flags, problem):
    write("s.csv")
    spoil(pd.read_csv("s.csv")).to_csv("s.csv", index=False)
    with pytest.raises(InputError, match=problem):
        run(f"{VALUE} s.csv {flags}")
    assert not Path("out.csv").exists()
