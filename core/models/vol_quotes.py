"""Volatility quotes: between Black's and Bachelier's, and at tenors that have none."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erf, erfinv

from curvesheet.core.arrays import Floats, floats, frozen
from curvesheet.core.curves.history import QuoteHistory
from curvesheet.core.errors import InputError, require
from curvesheet.core.instruments.black import BACHELIER, CALL, PUT, VolModel
from curvesheet.core.instruments.swaptions import ATM
from curvesheet.core.limits import MAX_QUOTES, require_within
from curvesheet.core.models.bgm.model import MAX_VOL
from curvesheet.core.schedule import SAME_TIME, require_distinct
from curvesheet.core.wording import setting

# Far enough from the money a price is lost in rounding, and implies no volatility.
_SMALLEST_PRICE = 1e-13


def black_to_normal(
    forward: ArrayLike,
    expiry: ArrayLike,
    vol: ArrayLike,
    strike: ArrayLike = ATM,
    shift: float = 0.0,
) -> Floats:
    """The normal volatility that gives the same price as the (shifted) lognormal `vol`.

    At the money it is F √(2π/T) erf(σ √(T/8)), with F the forward plus the shift.
    """
    level, root_time = _level_and_root_time(forward, expiry, shift)
    at_the_money = level * np.sqrt(2 * np.pi) / root_time * erf(floats(vol) * root_time / 8**0.5)
    return _at_strikes(at_the_money, forward, strike, expiry, vol, VolModel(shift=shift), BACHELIER)


def normal_to_black(
    forward: ArrayLike,
    expiry: ArrayLike,
    vol: ArrayLike,
    strike: ArrayLike = ATM,
    shift: float = 0.0,
) -> Floats:
    """The inverse of `black_to_normal`."""
    BACHELIER.check_size(vol, forward)
    at_the_money = atm_black_vol(forward, expiry, vol, shift)
    require(
        np.isfinite(at_the_money) | (floats(strike) != ATM),
        "vol: no lognormal volatility is worth a normal one of {:g} at a forward of {:.4%} and "
        "an expiry of {:g} years; set a larger shift",
        vol,
        forward,
        expiry,
    )
    return _at_strikes(at_the_money, forward, strike, expiry, vol, BACHELIER, VolModel(shift=shift))


def atm_black_vol(forward: ArrayLike, expiry: ArrayLike, normal: ArrayLike, shift: float) -> Floats:
    """Infinite where the option is worth more than the shifted forward, Black's upper bound."""
    level, root_time = _level_and_root_time(forward, expiry, shift)
    share = floats(normal) * root_time / (np.sqrt(2 * np.pi) * level)
    return floats(erfinv(np.minimum(share, 1)) * 8**0.5 / root_time)


def _level_and_root_time(
    forward: ArrayLike, expiry: ArrayLike, shift: float
) -> tuple[Floats, Floats]:
    require(floats(expiry) > 0, "expiry: an option of {:g} years has no volatility", expiry)
    require(
        floats(forward) + shift > 0,
        f"forward: Black's model needs it above {0 - shift:.4%}, not {{:.4%}}; "
        f"set a larger shift, such as {setting('shift', 0.02)}",
        forward,
    )
    return floats(forward) + shift, np.sqrt(floats(expiry))


def _at_strikes(
    at_the_money: Floats,
    forward: ArrayLike,
    strike: ArrayLike,
    expiry: ArrayLike,
    vol: ArrayLike,
    quoted: VolModel,
    wanted: VolModel,
) -> Floats:
    """Away from the money there is no closed form: price the option and imply the volatility."""
    terms = np.broadcast_arrays(*map(floats, (at_the_money, forward, strike, expiry, vol)))
    vols, away = terms[0].copy(), (terms[2] != ATM) & (terms[4] != 0)
    if away.any():
        forward, strike, expiry, vol = (term[away] for term in terms[1:])
        side = np.where(forward > strike, PUT, CALL)
        price = quoted.price(forward, strike, expiry, vol, side)
        require(
            price > _SMALLEST_PRICE,
            "strike: at {:.4%} the option has no time value left to convert; use a nearer strike",
            strike,
        )
        vols[away] = wanted.implied_vol(forward, strike, expiry, price, side)
    return vols


class VolHistory(QuoteHistory):
    """Volatilities in place of rates. Lognormal ones may pass 100%."""

    _LARGEST = MAX_VOL


@dataclass(frozen=True, eq=False)
class TenorVols:
    """Volatilities of one expiry, by the tenor of the swap (years), kept in order of tenor."""

    tenors: Floats
    vols: Floats

    def __post_init__(self) -> None:
        tenors, vols = frozen(self.tenors), frozen(self.vols)
        if tenors.ndim != 1 or tenors.shape != vols.shape or not tenors.size:
            raise InputError(f"unequal lengths: {tenors.size} tenors and {vols.size} vols")
        require_within("vols", tenors.size, MAX_QUOTES, "keep the liquid tenors")
        require(tenors > SAME_TIME, "tenors: {:g} is not above 0", tenors)
        require(vols > 0, "vols: {:g} at {:g} years is not above 0; leave it blank", vols, tenors)
        require_distinct(tenors, "tenors")
        order = np.argsort(tenors)
        object.__setattr__(self, "tenors", frozen(tenors[order]))
        object.__setattr__(self, "vols", frozen(vols[order]))

    def regression(self, tenors: ArrayLike) -> Floats:
        """α T^β exp(ω T), by least squares on logarithms. Two quotes leave out ω, one β too."""

        def regressors(t: Floats) -> Floats:
            return np.stack([np.ones_like(t), np.log(t), t], axis=-1)[..., : self.tenors.size]

        coefficients = np.linalg.lstsq(regressors(self.tenors), np.log(self.vols))[0]
        return floats(np.exp(regressors(floats(tenors)) @ coefficients))

    def filled(self, tenors: ArrayLike) -> Floats:
        """The regression, scaled to pass through every quote.

        The scale is log-linear between the quotes and constant outside them. Quotes set among
        unscaled fitted values would make steps, which a calibration magnifies.
        """
        residuals = np.log(self.vols / self.regression(self.tenors))
        scale = np.exp(np.interp(floats(tenors), self.tenors, residuals))
        return floats(self.regression(tenors) * scale)
