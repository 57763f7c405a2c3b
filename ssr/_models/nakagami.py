"""The Nakagami distribution, whose square is gamma."""

from typing import Any

import numpy as np
from scipy import special

from ssr._checks import Floats
from ssr._distribution import scipy_stats
from ssr._models.family import Curve, Data, Family
from ssr._newton import Derivatives
from ssr._quadrature import log_sum

# The step of the central differences in the log shape.
_STEP = 2e-4


def log_gamma_tails(a: Floats, log_w: Floats) -> tuple[Floats, Floats]:
    """Return the logarithms of the chances that a gamma variable is below w, and above it."""
    a, log_w = np.broadcast_arrays(a, log_w)
    w = np.exp(np.minimum(log_w, 700))
    lower = special.gammainc(a, w)
    upper, far = 1 - lower, lower > 0.99
    upper[far] = special.gammaincc(a[far], w[far])
    below, above = np.log(lower), np.log(upper)
    # Where a tail underflows, the first terms of its series are enough.
    for log, tail in (below, lower), (above, upper):
        if (tiny := tail < 1e-290).any():
            k, x = a[tiny], w[tiny]
            scale = k * (1 - x / (k + 1)) if tail is lower else x - k + 1
            log[tiny] = k * log_w[tiny] - x - special.gammaln(k) - np.log(scale)
    return below, above


def _log_height(a: Floats, t: Floats) -> Floats:
    """Return the log-density of t = log(w / a), for a gamma variable w of shape a."""
    # Stirling's series, since for a large shape the direct form cancels.
    series = np.log(a / (2 * np.pi)) / 2 - 1 / (12 * a) + 1 / (360 * a**3)
    return np.where(a > 1e3, series, a * np.log(a) - a - special.gammaln(a)) + a * (t - np.expm1(t))


class Nakagami(Family):
    """The solver's shape is the log shape, and its shift the log mean square of centred data."""

    name = "nakagami"

    def encode(self, shape: Any) -> Any:
        return np.log(shape)

    def decode(self, shape: Floats) -> Floats:
        return np.exp(shape)

    def log_density(self, curve: Curve, v: Floats) -> Floats:
        return np.log(2) + _log_height(np.exp(curve.shape), 2 * v - curve.shift)

    def log_tail(self, curve: Curve, v: Floats, *, upper: bool) -> Floats:
        return log_gamma_tails(np.exp(curve.shape), curve.shape + 2 * v - curve.shift)[upper]

    def middle(self, curve: Curve) -> tuple[Floats, Floats]:
        a = np.exp(curve.shape)
        return (curve.shift + special.digamma(a) - curve.shape) / 2, np.sqrt(special.zeta(2, a)) / 2

    def derivatives(self, shape: Floats, shift: Floats, data: Data) -> Derivatives:
        a, t = np.exp(shape), 2 * data.v - shift
        excess, e = a * np.expm1(t), 1.0 if data.e is None else data.e
        rise = a * (shape - special.digamma(a) + t) - excess
        # The value, its slopes in the two parameters, and minus its three second derivatives.
        bends = [a * (a * special.zeta(2, a) - 1) - rise, -excess, excess + a]
        parts = e * np.array([np.log(2) + _log_height(a, t), rise, excess, *bends])
        if data.a is not None or data.b is not None:
            low, middle, high = (self._tails(shape + step, t, data) for step in (-_STEP, 0, _STEP))
            slope = (high - low) / (2 * _STEP)
            bend = (2 * middle[0] - high[0] - low[0]) / _STEP**2
            parts += [middle[0], slope[0], middle[1], bend, -slope[1], middle[2]]
        sums = parts.sum(1)
        return sums[0], sums[1:3], sums[[3, 4, 4, 5]].reshape(2, 2, -1)

    @staticmethod
    def _tails(shape: Floats, t: Floats, data: Data) -> Floats:
        """Return a log F + b log(1 - F), its slope in the shift, and minus its curvature."""
        a, total = np.exp(shape), np.zeros((3, *t.shape))
        height, growth = _log_height(a, t), -a * np.expm1(t)
        for weight, sign, log in zip(data[3:], (1, -1), log_gamma_tails(a, shape + t), strict=True):
            if weight is not None:
                ratio = sign * np.exp(height - log)
                total += weight * np.array([log, -ratio, ratio * (ratio - growth)])
        return total

    def first_shape(self, sides: list[Data]) -> Floats:
        # Thom's approximation to the estimate from a simple sample.
        logs = [len(side.v) * self.first_shift(side.centre, side) for side in sides]
        gap = np.sum(logs, axis=0) / sum(len(side.v) for side in sides)
        return np.log((1 + np.sqrt(1 + 4 * gap / 3)) / (4 * gap))

    def first_shift(self, shape: Floats, data: Data) -> Floats:
        return log_sum(2 * data.v) - np.log(len(data.v))

    def parameters(self, curve: Curve) -> dict[str, Floats]:
        return {"shape": np.exp(curve.shape), "scale": np.exp(curve.centre + curve.shift / 2)}

    def distribution(self, **parameters: Any) -> Any:
        return scipy_stats().nakagami(parameters["shape"], scale=parameters["scale"])


NAKAGAMI = Nakagami()


def below_power(x: Curve, y: Curve) -> Floats:
    """Return the log odds that a Nakagami variable is below a power-function variable.

    The closed form is that of Kumar, Shukla and Meena (2025).
    """
    a, half = np.exp(x.shape), y.shape / 2
    log_c = x.shape + 2 * (y.centre - x.centre + y.shift / y.shape) - x.shift
    inside, disaster = log_gamma_tails(a, log_c)
    moment = special.gammaln(a + half) - special.gammaln(a) - half * log_c
    broken = moment + log_gamma_tails(a + half, log_c)[0]
    return inside + np.log(-np.expm1(broken - inside)) - np.logaddexp(disaster, broken)
