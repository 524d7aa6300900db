"""The figures of docs/scenarios.md: `python -m benchmarks.scenarios [part ...]`.

The parts are curve, bands, reduction and writing. Writing needs Linux and 7 GB of free disk.
The power of the tests, and whole economies, are in `benchmarks.economy`.
"""

import tempfile
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.timing import run_command, run_parts
from curvesheet import udfs
from curvesheet.core.arrays import Floats
from curvesheet.core.curves.curve import Curve
from curvesheet.core.instruments.black import BACHELIER, PAYER, normal_density
from curvesheet.core.instruments.swaptions import Swaptions
from curvesheet.core.liabilities.endowment import Endowment
from curvesheet.core.liabilities.valuation import measures_by_path
from curvesheet.core.models.hull_white import HullWhite
from curvesheet.core.scenarios.bands import overall_verdict
from curvesheet.core.scenarios.martingale import MartingaleTest
from curvesheet.core.scenarios.reduction import reduce_scenarios
from curvesheet.core.scenarios.repricing import SwaptionTest
from curvesheet.core.scenarios.simulation import Simulation
from curvesheet.core.schedule import time_steps
from curvesheet.udfs.formulas.solvency import EUR
from curvesheet.udfs.samples import CZK_DATE, CZK_RATES, CZK_TENORS

ENDOWMENT = Endowment(10_000, 10, 0.024, 0.05, 1000, whole_policies=True)
YEARS = time_steps(65)
MONTHLY_JOB = "--a 0.05 --sigma 0.008 --horizon 50 --steps-per-year 12"


def _curve(table: object) -> Curve:
    times, dfs = np.array(np.array(table)[1:, :2].T, dtype=float)
    return Curve(times, dfs)


def thesis_model(ufr: float = 0.036) -> HullWhite:
    """The parameters of Batmendijnová (2014), on EIOPA's euro curve of August 2021."""
    table = udfs.SW_CURVE(EUR["tenors"].build(), EUR["rates"].build(), ufr)
    return HullWhite(_curve(table), 0.049835, 0.0087154)


def endowment_model() -> HullWhite:
    table = udfs.LINEAR_CURVE(CZK_TENORS.build(), CZK_RATES.build(), "ACT/360", CZK_DATE)
    return HullWhite(_curve(table), 0.1225, 0.0069)


def squared_zero_errors(simulation: Simulation) -> float:
    means = simulation.all_paths().deflators().mean(axis=0)[1:]
    t = simulation.times[1:]
    return float(np.sum(((np.log(means) - simulation.model.curve.log_df(t)) / t) ** 2))


