"""Four members of the general forms, written in logarithms so that they cannot overflow."""

from typing import Any

import numpy as np
from scipy import special

from ssr._checks import Floats
from ssr._distribution import scipy_stats
from ssr._models.forms import Form


def _log_softplus(t: Floats) -> Floats:
    """Return log(log(1 + exp(t))), which is t to within rounding below -40."""
    safe = np.maximum(t, -40)
    return np.log(np.logaddexp(0, safe)) + (t - safe)


def _log_expm1_ratio(w: Floats) -> Floats:
    """Return log((1 - exp(-w)) / w)."""
    return np.log(special.exprel(-w))


class Burr(Form):
    """g = log(1 + x^c) for Burr's type XII, and log(1 + x^-c) for type III."""

    hint = "A Burr model has no scale, so try a unit in which the values lie around 1. "

    def _log_g(self, log_x: Floats, log_c: Floats) -> Floats:
        return _log_softplus(self._sign * np.exp(log_c) * log_x)

    def _log_elasticity(self, log_x: Floats, log_c: Floats) -> Floats:
        t = self._sign * np.exp(log_c) * log_x
        return log_c + special.log_expit(t) - _log_softplus(t)

    def distribution(self, **parameters: Any) -> Any:
        kind = scipy_stats().burr12 if self._sign > 0 else scipy_stats().burr
        return kind(parameters["shape"], parameters["rate"])


class Gompertz(Form):
    """g = (exp(c x) - 1) / c."""

    # The likelihood levels off as c falls to 0, so a prior flat in log c would leave the posterior
    # improper. One flat in c is free of the unit too.
    shape_prior = (1.0, 0.0)

    def _log_g(self, log_x: Floats, log_c: Floats) -> Floats:
        w = np.exp(log_x + log_c)
        return log_x + w + _log_expm1_ratio(w)

    def _log_elasticity(self, log_x: Floats, log_c: Floats) -> Floats:
        return -_log_expm1_ratio(np.exp(log_x + log_c))

    def distribution(self, **parameters: Any) -> Any:
        c = parameters["shape"]
        return scipy_stats().gompertz(parameters["rate"] / c, scale=1 / c)


class GeneralizedExponential(Form):
    """g = -log(1 - exp(-c x))."""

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

    def distribution(self, **parameters: Any) -> Any:
        return scipy_stats().exponweib(parameters["rate"], 1, scale=1 / parameters["shape"])


READY = (
    Burr("burr12", rising=True),
    Gompertz("gompertz", rising=True),
    Burr("burr3", rising=False),
    GeneralizedExponential("generalized_exponential", rising=False),
)
