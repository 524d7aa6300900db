"""The martingale test: deflators, and deflated zero-coupon bonds, must average to today's prices.

E[D(t)] = P(0, t), and E[D(t) P(t, t + τ)] = P(0, t + τ) for each tenor τ.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from curvesheet.core.arrays import BASIS_POINT, Floats, floats
from curvesheet.core.curves.curve import Curve
from curvesheet.core.errors import InputError, require
from curvesheet.core.limits import require_within
from curvesheet.core.models.interfaces import Scenarios
from curvesheet.core.scenarios.bands import DEFAULT_CONFIDENCE, FAIL, INCONCLUSIVE, PASS, Tally
from curvesheet.core.schedule import require_distinct

MAX_TENORS = 20
MAX_PRICES = 15_000
DEFAULT_TOLERANCE = 0.0003
_OWN_ERRORS = 2


class MartingaleTest:
    """Give it scenarios at `times`, in one block or many, and then ask for its table.

    No row passes whose zero rate is off by more than `tolerance`. `tests` is as in `Tally`.
    """

    def __init__(
        self,
        curve: Curve,
        times: ArrayLike,
        tenors: ArrayLike = (),
        confidence: float = DEFAULT_CONFIDENCE,
        tolerance: float = DEFAULT_TOLERANCE,
        tests: int = 1,
    ) -> None:
        self._tolerance = tolerance
        times, self._tenors = floats(times), floats(tenors).ravel()
        require_within("tenors", self._tenors.size, MAX_TENORS, "use fewer")
        require(self._tenors > 0, "tenors: {:g} is not above 0", self._tenors)
        require_distinct(self._tenors, "tenors")
        self._future = times > 0
        if not self._future.any():
            raise InputError("deflators: they have no time after 0")
        t, tenor = np.meshgrid(times[self._future], np.append(0.0, self._tenors))
        require_within("times × series", t.size, MAX_PRICES, "use fewer steps or tenors")
        self._t, self._tenor = t.ravel(), tenor.ravel()
        self._market = curve.df(self._t + self._tenor)
        self._tally = Tally(confidence, tests)

    def add(self, paths: Scenarios, weights: Floats | None = None) -> None:
        zero_rates = [paths.zero_rates(tenor) for tenor in self._tenors]
        self.add_series(paths.deflators(), zero_rates, weights)

    def add_series(
        self, deflators: Floats, zero_rates: Sequence[Floats] = (), weights: Floats | None = None
    ) -> None:
        """Scenarios from anywhere, a row a path, with continuous zero rates for each tenor."""
        bonds = [
            deflators * np.exp(-tenor * rates)
            for tenor, rates in zip(self._tenors, zero_rates, strict=True)
        ]
        self._tally.add(np.hstack([part[:, self._future] for part in (deflators, *bonds)]), weights)

    def table(self, own_bands: bool = True) -> dict[str, Any]:
        """Columns by heading. Tenor 0 is the deflator; `error_bp` is of the zero rate.

        Without `own_bands` it shows the bands of independent paths. The verdicts are the same.
        """
        independent, bands = self._tally.both_bands()
        error = np.log(self._market / bands.mean) / (self._t + self._tenor)
        verdicts = np.array(bands.verdicts(self._market, self._market), dtype=object)
        too_large = np.abs(error) > self._tolerance
        verdicts[too_large & (verdicts == PASS)] = INCONCLUSIVE
        if bands.is_own:
            # These rows cannot pass, so they need no allowance for being among many.
            unexplained = np.abs(bands.mean - self._market) > _OWN_ERRORS * bands.error
            verdicts[too_large & unexplained] = FAIL
        return {
            "t": self._t,
            "tenor": self._tenor,
            "market_price": self._market,
            **(bands if own_bands else independent).columns(),
            "error_bp": error / BASIS_POINT,
            "verdict": verdicts.tolist(),
        }
