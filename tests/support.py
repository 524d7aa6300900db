"""Data and small helpers that tests share."""

import os
from pathlib import Path

import numpy as np
import pytest

from curvesheet.udfs.samples import Sample

ROOT = Path(__file__).parent.parent
PACKAGES = ("core", "udfs", "xlsx", "files", "workbooks", "cli")
MARKET = Path(os.environ.get("CURVESHEET_MARKET_DATA", ROOT.parent / "shared" / "market"))

# CZK swap rates, Act/360, from Staníková (2008), Figure 1.2.
CZK_TENORS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15, 20, 30]
_CZK_PERCENT = {
    "2008-01-04": "4.085 4.105 4.13 4.165 4.205 4.245 4.285 4.325 4.37 4.415 4.585 4.645 4.605",
    "2008-03-28": "4.195 4.145 4.16 4.175 4.195 4.24 4.285 4.34 4.4 4.455 4.665 4.7 4.68",
}
CZK_RATES = {day: [float(q) / 100 for q in row.split()] for day, row in _CZK_PERCENT.items()}


def market_file(name):
    """A published market file. They may not be redistributed, so the test skips without it.

    With CURVESHEET_REQUIRE_MARKET set, as in .ci/run, it fails instead.
    """
    if not (MARKET / name).exists():
        give_up = pytest.fail if os.environ.get("CURVESHEET_REQUIRE_MARKET") else pytest.skip
        give_up(f"needs the market file {name}; set CURVESHEET_MARKET_DATA to its folder")
    return MARKET / name


def close_to(cells, **tolerances):
    """A list that equals `cells`, with each number allowed the tolerances."""
    return [pytest.approx(c, **tolerances) if isinstance(c, int | float) else c for c in cells]


def nudged(cells, random):
    """Each number moved up or down by one in its last binary digit. Counts and quarters stay."""
    if isinstance(cells, list | tuple):
        return [nudged(cell, random) for cell in cells]
    if isinstance(cells, float) and cells % 0.25:
        return float(np.nextafter(cells, np.inf if random.random() < 0.5 else -np.inf))
    return cells


def example(formula):
    """The arguments of a formula's worked example, by name."""
    return {k: v.build() if isinstance(v, Sample) else v for k, v in formula.example.items()}


def column(table, heading):
    """One column of a formula's table, without the header."""
    index = table[0].index(heading)
    return [row[index] for row in table[1:]]


def squeezed(result):
    """xlwings sends one row as a flat array, and one cell as a scalar."""
    while isinstance(result, list) and len(result) == 1:
        result = result[0]
    return result
