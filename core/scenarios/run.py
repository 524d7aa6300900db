"""A scenario set that is tested while it is handed out, so that no path is drawn twice."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from curvesheet.core.arrays import BASIS_POINT, Floats, Indices
from curvesheet.core.errors import InputError
from curvesheet.core.instruments.black import VolModel
from curvesheet.core.instruments.swaptions import Swaptions
from curvesheet.core.limits import MAX_PATHS
from curvesheet.core.models.driver import BLOCK_PATHS
from curvesheet.core.models.economy import Economy, EconomyPaths
from curvesheet.core.scenarios.bands import DEFAULT_CONFIDENCE, MORE_PATHS
from curvesheet.core.scenarios.factor_tests import ECONOMY_TESTS, FACTOR_TESTS, factor_test
from curvesheet.core.scenarios.martingale import DEFAULT_TOLERANCE, MartingaleTest
from curvesheet.core.scenarios.reduction import Reduction
from curvesheet.core.scenarios.repricing import SwaptionTest
from curvesheet.core.scenarios.simulation import EconomySimulation, Simulation
from curvesheet.core.schedule import steps_at
from curvesheet.core.wording import setting

SAMPLE_BLOCKS = 4


@dataclass(frozen=True, eq=False)
class Basket:
    """Quoted swaptions, whose swaps have `frequency` fixed payments a year."""

    swaptions: Swaptions
    vols: Floats
    vol_model: VolModel
    frequency: int


class ScenarioRun:
    """Once `blocks` is used up, the tests are complete and `sample` holds the first paths.

    There is no swaption test if no expiry of `basket` is a time step. A rate model by itself runs
    as an economy without factors.
    """

    def __init__(
        self,
        simulation: Simulation | EconomySimulation,
        tenors: Floats,
        basket: Basket | None = None,
        reduction: Reduction | None = None,
        confidence: float = DEFAULT_CONFIDENCE,
        tolerance: float = DEFAULT_TOLERANCE,
    ) -> None:
        self.simulation, self.basket, self.reduction = simulation, basket, reduction
        self.tenors, self.confidence, self.tolerance = tenors, confidence, tolerance
        self.paths = reduction.rows.size if reduction else simulation.paths
        self.sample: list[EconomyPaths] = []
        model, times = simulation.model, simulation.times
        self.economy = economy = model if isinstance(model, Economy) else Economy(model)
        tests = ECONOMY_TESTS if economy.factors else 1
        self.martingale = MartingaleTest(model.curve, times, tenors, confidence, tolerance, tests)
        self.repricing = None
        if basket and steps_at(basket.swaptions.expiry, times).max() >= 0:
            quotes = basket.swaptions, basket.vols, basket.vol_model
            self.repricing = SwaptionTest(economy.rates, times, *quotes, confidence, tests)
        self.factor_tests = {
            name: factor_test(name, economy, times, tenors, confidence)
            for name in (FACTOR_TESTS if economy.factors else ())
        }

    def blocks(self) -> Iterator[tuple[Indices, Floats, EconomyPaths]]:
        """The rows (from 0), the weights and the paths of each block."""
        for rows, weights, paths in self._untested():
            # Past this, squares overflow; no model of a real market comes near.
            for name, rates in {"model": paths.rates, **paths.own_rates}.items():
                if np.abs(rates.integral).max() > 100:
                    problem = "its deflators overflow by the horizon"
                    raise InputError(problem, argument=name, remedy="check a and sigma")
            self.martingale.add(paths, weights)
            if self.repricing:
                self.repricing.add(paths.rates, weights)
            for test in self.factor_tests.values():
                test.add(paths, weights)
            if len(self.sample) < SAMPLE_BLOCKS:
                self.sample.append(paths)
            yield rows, weights, paths

    def remedy(self, errors_bp: Floats) -> str:
        """What to try next, if the tests have missed by chance. The errors are the martingale's."""
        if self.reduction:
            return f"keep more paths, or leave out {setting('keep')}"
        if self.simulation.sampling != "sobol":
            return f"try {setting('sampling', 'sobol')}, which needs far fewer paths"
        error = np.abs(errors_bp).max() * BASIS_POINT
        excess = error / self.tolerance if self.tolerance else math.inf
        # A few paths carry much of an index's mean, so it settles later than the rates do.
        least = 2 * MORE_PATHS if self.economy.factors else MORE_PATHS
        # The error falls at least as the root of the paths. Sobol points like a power of two.
        wanted = min(self.paths * max(least, excess**2), 2 * MAX_PATHS)
        paths = 2 ** math.ceil(math.log2(wanted))
        if paths > MAX_PATHS:
            return f"try a larger {setting('tolerance')} or a shorter {setting('horizon')}"
        return f"try {setting('paths', paths)}"

    def _untested(self) -> Iterator[tuple[Indices, Floats, EconomyPaths]]:
        if self.reduction:
            yield self.reduction.rows, self.reduction.weights, EconomyPaths(self.reduction.paths)
            return
        if isinstance(self.simulation, EconomySimulation):
            blocks = self.simulation.blocks()
        else:
            blocks = map(EconomyPaths, self.simulation.blocks())
        for index, paths in enumerate(blocks):
            rows = index * BLOCK_PATHS + np.arange(paths.weights.size)
            yield rows, np.full(rows.size, 1 / self.paths), paths
