"""Four members of the general forms, written in logarithms so that they cannot overflow."""

from types import MappingProxyType
from typing import Any

import numpy as np
from scipy import special

from ssr._data.distribution import scipy_stats
from ssr._families.forms import Form
from ssr._families.standard import MAXIMUM, MINIMUM
from ssr._numerics.arrays import Floats

# SciPy raises a number near 1 to the rate of a falling form, which loses the rate's digits.
_LARGEST_POWER = np.log(1e4)
_LARGEST_LOG = 600.0


def _log_softplus(t: Floats) -> Floats:
    """Return log(log(1 + exp(t))), which is t to within rounding below -40."""
    safe = np.maximum(t, -40)
    return np.log(np.logaddexp(0, safe)) + (t - safe)


def _log_expm1_ratio(w: Floats) -> Floats:
    """Return log((1 - exp(-w)) / w)."""
    return np.log(special.exprel(-w))


class _Burr(Form):
    """g = log(1 + x^c) for Burr's type XII, and log(1 + x^-c) for type III."""

    hint = "A Burr model has no scale, so try a unit in which the values lie around 1."

    def _log_g(self, log_x: Floats, log_c: Floats) -> Floats:
        return _log_softplus(self.standard.sign * np.exp(log_c) * log_x)

    def _log_elasticity(self, log_x: Floats, log_c: Floats) -> Floats:
        t = self.standard.sign * np.exp(log_c) * log_x
        return log_c + special.log_expit(t) - _log_softplus(t)


class Burr12(_Burr):
    """1 - F = (1 + x^c)^-rate."""

    name, standard = "burr12", MINIMUM
    uninformed = MappingProxyType(
        {"records": "the upper tail of burr12 shows only the product of its two parameters"}
    )

    def _in_scipy(self, c: Floats, log_rate: Floats) -> Any:
        # With a small rate, x^c overflows inside the distribution's range.
        if np.any((log_rate > _LARGEST_LOG) | (log_rate < np.log(0.05))):
            return None
        return scipy_stats().burr12(c, np.exp(log_rate))


class Burr3(_Burr):
    """F = (1 + x^-c)^-rate."""

    name, standard = "burr3", MAXIMUM

    def _in_scipy(self, c: Floats, log_rate: Floats) -> Any:
        if np.any((log_rate > _LARGEST_POWER) | (log_rate < np.log(0.05))):
            return None
        return scipy_stats().burr(c, np.exp(log_rate))


class Gompertz(Form):
    """g = (exp(c x) - 1) / c."""

    name, standard = "gompertz", MINIMUM
    # The likelihood levels off as c falls to 0, so a prior flat in log c would leave the posterior
    # improper. One flat in c is free of the unit too.
    shape_prior = (1.0, 0.0)

    def _log_g(self, log_x: Floats, log_c: Floats) -> Floats:
        w = np.exp(log_x + log_c)
        return log_x + w + _log_expm1_ratio(w)

    def _log_elasticity(self, log_x: Floats, log_c: Floats) -> Floats:
        return -_log_expm1_ratio(np.exp(log_x + log_c))

    def _in_scipy(self, c: Floats, log_rate: Floats) -> Any:
        log_ratio = log_rate - np.log(c)
        if np.any(np.abs(log_ratio) > _LARGEST_LOG):
            return None
        return scipy_stats().gompertz(np.exp(log_ratio), scale=1 / c)


class GeneralizedExponential(Form):
    """g = -log(1 - exp(-c x))."""

    name, standard = "generalized_exponential", MAXIMUM

    def _log_g(self, log_x: Floats, log_c: Floats) -> Floats:
        t = log_x + log_c
        w = np.exp(t)
        # Past 40, g is exp(-w) to within rounding.
        near = np.clip(w, 1, 40)
        large = np.log(-np.log1p(-np.exp(-near))) + (near - w)
        return np.where(
            w > 1, large, np.log(-np.minimum(t, 0) - _log_expm1_ratio(np.minimum(w, 1)))
        )

    def _log_elasticity(self, log_x: Floats, log_c: Floats) -> Floats:
        w = np.exp(log_x + log_c)
        return -w - _log_expm1_ratio(w) - self._log_g(log_x, log_c)

    def _in_scipy(self, c: Floats, log_rate: Floats) -> Any:
        if np.any(log_rate > _LARGEST_POWER):
            return None
        return scipy_stats().exponweib(np.exp(log_rate), 1, scale=1 / c)
