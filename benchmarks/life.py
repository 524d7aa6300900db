"""The with-profit endowment on a synthetic book: `python -m benchmarks.life [PART...]`.

The parts are plain, files, sheet and lifelib. The last needs `pip install lifelib modelx`.
"""

import timeit
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.timing import race, run_command, run_parts
from curvesheet import core
from curvesheet.core.liabilities.life.assumptions import net_outgo
from curvesheet.core.liabilities.product import present_values
from curvesheet.core.models.driver import Driver
from curvesheet.udfs import LIFE_VALUE
from curvesheet.udfs.cells.life_books import BOOK_OPTIONS, read_life_book
from curvesheet.udfs.cells.options import accepts
from curvesheet.udfs.cells.ranges import Cells

PATHS = 1024
RATE, A, SIGMA = 0.027, 0.05, 0.008
# The technical rate fell over the years: each holds for policies up to so many years old.
GUARANTEES = {4: 0.0025, 9: 0.009, 14: 0.0175, 22: 0.0275, 40: 0.035}
BASIS = [
    ["key", "classic", "direct"],
    ["alpha", 0.025, 0.01],
    ["beta", 0.03, 0.02],
    ["gamma", 0.0015, 0.001],
    ["spread_years", 5, 5],
    ["mortality_factor", 0.75, 0.8],
    ["expense", 45, 30],
    ["expense_inflation", 0.018, 0.018],
    ["renewal_commission", 0.015, 0],
    ["smoothing", 0.6, 0.4],
    ["lapse_slope", 4, 6],
    ["lapse_threshold", 0.005, 0.005],
]
MORTALITY = [
    ["age", "M", "F"],
    *([age, 3e-5 * 1.1**age + 2e-4, 2e-5 * 1.1**age + 2e-4] for age in range(101)),
]
LAPSES = [
    ["year", "lapse", "surrender_charge"],
    *([year, 0.06 - 0.003 * year, 0.11 - 0.01 * year] for year in range(1, 11)),
]


def policies(count: int) -> pd.DataFrame:
    """Terms of 12 to 40 years, in 120 groups: 2 products × 5 guarantees × 12 anniversary months."""
    random = np.random.default_rng(1)
    term = random.integers(12, 41, count)
    months = random.integers(0, 12 * term)
    generation = np.searchsorted(list(GUARANTEES), months / 12)
    sums = random.integers(10, 200, count) * 1000
    return pd.DataFrame(
        {
            "id": np.arange(count),
            "product": random.choice(["classic", "direct"], count),
            "sex": random.choice(["M", "F"], count),
            "entry_age": random.integers(18, 56, count),
            "policy_term": term,
            "months_in_force": months,
            "sum_assured": sums,
            "guarantee": np.array(list(GUARANTEES.values()))[generation],
            "frequency": random.choice([1, 2, 4, 12], count),
            "participation": 0.9,
            "bonus": (sums * months / 4000).round(2),
        }
    )


def cells(table: pd.DataFrame) -> list[list[Any]]:
    """As a host passes a range, with every number a float."""
    numbers = dict.fromkeys(table.select_dtypes("number"), float)
    return [list(table), *table.astype(numbers).to_numpy().tolist()]


def book_of(count: int) -> core.LifeBook:
    tables = cells(policies(count)), BASIS, MORTALITY, LAPSES
    ranges = [Cells.of("table", table) for table in tables]
    return read_life_book(ranges[0], ranges[1], ranges[2], ranges[3], accepts(*BOOK_OPTIONS)).book


def plain() -> None:
    """The plain projection takes hours, so it is timed on every 200th policy and scaled up."""
    model, book = core.HullWhite(core.Curve.flat(RATE), A, SIGMA), book_of(100_000)
    by_term = np.argsort(book.policies.months_left)
    sample = np.append(by_term[100::200][:-1], by_term[-1])
    driver = Driver(model, book.times, PATHS)
    batches = list(driver.batches())
    paths = replace(
        batches[0],
        factor=np.vstack([batch.factor for batch in batches]),
        integral=np.vstack([batch.integral for batch in batches]),
    )

    def project_sample() -> float:
        """In blocks of like terms, which fit the processor's cache and waste no months."""
        total = 0.0
        for block in np.array_split(sample, 10):
            flows = replace(book, policies=book.policies[block]).cash_flows(paths)
            total += net_outgo(present_values(flows, paths)).mean()
        return total

    (fast, value), (slow, total) = race(
        lambda: core.value_life(book, model, PATHS), project_sample, runs=1
    )
    gap = abs(value.by_policy["best_estimate"][sample].sum() / total - 1)
    assert gap < 1e-9, gap
    scaled = slow * len(book.policies) / len(sample)
    print(f"100,000 policies: {fast:.2f} s. Plain numpy: {slow:.1f} s for {len(sample)} of them,")
    print(
        f"  so {scaled:,.0f} s for all, which is {scaled / fast:,.0f} times as long; gap {gap:.0e}"
    )


def files() -> None:
    for count in (100_000, 1_000_000):
        with TemporaryDirectory() as folder:
            policies(count).to_csv(Path(folder, "policies.csv"), index=False)
            for name, rows in {"basis": BASIS, "life": MORTALITY, "lapses": LAPSES}.items():
                pd.DataFrame(rows).to_csv(Path(folder, f"{name}.csv"), index=False, header=False)
            flags = (
                "value policies.csv --basis basis.csv --life-table life.csv --lapse-table"
                f" lapses.csv --curve {RATE} --a {A} --sigma {SIGMA} --paths {PATHS} -o values.csv"
            )
            seconds, cpu_seconds, megabytes = run_command(flags, folder)
        print(
            f"{count:,} policies from file to file: {seconds:.1f} s ({cpu_seconds:.1f} s of CPU), "
            f"{megabytes:.0f} MB"
        )


def sheet() -> None:
    book = policies(5_000)
    for groups, table in ((60, book.assign(product="classic")), (120, book)):
        value = partial(LIFE_VALUE, RATE, [[A, SIGMA]], cells(table), BASIS, MORTALITY, LAPSES)
        ((first, _),) = race(value, runs=3)
        again = min(timeit.repeat(value, number=1, repeat=5))
        print(f"LIFE_VALUE on 5,000 policies in {groups} groups: {again:.2f} s to recalculate,")
        print(f"  and {first:.2f} s with the random numbers to draw")


def lifelib() -> None:
    """Each side projects one policy of 25 years, by month and on one path."""
    if not (find_spec("lifelib") and find_spec("modelx")):
        print("lifelib is not installed")
        return
    import lifelib
    import modelx

    (folder,) = Path(lifelib.__file__).parent.rglob("KLV_DE_S")
    model = modelx.read_model(folder)

    def theirs() -> None:
        model.clear_all()
        model.Projection[1].result_cf()

    one = replace(book_of(1), policies=core.LifePolicies.of(37, 25, 50_000, 0.01))
    curve = core.Curve.flat(RATE)
    (lifelibs, _), (ours, _) = race(theirs, lambda: one.trace(0, curve), runs=3)
    print(
        f"one policy on one path: lifelib {1000 * lifelibs:.0f} ms, our trace {1000 * ours:.0f} ms"
    )


if __name__ == "__main__":
    run_parts(plain, files, sheet, lifelib)
