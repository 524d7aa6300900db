"""The figures of docs/economy.md: `python -m benchmarks.economy [part ...]`.

The parts are rates, factors, sobol and writing. Writing needs Linux.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from benchmarks.scenarios import MONTHLY_JOB, thesis_model, time_command
from benchmarks.timing import run_parts
from curvesheet.core.curves.curve import Curve
from curvesheet.core.models.economy import Economy, EconomyPaths
from curvesheet.core.models.factors import Factor
from curvesheet.core.models.hull_white import HullWhite
from curvesheet.core.scenarios.bands import overall_verdict
from curvesheet.core.scenarios.factor_tests import ECONOMY_TESTS, FACTOR_TESTS, factor_test
from curvesheet.core.scenarios.martingale import MartingaleTest
from curvesheet.core.scenarios.simulation import EconomySimulation, Simulation
from curvesheet.core.schedule import time_steps

TENORS = [1, 5, 10]
# Illustrative figures.
FACTORS = [
    Factor("equity", "index", 0.18),
    Factor("property", "index", 0.1),
    Factor("USD", "currency", 0.1, HullWhite(Curve.flat(0.035), 0.05, 0.008)),
    Factor("CPI", "inflation", 0.01, HullWhite(Curve.flat(0.005), 0.08, 0.006)),
]
CORRELATIONS = {
    ("rate", "equity"): 0.15,
    ("equity", "property"): 0.5,
    ("equity", "USD"): -0.2,
    ("rate", "USD_rate"): 0.5,
    ("USD", "USD_rate"): -0.3,
    ("rate", "CPI_rate"): 0.6,
}


def five_factors() -> Economy:
    return Economy(thesis_model(), FACTORS, CORRELATIONS)


def verdicts(economy: Economy, paths: EconomyPaths) -> dict[str, str]:
    """Of each test that `curvesheet scenarios` runs by default."""
    tests = {name: factor_test(name, economy, paths.times, TENORS) for name in FACTOR_TESTS}
    martingale = MartingaleTest(economy.curve, paths.times, TENORS, tests=ECONOMY_TESTS)
    for test in (martingale, *tests.values()):
        test.add(paths)
    tables = {"rates": martingale.table()} | {name: test.table() for name, test in tests.items()}
    return {name: overall_verdict(table["verdict"]) for name, table in tables.items()}


def without_quanto_drift(economy: Economy, paths: EconomyPaths, name: str) -> EconomyPaths:
    factor, right = economy.factor(name), paths.own_rates[name]
    with_noise = economy.system(paths.times).covariances[:, economy.rows(name)[0]]
    (x,), (area,) = (economy.rows(factor.rate_label, is_integral) for is_integral in (False, True))
    wrong = right.with_states(
        [right.factor + with_noise[:, x]], right.integral + with_noise[:, area]
    )
    deflated = paths.deflated[name] * wrong.deflators() / right.deflators()
    return EconomyPaths(
        paths.rates, {**paths.deflated, name: deflated}, {**paths.own_rates, name: wrong}
    )


def _print(counts: Mapping[str, Counter[str]]) -> None:
    for name, count in counts.items():
        shares = (f"{word} {n / count.total():.1%}" for word, n in count.most_common())
        print(f"  {name}: {', '.join(shares)}", flush=True)


def rates(seeds: int = 200) -> None:
    print(f"The martingale test of Hull-White sets, tenors {TENORS}, {seeds} seeds")
    model = thesis_model()
    curves = {"correct": model.curve, "UFR 15 bp off": thesis_model(0.0345).curve}
    for horizon, paths in ((40, 1000), (50, 1000), (65, 1000), (65, 4096)):
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        for seed in range(1, seeds + 1):
            drawn = Simulation(model, time_steps(horizon), paths, seed).all_paths()
            for name, curve in curves.items():
                test = MartingaleTest(curve, drawn.times, TENORS)
                test.add(drawn)
                verdict = overall_verdict(test.table()["verdict"])
                counts[f"{horizon} years, {paths} paths, {name}"][verdict] += 1
        _print(counts)


def factors(seeds: int = 100, wrong_seeds: int = 25) -> None:
    print(f"All the tests of a five-factor economy, {seeds} seeds; {wrong_seeds} of wrong sets")
    economy = five_factors()
    turned = replace(economy, correlations=CORRELATIONS | {("rate", "equity"): -0.15})

    def sets(simulation: EconomySimulation) -> Iterator[tuple[str, EconomyPaths]]:
        paths = simulation.all_paths()
        yield "correct", paths
        if simulation.seed > wrong_seeds:
            return
        yield "no quanto drift", without_quanto_drift(economy, paths, "USD")
        yield "a correlation of the wrong sign", replace(simulation, model=turned).all_paths()

    for horizon, count in ((40, 1000), (65, 1000), (65, 4096), (65, 8192)):
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        for seed in range(1, seeds + 1):
            for name, paths in sets(EconomySimulation(economy, time_steps(horizon), count, seed)):
                verdict = overall_verdict(verdicts(economy, paths).values())
                counts[f"{horizon} years, {count} paths, {name}"][verdict] += 1
        _print(counts)


def sobol(seeds: int = 50) -> None:
    print(f"Error of each mean deflated level at 30 years, 1,024 paths, {seeds} seeds")
    economy, times = five_factors(), time_steps(30)
    for sampling in ("random", "sobol"):
        errors = defaultdict(list)
        for seed in range(1, seeds + 1):
            paths = EconomySimulation(economy, times, 1024, seed, sampling).all_paths()
            errors["deflator"].append(paths.deflators()[:, -1].mean() / economy.curve.df(30) - 1)
            for one in economy.factors:
                errors[one.name].append(paths.deflated[one.name][:, -1].mean() / one.df(30) - 1)
        sizes = (f"{name} {np.sqrt(np.mean(np.square(e))):.2%}" for name, e in errors.items())
        print(f"  {sampling}, root mean square: {', '.join(sizes)}")


def writing() -> None:
    rows = [
        f"{f.name},{f.kind},{f.vol},{f'{f.rates.a},{f.rates.sigma}' if f.rates else ','}"
        for f in FACTORS
    ]
    inputs = {
        "factors.csv": "\n".join(["name,kind,vol,a,sigma", *rows]),
        "pairs.csv": "\n".join(f"{a},{b},{value}" for (a, b), value in CORRELATIONS.items()),
        "curves.csv": "t,USD,CPI\n60,0.035,0.005\n",
    }
    files = "--factors factors.csv --correlations pairs.csv --factor-curves curves.csv"
    figures = time_command(f"{MONTHLY_JOB} --paths 10000 {files}", "parquet", inputs)
    print(f"10,000 paths × 600 steps of five factors to Parquet: {figures}")


def main() -> None:
    run_parts(rates, factors, sobol, writing)


if __name__ == "__main__":
    main()
