"""Payment times of a fixed leg, and the times of a curve table and of a simulation."""

import numpy as np
from numpy.typing import ArrayLike

from curvesheet.core.arrays import Floats, Indices, extent, floats, numbers
from curvesheet.core.errors import InputError, require
from curvesheet.core.limits import MAX_PAYMENTS, MAX_STEPS, MAX_YEARS, require_within
from curvesheet.core.wording import setting

# Two times closer than this (half a minute) are the same time.
SAME_TIME = 1e-6
SMALLEST_STEP = 1 / 365


def period_bounds(start: ArrayLike, tenor: ArrayLike, frequency: int = 1) -> Floats:
    """The start and then the payment times of each leg, along a new last axis.

    Payments count back from the end, so a broken tenor has a short first period. Shorter legs
    are padded in front with their start, which gives periods of length 0.
    """
    start, tenor = numbers(start), numbers(tenor)
    require(start >= 0, "start: {:g} is in the past; use 0 or more years", start)
    require(
        (tenor > SAME_TIME) & (tenor <= MAX_YEARS),
        f"tenor: {{:g}} is not a length above 0 and up to {MAX_YEARS} years",
        tenor,
    )
    require(frequency >= 1, "frequency: {} is not a number of payments a year", frequency)
    periods = int((extent(tenor)[1] - SAME_TIME) * frequency) + 1
    legs = start.size if start.shape == tenor.shape else np.broadcast(start, tenor).size
    require_within("trades × payments", legs * periods, MAX_PAYMENTS, "split the range")
    elapsed = tenor[..., None] - np.arange(periods, -1.0, -1.0) / frequency
    elapsed[elapsed < SAME_TIME] = 0.0
    return start[..., None] + elapsed


def distinct_times(*times: ArrayLike) -> Floats:
    """The positive times among the arguments, in order and each once."""
    merged = np.sort(np.concatenate([[0.0], *(np.ravel(part) for part in times)]))
    return floats(merged[1:][np.diff(merged) > SAME_TIME / 2])


def require_distinct(values: ArrayLike, argument: str, noun: str = "") -> None:
    """Of times or probabilities, in any order."""
    ordered = np.sort(values)
    if (repeated := ordered[1:][np.diff(ordered) <= SAME_TIME]).size:
        problem = f"{noun} {repeated[0]:g} is repeated".strip()
        raise InputError(problem, argument=argument, remedy="keep one")


def table_times(horizon: float, step: float | None = None, tenors: ArrayLike = ()) -> Floats:
    """Each year, each step and each of `tenors`, up to the horizon."""
    step = 1.0 if step is None else step
    if not 0 < horizon <= MAX_YEARS:
        raise InputError(f"horizon: {horizon:g} is not above 0 and up to {MAX_YEARS} years")
    if not SMALLEST_STEP - SAME_TIME <= step <= 1:
        raise InputError(f"step: {step:g} is not between one day and one year")
    per_year = round(1 / step)
    if abs(per_year * step - 1) < 1e-3:  # 0.0833 means a month
        steps = np.arange(horizon * per_year) / per_year
    else:
        steps = np.arange(0, horizon, step)
    times = distinct_times(np.arange(horizon), steps, tenors, horizon)
    return times[times <= horizon + SAME_TIME]


def time_steps(horizon: float, steps_per_year: int = 1) -> Floats:
    """Equal steps from 0; the last is shorter if the horizon falls between two."""
    require(
        SAME_TIME < horizon <= MAX_YEARS,
        f"horizon: {{:g}} is not above 0 and up to {MAX_YEARS} years",
        horizon,
    )
    require(steps_per_year >= 1, "steps_per_year: {} is not 1 or more", steps_per_year)
    steps = int(np.ceil((horizon - SAME_TIME) * steps_per_year))
    remedy = f"use a shorter horizon or fewer {setting('steps_per_year')}"
    require_within("steps", steps, MAX_STEPS, remedy)
    return np.append(np.arange(steps) / steps_per_year, horizon)


def step_lengths(times: Floats) -> Floats:
    if times.ndim != 1 or times.size < 2 or times[0] != 0 or not (np.diff(times) > 0).all():
        raise InputError("times: they must start at 0 and increase")
    return np.diff(times)


def steps_at(wanted: Floats, times: Floats) -> Indices:
    """The index in `times` of each wanted time; -1 where it falls between two, or past the last."""
    steps = np.minimum(np.searchsorted(times, wanted - SAME_TIME), times.size - 1)
    return np.where(np.abs(times[steps] - wanted) <= SAME_TIME, steps, -1)


def tenor_label(years: float) -> str:
    """Such as 10Y, 18M or 1W: text that is read back as the same tenor."""
    for unit, per_year in (("Y", 1), ("M", 12), ("W", 365 / 7), ("D", 365)):
        if abs(years * per_year - round(years * per_year)) < 1e-9:
            return f"{round(years * per_year)}{unit}"
    return f"{years:.10g}Y"
