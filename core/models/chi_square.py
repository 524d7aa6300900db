"""The non-central χ² law, including 0 degrees of freedom, where it has a mass at 0."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chndtr, gammaln, hyp0f1, ive

from curvesheet.core.arrays import Floats, floats

# Debye's polynomials u_k(p)/p^k in p², highest power first (Abramowitz and Stegun 9.3.9).
_DEBYE = (
    floats([-5, 3]) / 24,
    floats([385, -462, 81]) / 1152,
    floats([-425425, 765765, -369603, 30375]) / 414720,
    floats([185910725, -446185740, 349922430, -94121676, 4465125]) / 39813120,
)
_DEBYE_FROM = 100.0  # the first term left out is then below 3e-11


def cdf(x: Floats, degrees: float, centre: Floats) -> Floats:
    """`centre` is the non-centrality."""
    positive = np.maximum(x, 0)
    below = chndtr(positive, degrees, centre) if degrees else 1 - chndtr(centre, 2, positive)
    return np.where(x > 0, below, 0.0)


def draw(random: np.random.Generator, degrees: float, centre: Floats) -> Floats:
    if degrees:
        return random.noncentral_chisquare(degrees, centre)
    return 2 * random.standard_gamma(random.poisson(centre / 2))


def log_scaled_bessel(order: float, z: ArrayLike) -> Floats:
    """ln(e^(−z) I(z)) of the modified Bessel function for z > 0, also where that underflows."""
    z = floats(z)
    radius = np.hypot(order, z)
    result = np.empty(z.shape)

    far = radius >= _DEBYE_FROM
    s, x = radius[far], z[far]
    series, p_squared = np.zeros(s.shape), (order / s) ** 2
    for term, *lower_powers in reversed(_DEBYE):
        for coefficient in lower_powers:  # np.polyval takes twice as long
            term = term * p_squared + coefficient
        series = (series + term) / s
    exponent = order**2 / (s + x) - order * np.arcsinh(order / x)
    result[far] = exponent - np.log(2 * np.pi * s) / 2 + np.log1p(series)
    if far.all():
        return result

    tiny = ~far & (z < 1) & (order > 0)
    x = z[tiny]
    power = order * np.log(x / 2) - gammaln(abs(order) + 1)
    result[tiny] = power + np.log(hyp0f1(order + 1, x**2 / 4)) - x

    result[~far & ~tiny] = np.log(ive(order, z[~far & ~tiny]))
    return result
