"""Short-rate models estimated from a history of one rate, by exact maximum likelihood."""

from dataclasses import dataclass
from functools import cache, partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import scipy
from numpy.typing import ArrayLike

from curvesheet.core.arrays import Floats, floats
from curvesheet.core.errors import InputError, require
from curvesheet.core.limits import MAX_DAYS, require_within
from curvesheet.core.models.cir import CIR, log_density
from curvesheet.core.models.decay import decay_integral
from curvesheet.core.models.equilibrium import EquilibriumModel
from curvesheet.core.models.vasicek import Vasicek
from curvesheet.core.solvers import Box, Function, derivatives, finish_minimum

MIN_RATES = 10
# A random walk's a lies this many standard errors above 0 one time in twenty (Dickey-Fuller).
SIGNIFICANT = 2.86
_NO_REVERSION = "the history shows no mean reversion, so a is 0 and b, its mean, has no effect"
_WEAK_REVERSION = "mean reversion is not significant at 5%, so a and b are poorly determined"
_ROUNDING = 1e-12
_REACH = 15  # of the finish, in standard errors
_HIGH_RATE = 0.3
_SPIKE = 10  # a move out and straight back of this many usual changes is suspect

Model = TypeVar("Model", bound=EquilibriumModel)


@dataclass(frozen=True)
class Estimate(Generic[Model]):
    """The real-world model, starting at the last rate. Standard errors are asymptotic, or None."""

    model: Model
    a_se: float | None
    b_se: float | None
    sigma_se: float | None
    notes: tuple[str, ...]


class Volatility(NamedTuple):
    sigma: float
    sigma_se: float


def estimate_ho_lee(rates: ArrayLike, dt: float) -> Volatility:
    """σ as the sample standard deviation of the changes, over √dt."""
    changes = np.diff(_history(rates, dt))
    sigma = float(changes.std(ddof=1) / np.sqrt(dt))
    return Volatility(sigma, sigma / float(np.sqrt(2 * (changes.size - 1))))


def estimate_vasicek(rates: ArrayLike, dt: float) -> Estimate[Vasicek]:
    """From rates `dt` years apart, oldest first. Each rate is regressed on the one before."""
    rates = _history(rates, dt)
    start, end, count = rates[:-1], rates[1:], rates.size - 1
    slope, intercept = _regression(start, end, np.ones(count))
    if slope > 1 - _ROUNDING or abs(intercept) > 1 - slope:
        sigma = float(np.sqrt(np.mean((end - start) ** 2) / dt))
        model = Vasicek(0.0, float(rates.mean()), sigma, float(rates[-1]))
        return Estimate(model, None, None, sigma / (2 * count) ** 0.5, (_NO_REVERSION,))

    a, b = -float(np.log(slope)) / dt, intercept / (1 - slope)
    variance = np.mean((end - intercept - slope * start) ** 2)
    sigma = float(np.sqrt(variance / decay_integral(2 * a, dt)))
    # The slope, the mean of `end` and the variance are independent; the rest is the delta method.
    slope_se = np.sqrt(variance / (count * start.var()))
    b_se = np.hypot(np.sqrt(variance / count), (b - start.mean()) * slope_se) / (1 - slope)
    log_sigma_by_slope = slope / (1 - slope**2) - 1 / (2 * a * dt * slope)
    sigma_se = sigma * np.hypot((2 * count) ** -0.5, log_sigma_by_slope * slope_se)
    errors = float(slope_se / (slope * dt)), float(b_se), float(sigma_se)
    notes = (_WEAK_REVERSION,) if 1 - slope < SIGNIFICANT * slope_se else ()
    return Estimate(Vasicek(a, b, sigma, float(rates[-1])), *errors, notes)


