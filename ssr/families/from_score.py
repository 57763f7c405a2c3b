"""A SciPy distribution made from the score of a family on the logarithmic axis."""

from typing import Any

import numpy as np
from scipy import special, stats

from ssr.families.base import Parameters, Scored
from ssr.numerics import Floats


class FromScore(stats.rv_continuous):  # type: ignore[misc]
    """Its parameters are the solver's, which floating point can hold when a rate is beyond it."""

    def __init__(self, family: Scored, **options: Any) -> None:
        self._family = family
        super().__init__(**options)

    def _updated_ctor_param(self) -> dict[str, Any]:
        # SciPy makes a new instance from these whenever it freezes one. The method is private, but
        # it is how SciPy's own rv_histogram keeps its data.
        return super()._updated_ctor_param() | {"family": self._family}

    def _argcheck(self, log_c: Floats, shift: Floats, centre: Floats) -> Any:
        return np.isfinite(log_c + shift + centre)

    def _log_tail(self, log_x: Floats, params: Parameters, *, upper: bool) -> Floats:
        standard = self._family.standard
        with np.errstate(all="ignore"):
            z = self._family.any_score(params, log_x - params.centre)
            log = (standard.above if upper else standard.below)(z.clip(-1e300, 1e300))[0]
        return np.where(z == (np.inf if upper else -np.inf), -np.inf, log)

    def _from_cum_hazard(self, cum_hazard: Floats, params: Parameters) -> Floats:
        return np.exp(params.centre + self._family.quantile(params, cum_hazard))

    def _logpdf(self, x: Floats, log_c: Floats, shift: Floats, centre: Floats) -> Floats:
        with np.errstate(all="ignore"):
            log_x = np.log(x)
            log = self._family.log_density(Parameters(log_c, shift, centre), log_x - centre) - log_x
        return np.where(log < np.inf, log, -np.inf)

    def _logcdf(self, x: Floats, *params: Floats) -> Floats:
        return self._log_tail(np.log(x), Parameters(*params), upper=False)

    def _logsf(self, x: Floats, *params: Floats) -> Floats:
        return self._log_tail(np.log(x), Parameters(*params), upper=True)

    def _pdf(self, x: Floats, log_c: Floats, shift: Floats, centre: Floats) -> Floats:
        return np.exp(self._logpdf(x, log_c, shift, centre))

    def _cdf(self, x: Floats, log_c: Floats, shift: Floats, centre: Floats) -> Floats:
        return np.exp(self._logcdf(x, log_c, shift, centre))

    def _sf(self, x: Floats, *params: Floats) -> Floats:
        return np.exp(self._logsf(x, *params))

    def _ppf(self, q: Floats, *params: Floats) -> Floats:
        return self._from_cum_hazard(-np.log1p(-q), Parameters(*params))

    def _isf(self, q: Floats, *params: Floats) -> Floats:
        return self._from_cum_hazard(-np.log(q), Parameters(*params))

    def _stats(self, log_c: Floats, shift: Floats, centre: Floats) -> tuple[Any, ...]:
        # SciPy's own integral over all positive numbers overlooks a narrow distribution.
        with np.errstate(all="ignore"):
            return tuple(np.vectorize(self._moments, otypes=[float] * 4)(log_c, shift, centre))

    def _moments(self, *params: Any) -> tuple[float, float, float, float]:
        """Return the mean, variance, skewness and excess kurtosis, as sums over quantiles."""
        s = np.linspace(-6.4, 6.4, 257)
        tails = special.expit(-2 * np.abs(np.sinh(s)))
        x = np.where(s < 0, self._ppf(tails, *params), self._isf(tails, *params))
        weights = tails * (1 - tails) * np.cosh(s)
        weights /= weights.sum()
        mean = weights @ x
        terms = [weights * x, *(weights * (x - mean) ** k for k in (2, 3, 4))]
        # A moment whose terms have not died away at a tail of 1e-261 is taken not to exist.
        one, two, three, four = (
            term.sum() if abs(term[-1]) <= 1e-6 * np.abs(term).sum() else np.inf for term in terms
        )
        return one, two, three / two**1.5, four / two**2 - 3
