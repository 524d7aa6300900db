"""A diffusion with a cubic drift, fitted by its stationary density."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyvander
from numpy.typing import ArrayLike

from curvesheet.core.arrays import Floats, floats
from curvesheet.core.forecasting.distribution import kernel_density
from curvesheet.core.solvers import Box, Solution, finish_least_squares

# All of these are in standard deviations of the series from its mean.
# The grid reaches far out, so that the fit cannot hide a second mode beyond the data.
_GRID = np.sinh(np.linspace(-5, 5, 401))
_GRID_POWERS = polyvander(_GRID, 4)[:, 1:]
_GRID_WIDTHS = np.gradient(_GRID)
_FLATTEST_TAILS = -1e-3
_ONE_HUMP, _TWO_HUMPS = (0, -0.45, 0, 0.1), (0, 1.5, 0, 0.84)

MATCHED_POINTS = 200


@dataclass(frozen=True, eq=False)
class CubicDrift:
    """dx = (β₀ + β₁x + β₂x² + β₃x³) dt + √φ dW with β₃ < 0, in years.

    Its stationary density is proportional to exp((2β₀x + β₁x² + 2β₂x³/3 + β₃x⁴/2) / φ).
    Aït-Sahalia (1996), as simplified by Kladívko, Zimmermann and Cícha (2007).
    """

    betas: Floats
    phi: float

    @classmethod
    def fit(cls, series: Floats, phi: float) -> "CubicDrift":
        """Match the stationary density to a kernel estimate, for a `series` of mean 0.

        The density fixes only the ratios β/φ, so φ must come from the changes of the series.
        """
        scale = series.std()
        powers = np.arange(1, 5)
        exponents = _match_density(series / scale) / scale**powers
        return cls(phi / 2 * powers * exponents, phi)

    def advance(self, x: Floats, dt: float, noise: Floats) -> Floats:
        """One step, where `noise` has the variance φ dt.

        Euler's step overshoots and explodes where the cubic is steep. This is the linearised
        trapezoidal rule with Itô's term for the curvature: stable, and of second order.
        """
        b0, b1, b2, b3 = self.betas * dt
        ito = self.phi * dt / 2
        drift = b0 + ito * b2 + x * (b1 + 3 * ito * b3 + x * (b2 + x * b3))
        half_slope = b1 / 2 + x * (b2 + x * (1.5 * b3))
        return floats(x + (drift + noise) / (1 - np.minimum(half_slope, 0.5)))


def _match_density(standardised: Floats) -> Floats:
    """The c₁…c₄ of the density ∝ exp(Σ cₖxᵏ) that is nearest, in mean square over the data."""
    # Evenly spaced quantiles stand for the data, whatever their number.
    points = np.quantile(standardised, (np.arange(MATCHED_POINTS) + 0.5) / MATCHED_POINTS)
    target = kernel_density(standardised, points)
    point_powers = polyvander(points, 4)[:, 1:]

    @lru_cache(maxsize=1)  # the Jacobian is asked for where the errors just were
    def density_and_moments(*free: float) -> tuple[Floats, Floats]:
        exponents = exponents_of(floats(free))
        on_grid = _GRID_POWERS @ exponents
        at_points = point_powers @ exponents
        peak = max(on_grid.max(), at_points.max())
        masses = np.exp(on_grid - peak) * _GRID_WIDTHS
        return np.exp(at_points - peak) / masses.sum(), masses @ _GRID_POWERS / masses.sum()

    def exponents_of(free: Floats) -> Floats:
        """A square keeps c₄ below 0 without bounds, which would take a far slower solver."""
        return floats([*free[:3], _FLATTEST_TAILS - free[3] ** 2])

    def errors(free: Floats) -> Floats:
        return density_and_moments(*free)[0] - target

    def jacobian(free: Floats) -> Floats:
        density, moments = density_and_moments(*free)
        return density[:, None] * (point_powers - moments) * floats([1, 1, 1, -2 * free[3]])

    def search(start: ArrayLike, ftol: float, evaluations: int) -> Floats:
        """Levenberg-Marquardt. `least_squares` does the same with far more overhead."""
        limits = {"ftol": ftol, "xtol": 1e-8, "gtol": 1e-8, "maxfev": evaluations}
        found, *_ = scipy.optimize.leastsq(
            errors, start, Dfun=jacobian, full_output=True, diag=np.ones(4), **limits
        )
        return floats(found)

    def finished(near: Floats) -> Solution:
        box = Box.of(-np.inf, np.inf, np.maximum(np.abs(near), 1) / 4)
        return finish_least_squares(lambda x: (errors(x), jacobian(x)), near, box)

    fits = [search(start, 1e-6, 100) for start in (_ONE_HUMP, _TWO_HUMPS)]
    best = finished(min(fits, key=lambda free: np.sum(errors(free) ** 2)))
    if not best.settled:  # a second mode far out, just held down, makes a narrow curved valley
        best = finished(search(best.x, 1e-12, 3_000))
    return exponents_of(best.x)
