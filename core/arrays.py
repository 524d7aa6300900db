"""Array types shared by all of `core`."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

BASIS_POINT = 1e-4


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, np.float64)


def numbers(values: ArrayLike) -> Floats:
    """As `floats`, but one number stays a numpy scalar, whose arithmetic is ten times quicker."""
    return values if type(values) is np.float64 else floats(values)[()]  # type: ignore[return-value]


def extent(values: Floats) -> tuple[float, float]:
    """The smallest and the largest value; NaN if there is one."""
    if values.ndim == 0:
        return (float(values),) * 2
    return values.item(values.argmin()), values.item(values.argmax())  # quicker than min and max


def frozen(values: ArrayLike) -> Floats:
    """A read-only copy with at least one dimension, for the fields of immutable values."""
    array = np.array(values, dtype=np.float64, ndmin=1)
    array.flags.writeable = False
    return array
