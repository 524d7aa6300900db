"""Undiscounted option prices on a forward, by Black and by Bachelier, and their inverses."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from curvesheet.core.arrays import Floats, extent, floats, numbers
from curvesheet.core.errors import InputError, require, require_choice
from curvesheet.core.notes import warn
from curvesheet.core.wording import advice, setting

# A payer swaption is a call on the swap rate.
CALL = PAYER = 1.0
PUT = RECEIVER = -1.0
VOL_TYPES = ("lognormal", "normal")

_TINY = 1e-300  # stands for a deviation of 0, where the formulas tend to the intrinsic value
_ROUNDING = 1e-14
_BISECTIONS = 64
# Lognormal volatilities of rates lie far above this, and normal ones below.
_LOWEST_LOGNORMAL_VOL = 0.03
# Only a rate that is higher still has a normal volatility above this.
HIGHEST_USUAL_NORMAL_VOL = 0.1


def vol_type_notes(vols: Floats, vol_type: str) -> tuple[str, ...]:
    if vol_type == "lognormal" and np.median(vols) < _LOWEST_LOGNORMAL_VOL:
        remedy = advice("vol_type", "normal")
        return (f"the quotes are small enough to be normal ones; if so, {remedy}",)
    return ()


def warn_if_normal(vol: Floats, remedy: str) -> None:
    """For a volatility that is taken as lognormal. One of 0 asks for the intrinsic value."""
    has_small = extent(vol)[0] < _LOWEST_LOGNORMAL_VOL  # far quicker than the median
    if has_small and 0 < np.median(vol) < _LOWEST_LOGNORMAL_VOL:
        warn(f"vol: it is small enough to be a normal volatility; if so, {remedy}")


def normal_density(x: ArrayLike) -> Floats:
    return floats(np.exp(-0.5 * np.square(np.clip(x, -100, 100))) / np.sqrt(2 * np.pi))


def black(forward: Floats, strike: Floats, deviation: Floats, side: ArrayLike) -> Floats:
    """ω (F Φ(ω d1) − K Φ(ω d2)) with d1,2 = ln(F/K)/s ± s/2, and s the deviation of ln F."""
    side = numbers(side)
    d1 = np.log(forward / strike) / (deviation + _TINY) + deviation / 2
    price = side * (forward * ndtr(side * d1) - strike * ndtr(side * (d1 - deviation)))
    if price.ndim == 0 and price > 0:  # one trade a call is the commonest use
        return numbers(price)
    return numbers(np.maximum(price, 0.0))


def bachelier(forward: Floats, strike: Floats, deviation: Floats, side: ArrayLike) -> Floats:
    """m Φ(m/s) + s φ(m/s) with m = ω (F − K), and s the deviation of F."""
    moneyness = floats(side) * (forward - strike)
    d = moneyness / (deviation + _TINY)
    return floats(np.maximum(moneyness * ndtr(d) + deviation * normal_density(d), 0.0))


@dataclass(frozen=True)
class VolModel:
    """How a volatility is quoted: lognormal (Black) on the rate plus `shift`, or normal."""

    vol_type: str = "lognormal"
    shift: float = 0.0

    def __post_init__(self) -> None:
        require_choice("vol_type", self.vol_type, VOL_TYPES)
        if self.vol_type == "normal" and self.shift:
            raise InputError("shift: a normal volatility takes none; remove the option")

    def check_size(self, vol: ArrayLike, forward: ArrayLike) -> None:
        """Catch a lognormal volatility, or one in per cent, that is given as a normal one."""
        if self.vol_type == "lognormal" or np.max(vol, initial=0) <= HIGHEST_USUAL_NORMAL_VOL:
            return
        vol, forward = floats(vol), floats(forward)
        require(
            vol <= np.maximum(HIGHEST_USUAL_NORMAL_VOL, forward),
            "vol: {:g} is not a normal volatility of a rate of {:.2%}; write 75 bp as 0.0075, "
            "or use Black's model for a lognormal one",
            vol,
            forward,
        )
        if np.any(vol > np.maximum(HIGHEST_USUAL_NORMAL_VOL, forward / 2)):
            warn("a normal volatility is above half of its rate; check that it is not lognormal")

    def price(
        self,
        forward: ArrayLike,
        strike: ArrayLike,
        expiry: ArrayLike,
        vol: ArrayLike,
        side: ArrayLike = CALL,
    ) -> Floats:
        vol, expiry = numbers(vol), numbers(expiry)
        require(
            (vol >= 0) & (expiry >= 0),
            "vol {:g}, expiry {:g}: neither may be negative",
            vol,
            expiry,
        )
        formula = bachelier if self.vol_type == "normal" else black
        return formula(*self._shifted(forward, strike), vol * np.sqrt(expiry), side)

    def vega(
        self, forward: ArrayLike, strike: ArrayLike, expiry: ArrayLike, vol: ArrayLike
    ) -> Floats:
        forward, strike = self._shifted(forward, strike)
        root_time = np.sqrt(floats(expiry))
        deviation = floats(vol) * root_time + _TINY
        if self.vol_type == "normal":
            return root_time * normal_density((forward - strike) / deviation)
        d1 = np.log(forward / strike) / deviation + deviation / 2
        return forward * root_time * normal_density(d1)

    def delta(
        self, forward: Floats, strike: Floats, expiry: Floats, vol: Floats, side: Floats
    ) -> Floats:
        """The slope of `price` in the forward."""
        forward, strike = self._shifted(forward, strike)
        deviation = vol * np.sqrt(expiry) + _TINY
        if self.vol_type == "normal":
            return floats(side * ndtr(side * (forward - strike) / deviation))
        return floats(side * ndtr(side * (np.log(forward / strike) / deviation + deviation / 2)))

    def implied_vol(
        self,
        forward: ArrayLike,
        strike: ArrayLike,
        expiry: ArrayLike,
        price: ArrayLike,
        side: ArrayLike = CALL,
    ) -> Floats:
        """The volatility that gives an undiscounted price; 0 for the intrinsic value."""
        forward, strike = self._shifted(forward, strike)
        expiry, price = floats(expiry), floats(price)
        require(
            expiry > 0, "expiry: an option that expires in {:g} years has no volatility", expiry
        )
        intrinsic = np.maximum(floats(side) * (forward - strike), 0)
        time_value = price - intrinsic
        rounding = np.where(intrinsic > 0, _ROUNDING * np.maximum(1, np.abs(forward)), 0)
        require(
            time_value >= -rounding,
            "price: no volatility gives less than the intrinsic value, and this price is "
            "{:.6g} times that; check the price, the side and the notional",
            np.where(intrinsic > 0, price, 0) / (intrinsic + _TINY),
        )
        if self.vol_type == "normal":
            formula, highest = bachelier, 3 * (np.abs(time_value) + np.abs(forward - strike))
        else:
            formula, highest = black, floats(40.0)
            require(
                time_value < np.minimum(forward, strike),
                "price: no lognormal volatility gives this much at a forward of {:.4%}; "
                "check the notional, or use vol_type=normal",
                forward - self.shift,
            )

        # The option out of the money is worth the time value, with no cancellation.
        outside = np.where(forward > strike, PUT, CALL)
        low, high = np.zeros(time_value.shape), highest
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            too_dear = formula(forward, strike, middle, outside) > time_value
            low, high = np.where(too_dear, low, middle), np.where(too_dear, middle, high)
        return np.where(time_value > rounding, low / np.sqrt(expiry), 0.0)

    def _shifted(self, forward: ArrayLike, strike: ArrayLike) -> tuple[Floats, Floats]:
        forward, strike = numbers(forward) + self.shift, numbers(strike) + self.shift
        if self.vol_type == "lognormal" and not (extent(forward)[0] > 0 and extent(strike)[0] > 0):
            for name, rate in (("strike", strike), ("forward rate", forward)):
                require(
                    rate > 0,
                    f"{name}: Black's model needs it above {0 - self.shift:.4%}, not {{:.4%}}; "
                    f"set a larger shift, such as {setting('shift', 0.02)}, or use Bachelier's "
                    f"normal model ({setting('vol_type', 'normal')})",
                    rate - self.shift,
                )
        return forward, strike


BLACK = VolModel()
BACHELIER = VolModel("normal")