def estimate_cir(rates: ArrayLike, dt: float) -> Estimate[CIR]:
    """From positive rates `dt` years apart, oldest first, with the non-central χ² density."""
    rates = _history(rates, dt)
    require(
        rates > 0,
        "rates: number {} is {:.4%}, but CIR needs rates above 0; use the Vasicek model",
        np.arange(1, rates.size + 1),
        rates,
    )
    start, end = rates[:-1], rates[1:]
    guess, axes = _cir_guess(start, end, dt)

    @cache  # differences of differences come to most points twice
    def log_likelihood(speed: float, level: float, log_sigma: float) -> float:
        with np.errstate(all="ignore"):
            return float(log_density(speed, level, np.exp(log_sigma), dt, start, end).sum())

    def cost(x: Floats) -> Floats:
        """`axes` @ x are the speed, the level a b and ln σ."""
        value = -log_likelihood(*(axes @ x))
        return floats(value if np.isfinite(value) else 1e300)

    box = Box.of([-np.inf, 0, -np.inf], np.inf, _REACH)
    best = _minimum(cost, floats(np.linalg.solve(axes, guess)), box)
    a, level, log_sigma = (axes @ best).tolist()
    if a * dt < _ROUNDING or level > a:
        walk = np.log(np.mean((end - start) ** 2 / start) / dt) / 2 / axes[2, 2:]
        walk = _minimum(
            lambda x: cost(np.append([0, 0], x)), walk, Box.of(-np.inf, np.inf, [_REACH])
        )
        model = CIR(0.0, float(rates.mean()), float(np.exp(axes[2, 2] * walk[0])), float(rates[-1]))
        return Estimate(model, None, None, model.sigma / (2 * end.size) ** 0.5, (_NO_REVERSION,))

    sigma = float(np.exp(log_sigma))
    model = CIR(a, level / a, sigma, float(rates[-1]))
    if best[1] < 1e-3:
        note = "b is at its bound of 0: the rates fall, and show no level to revert to"
        return Estimate(model, None, None, sigma / (2 * end.size) ** 0.5, (note, *model.notes))

    curvature = derivatives(partial(derivatives, cost, box=box), best, box)
    if np.linalg.eigvalsh(curvature).min() <= 0:
        note = "this history does not determine standard errors"
        return Estimate(model, None, None, None, (note, *model.notes))
    slopes = np.array([[1, 0, 0], [-level / a**2, 1 / a, 0], [0, 0, sigma]]) @ axes
    errors = np.sqrt(np.diag(slopes @ np.linalg.solve(curvature, slopes.T))).tolist()
    notes = (_WEAK_REVERSION,) if a < SIGNIFICANT * errors[0] else ()
    return Estimate(model, errors[0], errors[1], errors[2], (*notes, *model.notes))


def _minimum(cost: Function, guess: Floats, box: Box) -> Floats:
    bounds = scipy.optimize.Bounds(box.lower, box.upper)
    guess = guess.clip(box.lower, box.upper)
    near = scipy.optimize.minimize(cost, guess, jac="3-point", bounds=bounds, tol=1e-10).x
    gradient = partial(derivatives, cost, box=box)
    return finish_minimum(gradient, near, box, partial(gradient, points=2))[0]


def history_notes(rates: ArrayLike) -> list[str]:
    """Warnings of slips that would spoil any estimate from these rates."""
    rates = floats(rates)
    notes = []
    if np.abs(rates).max() > _HIGH_RATE:
        notes.append(f"rates reach {np.abs(rates).max():.0%}; check their units")
    changes = np.diff(rates)
    out, back = changes[:-1], changes[1:]
    spikes = np.where(out * back < 0, np.minimum(abs(out), abs(back)), 0)
    worst = int(spikes.argmax())
    if spikes[worst] > _SPIKE * np.sqrt(np.mean(np.delete(changes, [worst, worst + 1]) ** 2)):
        notes.append(f"rate number {worst + 2}, {rates[worst + 1]:.4%}, looks like a misquote")
    return notes


def _history(rates: ArrayLike, dt: float) -> Floats:
    rates = floats(rates)
    require(0 < dt < np.inf, "dt: {:g} is not a time above 0; use 1/252 for trading days", dt)
    if rates.ndim != 1 or rates.size < MIN_RATES:
        raise InputError(f"rates: {rates.size} are too few; give a list of at least {MIN_RATES}")
    require_within("rates", rates.size, MAX_DAYS, "use a shorter period")
    require(np.abs(rates) <= 1, "rates: {:g} is not a decimal rate between -1 and 1", rates)
    if np.ptp(rates[:-1]) < _ROUNDING:
        raise InputError("rates: they do not change, so they determine no model; give more history")
    return rates


def _regression(start: Floats, end: Floats, weights: Floats) -> tuple[float, float]:
    """The slope and the intercept of each rate on the one before."""
    mean_start, mean_end = np.average(start, weights=weights), np.average(end, weights=weights)
    weighted = weights * (start - mean_start)
    slope = float(weighted @ (end - mean_end) / (weighted @ (start - mean_start)))
    if slope <= 0:
        raise InputError(
            "rates: a rate says nothing of the next, so the speed a is beyond measure; "
            "give levels, not changes, in order of time and closer together"
        )
    return slope, float(mean_end - slope * mean_start)


def _cir_guess(start: Floats, end: Floats, dt: float) -> tuple[Floats, Floats]:
    """The speed, level and ln σ of a weighted regression, and axes along which they vary
    independently, each about a standard error long. Only the second axis moves the level."""
    # The floor keeps a rate next to 0 from taking all the weight.
    weights = 1 / np.maximum(start, start.mean() / 20)
    slope, intercept = _regression(start, end, weights)
    speed = -np.log(slope) / dt
    span = float(decay_integral(speed, dt))
    variance = max(np.mean(weights * (end - intercept - slope * start) ** 2), _ROUNDING**2)
    guess = floats([speed, max(intercept / span, 0), np.log(variance / span) / 2])
    speed_by_level = (weights @ start) / (weights @ start**2)
    information = floats([weights @ start**2, weights @ (1 - speed_by_level * start) ** 2])
    axes = np.diag([*np.sqrt(variance / information) / span, (2 * start.size) ** -0.5])
    axes[0, 1] = speed_by_level * axes[1, 1]
    return guess, axes
