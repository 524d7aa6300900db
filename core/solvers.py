"""Small minimisations with bounds, and the step that finishes every fit.

A cost is flat at its minimum. So a search that compares costs finds only half the digits of the
parameters, and rounding, which differs between processors, decides the rest. The gradient crosses 0
there, and its root has nearly all the digits.

`reach` is, for each parameter, a change that is large but keeps the cost roughly a parabola. It
limits each step, and is the unit of all tolerances.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from curvesheet.core.arrays import Floats, floats

Function = Callable[[Floats], Floats]
# The errors and their Jacobian, or a cost's gradient and curvature.
WithSlopes = Callable[[Floats], tuple[Floats, Floats]]

_LAST_STEP = 1e-8  # what is left after such a step is far smaller again
_ROUNDING_STEP = 1e-5  # a step below this that has stopped shrinking is rounding
_FLAT = 1e-15


class Box(NamedTuple):
    lower: Floats
    upper: Floats
    reach: Floats

    @classmethod
    def of(cls, lower: ArrayLike, upper: ArrayLike, reach: ArrayLike) -> "Box":
        return cls(*np.broadcast_arrays(floats(lower), floats(upper), floats(reach)))


class Solution(NamedTuple):
    x: Floats
    errors: Floats
    jacobian: Floats
    settled: bool


def finish(slopes: WithSlopes, x: Floats, box: Box, steps: int = 25) -> tuple[Floats, bool]:
    """Newton's method from near a minimum to the root of the gradient, and whether it got there.

    `slopes` gives the gradient and the curvature. A vector of curvatures in place of a matrix
    stands for separate problems of one parameter each.
    """
    size = np.inf
    for _ in range(steps):
        gradient, curvature = slopes(x)
        low, high = np.maximum(box.lower, x - box.reach), np.minimum(box.upper, x + box.reach)
        if curvature.ndim == 1:
            moved = np.clip(x - np.nan_to_num(gradient / np.abs(curvature)), low, high)
        elif np.isfinite(gradient.sum() + curvature.sum()):
            moved = _lowest_point(x, gradient, curvature, low, high)
        else:
            break
        x, size, before = moved, np.abs((moved - x) / box.reach).max(), size
        if size < _LAST_STEP or before <= size < _ROUNDING_STEP:
            return x, True
    return x, False


def _lowest_point(
    x: Floats, gradient: Floats, curvature: Floats, low: Floats, high: Floats
) -> Floats:
    """Of the parabola around `x`, within limits. A parameter that meets its limit stays there."""
    free = np.where(gradient > 0, x > low, x < high) & (curvature.diagonal() != 0)
    point = x.copy()
    while free.any():
        pull = (gradient + curvature @ (point - x))[free]
        unit = np.abs(curvature.diagonal()[free]) ** -0.5
        bends, axes = np.linalg.eigh(curvature[free][:, free] * unit * unit[:, None])
        # Downhill also where the cost bends down, and nowhere along an axis that is flat.
        bends = np.where(np.abs(bends) > _FLAT, np.abs(bends), np.inf)
        wanted = point.copy()
        wanted[free] -= unit * (axes @ (unit * pull @ axes / bends))
        allowed = wanted.clip(low, high)
        if not (past := np.flatnonzero(allowed != wanted)).size:
            return wanted
        first = past[np.argmin((allowed - x)[past] / (wanted - x)[past])]
        point[first], free[first] = allowed[first], False
    return point


def derivatives(function: Function, x: Floats, box: Box, points: int = 4) -> Floats:
    """The derivatives by each parameter, on the last axis, from values within the bounds.

    Four points allow a step so wide that rounding hardly shows. Two do for a curvature.
    """
    columns = []
    for direction, at, lower, upper, reach in zip(np.eye(x.size), x, *box, strict=True):
        step = reach * (2e-2 if points > 2 else 1e-5)
        half = (points - 1) / 2
        centre = min(max(0, (lower - at) / step + half), (upper - at) / step - half)
        offsets, weights = _stencil(points, centre)
        moved = (x + step * offsets[:, None] * direction).clip(box.lower, box.upper)
        values = floats([function(point) for point in moved])
        columns.append(weights @ (values - values[0]) / step)
    return np.stack(columns, axis=-1)


@lru_cache(maxsize=32)
def _stencil(points: int, centre: float) -> tuple[Floats, Floats]:
    """Offsets a step apart, and the weights that give the slope at 0 from the values there."""
    offsets = floats(np.arange(points) - (points - 1) / 2 + centre)
    return offsets, floats(np.linalg.inv(np.vander(offsets, increasing=True))[1])


def finish_minimum(
    gradient: Function, x: Floats, box: Box, rough_gradient: Function | None = None
) -> tuple[Floats, bool]:
    """`finish` for any cost. If it does not settle, `x` is kept."""
    # Mostly `x` is so near that a rough curvature there serves every step, which is far cheaper.
    curvature = derivatives(rough_gradient or gradient, x, box, 2)
    root, settled = finish(lambda x: (gradient(x), curvature), x, box, steps=3)
    if not settled:
        root, settled = finish(lambda x: (gradient(x), derivatives(gradient, x, box, 2)), x, box)
    return root if settled else x, settled


def finish_least_squares(problem: WithSlopes, x: Floats, box: Box) -> Solution:
    """`finish` for squared errors. If it does not settle at least as low, `x` is kept."""
    start = Solution(x, *problem(x), True)
    # The errors' own bend is learnt from the steps, which is free, or else by differences.
    for learns, steps in ((True, 15), (False, 25)):
        squares = _Squares(problem, box, learns, start, np.zeros((x.size, x.size)))
        root, settled = finish(squares.slopes, x, box, steps)
        last = squares.last
        if settled and last.errors @ last.errors <= (1 + 1e-8) * (start.errors @ start.errors):
            return last._replace(x=root, errors=last.errors + last.jacobian @ (root - last.x))
    return start._replace(settled=False)


@dataclass
class _Squares:
    """Half the squared errors e. Their curvature is JᵀJ + `bend`, which is Σ e ∇²e."""

    problem: WithSlopes
    box: Box
    learns: bool
    last: Solution
    bend: Floats

    def slopes(self, x: Floats) -> tuple[Floats, Floats]:
        before = self.last
        if x is not before.x:
            self.last = Solution(x, *self.problem(x), True)
        _, errors, jacobian, _ = self.last
        if not self.learns:
            self.bend = derivatives(lambda x: errors @ self.problem(x)[1], x, self.box, 2)
        elif x is not before.x:  # the symmetric update of rank one
            step = x - before.x
            missed = errors @ (jacobian - before.jacobian) - self.bend @ step
            if abs(missed @ step) > 1e-3 * np.abs(missed) @ np.abs(step):
                self.bend += missed * missed[:, None] / (missed @ step)
        return errors @ jacobian, jacobian.T @ jacobian + self.bend


def finish_errors(errors: Function, x: Floats, box: Box) -> Floats:
    """`finish_least_squares` for errors that have no Jacobian of their own."""
    return finish_least_squares(lambda x: (errors(x), derivatives(errors, x, box)), x, box).x


def bounded_least_squares(problem: WithSlopes, start: Floats, box: Box) -> Solution:
    """Minimise the squared errors. From a good start the finish alone does it, and far sooner."""
    start = start.clip(box.lower, box.upper)
    if (solution := finish_least_squares(problem, start, box)).settled:
        return solution
    found = search_least_squares(problem, start, box, ftol=1e-12, xtol=1e-10, gtol=1e-12)
    solution = finish_least_squares(problem, found.x, box)
    return solution._replace(settled=solution.settled or found.settled)


def search_least_squares(problem: WithSlopes, start: Floats, box: Box, **limits: float) -> Solution:
    """A search that is safe from far away, but not finished. The `limits` are SciPy's."""
    known = cache(lambda x: problem(floats(x)))  # SciPy asks for errors and Jacobian separately
    found = scipy.optimize.least_squares(
        lambda x: known(tuple(x))[0].copy(),
        start,
        lambda x: known(tuple(x))[1].copy(),
        (box.lower, box.upper),
        x_scale="jac",
        **limits,
    )
    return Solution(found.x, *known(tuple(found.x)), found.success)
