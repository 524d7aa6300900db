"""How often the curve formulas warn on published swap rates: `python -m benchmarks.curve_warnings`.

It takes every seventh day, and fewer for the slow Svensson fit; `--all-days` takes them all.
"""

import sys

from benchmarks.quote_check import Days
from curvesheet.core.curves.screening import screen_quotes
from curvesheet.udfs import LINEAR_CURVE, NS_CURVE, SPLINE_CURVE, SVENSSON_CURVE
from curvesheet.udfs.registry import Formula

EVERY = {NS_CURVE: 7, LINEAR_CURVE: 7, SPLINE_CURVE: 7, SVENSSON_CURVE: 21}
KINDS = {"suspect quote": "suspect", "poor fit": "poor fit", "swing": "past the last quote"}


def shares(formula: Formula, days: Days, every: int) -> list[float]:
    """Of days with any warning, with any but a poor fit, and with each kind."""
    said = [formula.evaluate(days.tenors, rates)[1] for rates in days.rates[::every]]
    counts = [
        sum(bool(day) for day in said),
        sum(any(not note.startswith("poor fit") for note in day) for day in said),
        *(sum(any(n.startswith(start) for n in day) for day in said) for start in KINDS.values()),
    ]
    return [count / len(said) for count in counts]


def main() -> None:
    histories = {name: Days.read(name, all_years=True) for name in ("H.15 swaps", "with deposits")}
    header = ["history", "days", "formula", "any", "any but a poor fit", *KINDS]
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for history, days in histories.items():
        for formula, usual in EVERY.items():
            every = 1 if "--all-days" in sys.argv else usual
            cells = " | ".join(f"{share:.1%}" for share in shares(formula, days, every))
            print(f"| {history} | {len(days.rates[::every])} | `{formula.name}` | {cells} |")
    for history, days in histories.items():
        suspect = screen_quotes(days.tenors, days.rates).suspect.any(axis=1)
        print(f"{history}: a suspect quote on {suspect.mean():.1%} of all {suspect.size:,} days")


if __name__ == "__main__":
    main()