def exact_guarantee_cost(policy: Endowment, model: HullWhite) -> float:
    """Without simulation: backward induction on a grid of the factor, for a constant σ."""
    x, year = np.linspace(-0.12, 0.12, 1201), model.moments(1.0)
    means = x * np.exp(-model.a) - year.covariance  # under the one-year forward measure
    moves = normal_density((x - means[:, None]) / np.sqrt(year.factor))
    moves /= moves.sum(axis=1, keepdims=True)
    exits, tenor = policy.clients_and_exits()[1], policy.reference_tenor

    def benefits(floor: float) -> float:
        per_unit, total = np.zeros_like(x), np.zeros_like(x)
        for t in range(policy.term, 0, -1):
            credited = np.maximum(floor, -model.log_bond(t, t + tenor, x) / tenor)
            discount = np.exp(model.log_bond(t - 1, t, x))
            per_unit = discount * (moves @ ((1 + credited) * (exits[t - 1] + per_unit)))
            total = discount * (moves @ total) + policy.premium * per_unit
        return float(total[x.size // 2])

    return benefits(policy.guarantee) - benefits(-np.inf)


def curve() -> None:
    print("Sum of squared zero-rate errors, 65 yearly steps, seeds 1 to 20: median, largest")
    model = thesis_model()
    for paths, sampling, matching in (
        (1000, "random", False),
        (1000, "sobol", False),
        (1024, "sobol", False),
        (1000, "sobol", True),
    ):
        runs = (Simulation(model, YEARS, paths, s, sampling, matching) for s in range(1, 21))
        sums = [squared_zero_errors(run) for run in runs]
        print(f"  {paths} {sampling}, {matching=}: {np.median(sums):.1e}, {max(sums):.1e}")


def bands(seeds: int = 400) -> None:
    print(f"Verdicts of the bands alone, at 95%, 1,000 paths, 65 yearly steps, {seeds} seeds")
    model = thesis_model()
    expiries, tenors = np.meshgrid([1, 2, 3, 5, 7, 10, 15, 20, 30], [1, 5, 10, 20, 30])
    swaptions = Swaptions.on(model.curve, expiries.ravel(), tenors.ravel())
    vols = swaptions.implied_vol(model.swaption(swaptions), PAYER, BACHELIER)
    convexity = model.moments(YEARS).integral / 2
    for sampling in ("random", "sobol"):
        counts: dict[str, Counter[str]] = {}
        for seed in range(1, seeds + 1):
            paths = Simulation(model, YEARS, 1000, seed, sampling).all_paths()
            too_high = replace(
                paths, factor=paths.factor + 1e-3, integral=paths.integral + 1e-3 * YEARS
            )
            for name, tested in (
                ("martingale, correct", paths),
                ("martingale, rates 10 bp too high", too_high),
                ("martingale, no convexity", replace(paths, integral=paths.integral - convexity)),
                ("swaptions, correct", paths),
                ("swaptions, sigma 20% too low", replace(paths, factor=0.8 * paths.factor)),
            ):
                test = (
                    MartingaleTest(model.curve, YEARS, [10], tolerance=np.inf)
                    if name.startswith("martingale")
                    else SwaptionTest(model, YEARS, swaptions, vols, BACHELIER)
                )
                test.add(tested)
                counts.setdefault(name, Counter())[overall_verdict(test.table()["verdict"])] += 1
        for name, count in counts.items():
            shares = ", ".join(f"{word} {n / seeds:.1%}" for word, n in count.most_common())
            print(f"  {sampling}, {name}: {shares}")


def reduction(seeds: range = range(101, 151)) -> None:
    model, years = endowment_model(), time_steps(ENDOWMENT.term)
    policies = [replace(ENDOWMENT, guarantee=rate) for rate in (0.024, 0.02, 0.033, 0.045)]
    true = np.array([exact_guarantee_cost(policy, model) for policy in policies])
    errors: dict[str, list[Floats]] = {}
    verdicts, widths = Counter[str](), []
    for seed in seeds:
        simulation = Simulation(model, years, 10_000, seed)
        paths = simulation.all_paths()
        costs = np.array([measures_by_path(policy, paths)[2] for policy in policies])
        kept, alike = (reduce_scenarios(simulation, 200, aim) for aim in ("model", "paths"))
        random = np.random.default_rng(seed).choice(10_000, 200, replace=False)
        full = costs.mean(axis=1)
        for name, ratio in (
            ("200 kept / true", costs[:, kept.rows] @ kept.weights / true),
            ("200 kept / all 10,000", costs[:, kept.rows] @ kept.weights / full),
            ("200 kept, target=paths / all 10,000", costs[:, alike.rows] @ alike.weights / full),
            ("all 10,000 / true", full / true),
            ("200 at random / true", costs[:, random].mean(axis=1) / true),
        ):
            errors.setdefault(name, []).append(ratio - 1)
        few, many = (MartingaleTest(model.curve, years, [1, 5, 10]) for _ in range(2))
        few.add(kept.paths, kept.weights)
        many.add(paths)
        table, narrow = few.table(), many.table()
        verdicts[overall_verdict(table["verdict"])] += 1
        gaps = np.abs(table["simulated_price"] - table["market_price"])
        widths.append(np.max(gaps / (narrow["upper"] - narrow["simulated_price"])))

    print(f"Guarantee cost, seeds {seeds[0]} to {seeds[-1]}: root mean square and largest error")
    for index, policy in enumerate(policies):
        print(f"  guarantee {policy.guarantee:.1%}, true cost {true[index]:,.0f}")
        for name, rows in errors.items():
            error = np.array(rows)[:, index]
            print(f"    {name}: {np.sqrt(np.mean(error**2)):.2%}, {np.abs(error).max():.2%}")
    print(f"  martingale test of the kept paths: {dict(verdicts)}")
    print(f"  their largest gap, as a share of the band of all 10,000: {max(widths):.0%}")


def time_command(flags: str, suffix: str, inputs: Mapping[str, str]) -> str:
    """The time, memory and file size of `curvesheet scenarios`, on input files by name."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in {"curve.csv": "t,zero\n1,0.02\n60,0.03\n", **inputs}.items():
            Path(folder, name).write_text(text)
        output = Path(folder, f"scenarios.{suffix}")
        arguments = f"scenarios curve.csv -o {output.name} {flags}"
        seconds, cpu_seconds, megabytes = run_command(arguments, folder)
        return (
            f"{seconds:.0f} s ({cpu_seconds:.0f} s of CPU), "
            f"memory {megabytes:.0f} MB, file {output.stat().st_size / 1e9:.2f} GB"
        )


def writing() -> None:
    print("curvesheet scenarios, 600 monthly steps, five series")
    for suffix in ("parquet", "csv"):
        for paths in (10_000, 100_000):
            figures = time_command(f"{MONTHLY_JOB} --paths {paths}", suffix, {})
            print(f"  {paths:,} paths, {suffix}: {figures}", flush=True)


def main() -> None:
    run_parts(curve, bands, reduction, writing)


if __name__ == "__main__":
    main()
