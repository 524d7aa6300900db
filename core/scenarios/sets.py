"""The paths that a valuation runs on: simulated from a model, or given as they are."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np

from curvesheet.core.arrays import BASIS_POINT, Floats, Indices, floats
from curvesheet.core.curves.curve import Curve
from curvesheet.core.errors import InputError, require
from curvesheet.core.models.batches import BATCHES
from curvesheet.core.models.driver import Driver
from curvesheet.core.models.interfaces import Model, Scenarios
from curvesheet.core.scenarios.bands import CONFIDENCE_RANGE, DEFAULT_CONFIDENCE, FAIL, PASS
from curvesheet.core.scenarios.martingale import DEFAULT_TOLERANCE, MartingaleTest
from curvesheet.core.schedule import SAME_TIME, steps_at, tenor_label

WEIGHT_ROUNDING = 1e-4


@dataclass(frozen=True, eq=False)
class ForwardPath:
    """The one path on which today's forward rates come true."""

    curve: Curve
    times: Floats

    @property
    def weights(self) -> Floats:
        return np.ones(1)

    def deflators(self) -> Floats:
        return self.curve.df([self.times])

    def zero_rates(self, tenor: float) -> Floats:
        return self.curve.forward([self.times], [self.times + tenor], "continuous")


@dataclass(frozen=True, eq=False)
class StoredScenarios:
    """Paths that are held as numbers, as in a file. `zeros` are continuous rates, by tenor."""

    times: Floats
    weights: Floats
    deflator_values: Floats
    zeros: Mapping[float, Floats]

    def deflators(self) -> Floats:
        return self.deflator_values

    def zero_rates(self, tenor: float) -> Floats:
        for stored, rates in self.zeros.items():
            if abs(stored - tenor) < SAME_TIME:
                return rates
        raise InputError(
            f"scenarios: they hold no {tenor_label(tenor)} zero rate; make them with that tenor too"
        )


@dataclass(frozen=True, eq=False)
class ScenarioSet:
    """Given `scenarios` in place of a model, with the `curve` that they were made on."""

    curve: Curve
    scenarios: Scenarios


Source = Model[Scenarios] | ScenarioSet


class Batches(Protocol):
    """Paths in groups, each with its share of the mean. Their scatter is the standard error."""

    @property
    def shares(self) -> Floats: ...
    @property
    def notes(self) -> list[str]: ...

    def batches(self) -> Iterator[Scenarios]: ...

    def batch_means(self, measure: Callable[[Scenarios], Floats]) -> Floats:
        """Batches × measures, where `measure` gives measures × paths."""


def batches_of(source: Source, times: Floats, paths: int, seed: int, sampling: str) -> Batches:
    """The paths at `times`. A given set brings its own number of paths."""
    if isinstance(source, ScenarioSet):
        return _GivenBatches(source, times)
    return Driver(source, times, paths, seed, sampling)


class _GivenBatches:
    """Equal paths are split in their order. Weighted ones are no sample, and stay one batch."""

    def __init__(self, given: ScenarioSet, times: Floats) -> None:
        scenarios, weights = given.scenarios, given.scenarios.weights
        if weights.min() < 0 or not abs(weights.sum() - 1) <= WEIGHT_ROUNDING:
            raise InputError(
                f"scenarios: their weights, from {weights.min():.6g} up, sum to "
                f"{weights.sum():.6g}; give all the paths, with weights that sum to 1"
            )
        steps = steps_at(times, scenarios.times)
        require(
            steps >= 0,
            "scenarios: they have no step at {:g} years; make them with a longer horizon or "
            "shorter steps",
            times,
        )
        is_sample = np.ptp(weights) <= 1e-6 * weights.max() and weights.size >= BATCHES
        self._groups = np.array_split(np.arange(weights.size), BATCHES if is_sample else 1)
        self.shares = floats([weights[rows].sum() for rows in self._groups]) / weights.sum()
        self.times, self.weights = times, weights
        self.deflators = scenarios.deflators()[:, steps]
        self.zero_rates = cache(lambda tenor: scenarios.zero_rates(tenor)[:, steps])
        self.notes = self._misfit_notes(given.curve)

    def batches(self) -> Iterator[Scenarios]:
        return (_Batch(self, rows) for rows in self._groups)

    def batch_means(self, measure: Callable[[Scenarios], Floats]) -> Floats:
        return floats([measure(batch) @ batch.weights for batch in self.batches()])

    def _misfit_notes(self, curve: Curve) -> list[str]:
        # These are fewer rows than the file's own validation had, so their bands are narrower.
        # An error that passed there is within the tolerance, and counts only if beyond all doubt.
        verdicts, errors = self._tested(curve, DEFAULT_CONFIDENCE)
        if (verdicts == PASS).all():  # then the wider bands below pass too
            return []
        is_large = errors > DEFAULT_TOLERANCE / BASIS_POINT
        is_certain = self._tested(curve, max(CONFIDENCE_RANGE))[0] == FAIL
        if not (is_certain | (is_large & (verdicts != PASS))).any():
            return []
        return [
            "the scenarios do not pass the martingale test on this curve, with errors of up to "
            f"{errors.max():.1f} bp; give the curve that they were made on, "
            "or use more paths"
        ]

    def _tested(self, curve: Curve, confidence: float) -> tuple[np.ndarray, Floats]:
        """The verdict of each deflator, and the size of its error in bp."""
        # A valuation states the sampling error itself, so it is not held to the tolerance.
        test = MartingaleTest(curve, self.times, confidence=confidence, tolerance=np.inf)
        # A test needs two paths. A lone one, such as the certainty equivalent, must be exact.
        for _ in range(2 if self.weights.size == 1 else 1):
            test.add_series(self.deflators, weights=self.weights)
        table = test.table()
        return np.array(table["verdict"]), np.abs(table["error_bp"])


@dataclass(frozen=True, eq=False)
class _Batch:
    whole: _GivenBatches
    rows: Indices

    @property
    def times(self) -> Floats:
        return self.whole.times

    @property
    def weights(self) -> Floats:
        weights = self.whole.weights[self.rows]
        return floats(weights / weights.sum())

    def deflators(self) -> Floats:
        return self.whole.deflators[self.rows]

    def zero_rates(self, tenor: float) -> Floats:
        return self.whole.zero_rates(tenor)[self.rows]
