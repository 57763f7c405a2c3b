"""The gamma family, and the Nakagami of Chapter 7, whose square is gamma."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from ssr import numerics
from ssr.data.known import scipy_stats
from ssr.data.stack import Stack
from ssr.families.base import Parameters, Pivot, ShapeShift, Theta, Variable
from ssr.families.location_scale import location
from ssr.families.power import Power
from ssr.numerics import Derivatives, Floats, log_sum


def log_gamma_tails(a: Floats, log_w: Floats) -> tuple[Floats, Floats]:
    """Return the logarithms of the chances that a gamma variable is below w, and above it."""
    a, log_w = np.broadcast_arrays(a, log_w)
    w = np.exp(np.minimum(log_w, 700))
    lower = special.gammainc(a, w)
    upper, far = 1 - lower, lower > 0.99
    upper[far] = special.gammaincc(a[far], w[far])
    below, above = np.log(lower), np.log(upper)
    # Where a tail underflows, the first terms of its series are enough.
    for log, tail, is_upper in (below, lower, False), (above, upper, True):
        if (tiny := tail < 1e-290).any():
            k, x = a[tiny], w[tiny]
            scale = x - k + 1 if is_upper else k * (1 - x / (k + 1))
            log[tiny] = k * log_w[tiny] - x - special.gammaln(k) - np.log(scale)
    return below, above


# The step of the central differences in the log shape.
_STEP = 2e-4
_LOG_CUM_HAZARDS = np.linspace(-25, 6.5, 4096)


def _log_height(a: Floats, t: Floats) -> Floats:
    """Return the log-density of t = log(w / a), for a gamma variable w of shape a."""
    # Stirling's series, since for a large shape the direct form cancels.
    series = np.log(a / (2 * np.pi)) / 2 - 1 / (12 * a) + 1 / (360 * a**3)
    return np.where(a > 1e3, series, a * np.log(a) - a - special.gammaln(a)) + a * (t - np.expm1(t))


def _log_quantile(a: Floats | float, cum_hazard: Floats) -> Floats:
    """Return the logarithm of the quantiles of a gamma distribution with shape a and mean 1."""
    lower, upper = -np.expm1(-cum_hazard), np.exp(-cum_hazard)
    w = np.where(cum_hazard < 1, special.gammaincinv(a, lower), special.gammainccinv(a, upper))
    return np.log(np.maximum(w, 1e-300) / a)


@lru_cache(maxsize=16)
def _tabulated(a: float) -> Floats:
    return _log_quantile(a, np.exp(_LOG_CUM_HAZARDS))


class _GammaPivot(Pivot):
    """A gamma distribution with mean 1.

    The errors are the ratio of the fitted shape to the true one, and the error of the log mean
    times the root of the shape. They are exact pivots if the shape is known, and otherwise depend
    on it only weakly.
    """

    def from_cum_hazard(self, cum_hazard: Floats) -> Floats:
        # Interpolation is ten times as fast as the inverse, and is right to five digits.
        return np.exp(np.interp(np.log(cum_hazard), _LOG_CUM_HAZARDS, _tabulated(self.shape)))

    def errors(self, fitted: Parameters) -> tuple[Floats, Floats]:
        error = (fitted.shift + fitted.centre) * np.sqrt(self.shape)
        return np.exp(fitted.shape) / self.shape, error

    def draws(self, fitted: Parameters, slope: Floats, shift: Floats) -> Parameters:
        shape, centre = fitted.shape - np.log(slope), np.broadcast_to(fitted.centre, slope.shape)
        return Parameters(shape, fitted.shift - shift * np.exp(-shape / 2), centre)


class _PoweredGamma(ShapeShift):
    """A power of the measurement is gamma.

    The solver's shape is the log shape, and its shift the log mean of that power of centred data.
    """

    logarithmic, shape_name, concave = True, "shape", False
    fewest_for_pivot = 10
    power: float

    def encode(self, shape: Any) -> Any:
        return np.log(shape)

    def decode(self, shape: Floats) -> Floats:
        return np.exp(shape)

    def log_density(self, params: Parameters, v: Floats) -> Floats:
        return np.log(self.power) + _log_height(np.exp(params.shape), self.power * v - params.shift)

    def log_tail(self, params: Parameters, v: Floats, *, upper: bool) -> Floats:
        log_w = params.shape + self.power * v - params.shift
        below, above = log_gamma_tails(np.exp(params.shape), log_w)
        return above if upper else below

    def quantile(self, params: Parameters, cum_hazard: Floats) -> Floats:
        return (_log_quantile(np.exp(params.shape), cum_hazard) + params.shift) / self.power

    def middle(self, params: Parameters) -> tuple[Floats, Floats]:
        a = np.exp(params.shape)
        mean = params.shift + special.digamma(a) - params.shape
        return mean / self.power, np.sqrt(special.zeta(2, a)) / self.power

    def derivatives(self, theta: Theta, data: Stack) -> Derivatives:
        shape, shift = theta
        a, t = np.exp(shape), self.power * data.v - shift
        excess, e = a * np.expm1(t), 1.0 if data.e is None else data.e
        rise = a * (shape - special.digamma(a) + t) - excess
        # The value, its slopes in the two parameters, and minus its three second derivatives.
        curvatures = [a * (a * special.zeta(2, a) - 1) - rise, -excess, excess + a]
        parts = e * np.array([np.log(self.power) + _log_height(a, t), rise, excess, *curvatures])
        if data.a is not None or data.b is not None:
            low, middle, high = (self._tails(shape + step, t, data) for step in (-_STEP, 0, _STEP))
            slope, curvature = numerics.central(low, middle, high, _STEP)
            parts += [middle[0], slope[0], middle[1], curvature[0], -slope[1], middle[2]]
        sums = parts.sum(1)
        return sums[0], sums[1:3], sums[[3, 4, 4, 5]].reshape(2, 2, -1)

    @staticmethod
    def _tails(shape: Floats, t: Floats, data: Stack) -> Floats:
        """Return a log F + b log(1 - F), its slope in the shift, and minus its curvature."""
        a, total = np.exp(shape), np.zeros((3, *t.shape))
        height, growth = _log_height(a, t), -a * np.expm1(t)
        tails = log_gamma_tails(a, shape + t)
        for weight, sign, log in zip((data.a, data.b), (1, -1), tails, strict=True):
            if weight is not None:
                ratio = sign * np.exp(height - log)
                total += weight * np.array([log, -ratio, ratio * (ratio - growth)])
        return total

    def first_shape(self, sides: list[Stack]) -> Floats:
        # Thom's approximation to the estimate from a simple sample.
        # Its gap is the log of the mean less the mean of the logs. The second is not always 0, as
        # the centre of counted intervals is weighted by their counts.
        gaps = [self.first_shift(x.centre, x) - self.power * x.v.mean(0) for x in sides]
        gap = np.average(gaps, axis=0, weights=[len(side.v) for side in sides])
        return np.log((1 + np.sqrt(1 + 4 * gap / 3)) / (4 * gap))

    def first_shift(self, shape: Floats, data: Stack) -> Floats:
        return log_sum(self.power * data.v) - np.log(len(data.v))

    def no_pivot(self, *, shape_known: bool) -> None:
        return None

    def pivot(self, shape: float, *, shape_known: bool) -> Pivot:
        # A few reference shapes serve all fits, so that a stack needs few simulations.
        near = 3.0 ** min(max(round(shape / np.log(3)), -2), 2)
        return _GammaPivot(Gamma(), float(np.exp(shape)) if shape_known else near)

    def closed_form(self, own: Parameters, strength: Variable, theirs: Parameters) -> Floats | None:
        if strength == self:
            return self._against_same_family(own, theirs)
        return self._against_power(own, theirs) if strength == Power() else None

    def _against_same_family(self, x: Parameters, y: Parameters) -> Floats:
        """Return the log odds. If G and H are standard gamma variables, G / (G + H) is beta."""
        a, b = np.exp(x.shape), np.exp(y.shape)
        ratio = self.power * (y.centre - x.centre) + (y.shift - y.shape) - (x.shift - x.shape)
        # The share is taken of the side that makes it small, so that it keeps its digits.
        sign = np.where(ratio < 0, 1, -1)
        beta = np.where(ratio < 0, a, b), np.where(ratio < 0, b, a), special.expit(sign * ratio)
        below = special.betainc(*beta)
        above, far = 1 - below, below > 0.99
        above[far] = special.betaincc(*(part[far] for part in beta))
        log_odds = sign * (np.log(below) - np.log(above))
        return np.where(np.abs(log_odds) < 600, log_odds, np.nan)

    def _against_power(self, x: Parameters, y: Parameters) -> Floats:
        """Use the formula that Kumar, Shukla and Meena (2025) give for the Nakagami family."""
        # Chapter 7, (3): 1 - R = p + Gamma(a) (1 - Q(a, tau)) / (Gamma(c_X) tau^(c_Y / 2)), with
        # p = Q(c_X, tau), tau = c_X / beta and a = c_X + c_Y / 2. For the gamma family, c_Y is not
        # halved. `disaster` is log p, and `broken` is the logarithm of the second term.
        c_x, half = np.exp(x.shape), y.shape / self.power
        log_tau = x.shape + self.power * (location(y) - x.centre) - x.shift
        inside, disaster = log_gamma_tails(c_x, log_tau)
        moment = special.gammaln(c_x + half) - special.gammaln(c_x) - half * log_tau
        broken = moment + log_gamma_tails(c_x + half, log_tau)[0]
        return inside + np.log(-np.expm1(broken - inside)) - np.logaddexp(disaster, broken)

    def distribution(self, params: Parameters) -> Any:
        shape, scale = self.named(params).values()
        return getattr(scipy_stats(), self.name)(shape, scale=scale)


class Gamma(_PoweredGamma):
    """The mean is the shape times the scale."""

    name, power = "gamma", 1.0

    def named(self, params: Parameters) -> dict[str, Floats]:
        scale = np.exp(params.centre + params.shift - params.shape)
        return {"shape": np.exp(params.shape), "scale": scale}


class Nakagami(_PoweredGamma):
    """The scale is the root of the mean square."""

    name, power = "nakagami", 2.0

    def named(self, params: Parameters) -> dict[str, Floats]:
        return {"shape": np.exp(params.shape), "scale": np.exp(params.centre + params.shift / 2)}
