"""How often QUOTE_CHECK is right on published histories: `python -m benchmarks.quote_check`.

The method was tuned on the even years, so it is measured on the odd ones; `--all-years` adds the
rest. The files are read from the folder that CURVESHEET_MARKET_DATA names.
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from curvesheet.core.arrays import BASIS_POINT, Flags, Floats
from curvesheet.core.curves.screening import screen_quotes
from curvesheet.files.history import read_history
from curvesheet.files.reading import Reading
from tests.support import MARKET

# The file, and the shortest tenor to take from it.
HISTORIES = {
    "H.15 swaps": ("us/frb_h15_swaps.csv", 1.0),
    "with deposits": ("us/frb_h15_swaps.csv", 0.0),
    "ECB": ("ecb/spot_day.csv", 0.0),
    "Treasury": ("us/FRB_H15_treasury_cmt.csv", 0.0),
}


@dataclass(frozen=True, eq=False)
class Days:
    """Days that quote every tenor, each with the day before it."""

    tenors: Floats
    rates: Floats
    before: Floats

    @classmethod
    def read(cls, name: str, all_years: bool = False) -> "Days":
        file, shortest = HISTORIES[name]
        if not (MARKET / file).exists():
            sys.exit(
                f"This needs the market file {file}; set CURVESHEET_MARKET_DATA to its folder."
            )
        history = read_history(MARKET / file, Reading())
        rates = history.rates[:, history.tenors >= shortest]
        full = ~np.isnan(rates).any(axis=1)
        is_odd = history.dates[full].astype("datetime64[Y]").astype(int) % 2 == 1
        days = np.flatnonzero(is_odd[1:] | all_years) + 1
        return cls(
            history.tenors[history.tenors >= shortest], rates[full][days], rates[full][days - 1]
        )

    def false_alarms(self, with_day_before: bool = False) -> float:
        reference = self.before if with_day_before else None
        return float(screen_quotes(self.tenors, self.rates, reference).suspect.mean())


@dataclass(frozen=True, eq=False)
class Planted:
    """Cases, a row each, with misquotes where `wrong` says."""

    tenors: Floats
    rates: Floats
    wrong: Flags
    reference: Floats | None = None

    def score(self) -> tuple[float, float]:
        """The share of cases with every misquote flagged, and with nothing else flagged too."""
        suspect = screen_quotes(self.tenors, self.rates, self.reference).suspect
        caught = (suspect | ~self.wrong).all(axis=1)
        return float(caught.mean()), float((suspect == self.wrong).all(axis=1).mean())


def _shifted(days: Days, columns: Floats, size_bp: float, with_day_before: bool = False) -> Planted:
    """Each day with each row of `columns` moved up, and again moved down."""
    marks = (np.arange(len(days.tenors)) == columns[..., None]).any(axis=1)
    errors = np.vstack([marks, -1.0 * marks]) * size_bp * BASIS_POINT
    rates = (days.rates[:, None] + errors).reshape(-1, len(days.tenors))
    reference = days.before.repeat(len(errors), axis=0) if with_day_before else None
    return Planted(days.tenors, rates, np.tile(errors != 0, (len(days.rates), 1)), reference)


def inner_errors(days: Days, size_bp: float, with_day_before: bool = False) -> Planted:
    return _shifted(days, np.arange(1.0, len(days.tenors) - 1)[:, None], size_bp, with_day_before)


def two_errors(days: Days, size_bp: float) -> Planted:
    """At any two tenors, neighbours and ends too, on every twentieth day."""
    some = Days(days.tenors, days.rates[::20], days.before[::20])
    return _shifted(some, np.column_stack(np.triu_indices(len(days.tenors), 1)) * 1.0, size_bp)


def known_misquotes(days: Days) -> Iterator[tuple[str, Planted]]:
    """Slips that happen, each on the days where it would be one."""
    tenors, rates = days.tenors, days.rates
    for label, tenor, size in (("30Y 4 points low", 30, -400), ("3Y 3 points low", 3, -300)):
        wrong = np.broadcast_to(tenors == tenor, rates.shape)
        yield label, Planted(tenors, rates + wrong * size * BASIS_POINT, wrong)

    high = rates[(rates > 0.03).all(axis=1)]
    wrong = np.tile(np.eye(len(tenors), dtype=bool), (len(high), 1))
    zeroed = np.where(wrong, 0.0, high.repeat(len(tenors), axis=0))
    yield "0 among quotes above 3%", Planted(tenors, zeroed, wrong)

    if tenors[0] < 1:
        for label, spread in (("level", 0.0011), ("any", 1.0)):
            dipped = rates[np.abs(rates[:, 0] - rates[:, 2]) <= spread + 1e-9].copy()
            # 3.09% between 3.61% and 3.50%.
            dipped[:, 1] = (dipped[:, 0] + dipped[:, 2]) / 2 - 0.00465
            wrong = np.broadcast_to(tenors == tenors[1], dipped.shape)
            yield f"second quote 46.5 bp below {label} neighbours", Planted(tenors, dipped, wrong)


def _column(days: Days) -> dict[str, str]:
    cases = {
        "50 bp at an inner tenor": inner_errors(days, 50),
        **dict(known_misquotes(days)),
        "100 bp at the first tenor": _shifted(days, np.zeros((1, 1)), 100),
        "100 bp at the last tenor": _shifted(days, np.full((1, 1), len(days.tenors) - 1.0), 100),
        "two quotes 200 bp out": two_errors(days, 200),
        "20 bp at an inner tenor": inner_errors(days, 20),
        "the same, given the day before": inner_errors(days, 20, with_day_before=True),
    }
    return {
        "days": f"{len(days.rates):,}",
        "clean quotes flagged": f"{days.false_alarms():.2%}",
        "clean, given the day before": f"{days.false_alarms(with_day_before=True):.2%}",
        **{label: "{:.1%} ({:.1%})".format(*case.score()) for label, case in cases.items()},
    }


def main() -> None:
    histories = [Days.read(name, "--all-years" in sys.argv) for name in HISTORIES]
    columns = [_column(days) for days in histories]
    print(f"| | {' | '.join(HISTORIES)} |\n|{'---|' * (len(columns) + 1)}")
    for label in max(columns, key=len):
        print(f"| {label} | {' | '.join(column.get(label, '') for column in columns)} |")

    days = histories[1]
    start = time.process_time()
    screen_quotes(days.tenors, np.resize(days.rates, (1704, len(days.tenors))))
    print(f"\n1,704 days of {len(days.tenors)} quotes: {time.process_time() - start:.3f} s")


if __name__ == "__main__":
    main()
