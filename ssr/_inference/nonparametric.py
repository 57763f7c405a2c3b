"""The Mann-Whitney estimate, which assumes no distribution."""

from typing import Any, NoReturn

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from ssr._checks import Floats, Seed
from ssr._distribution import scipy_stats
from ssr._inference.estimate import METHODS, SIDES, Estimate
from ssr._inference.posterior import Posterior
from ssr._inference.prior import GammaPrior
from ssr._sample import Sample, check_scheme

NAME = "nonparametric"


def _lacks(what: str) -> NoReturn:
    raise ValueError(f"The nonparametric model has no {what}. Fit a parametric model for that.")


class Nonparametric(Estimate):
    """The share of all pairs of a stress and a strength in which strength wins. A tie is a half."""

    name = NAME

    def __init__(self, samples: tuple[Sample, Sample], batch: tuple[int, ...]) -> None:
        for name, sample in zip(SIDES, samples, strict=True):
            remedy = "Use a parametric model, such as 'weibull'."
            check_scheme(name, sample, ("simple",), NAME, remedy)
        self.batch, rank = batch, scipy_stats().rankdata
        self._m, self._n = m, n = [sample.values.shape[-1] for sample in samples]
        x, y = (
            np.broadcast_to(s.values, (*batch, k)).reshape(-1, k)
            for s, k in zip(samples, (m, n), strict=True)
        )
        pooled = rank(np.hstack([x, y]), axis=1)
        # For each value, how many of the other side lie below it.
        self._losses, self._wins = pooled[:, :m] - rank(x, axis=1), pooled[:, m:] - rank(y, axis=1)

    def log_odds(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self._wins.sum(1)) - np.log(self._losses.sum(1))

    def standard_error(self) -> Floats:
        # The formula of DeLong, DeLong and Clarke-Pearson (1988).
        if min(self._m, self._n) < 2:
            raise ValueError("A standard error needs at least two values on each side.")
        one, two = (self._losses / self._n).var(1, ddof=1), (self._wins / self._m).var(1, ddof=1)
        return np.sqrt(one / self._m + two / self._n)

    def log_likelihood(self) -> Floats:
        _lacks("likelihood")

    def parameters(self, side: int) -> dict[str, Floats]:
        return {}

    def distribution(self, side: int, **parameters: Any) -> Any:
        _lacks("fitted distribution")

    def posterior(self, prior: GammaPrior) -> Posterior:
        _lacks("posterior")

    def methods(self) -> dict[str, str | None]:
        collapses = dict.fromkeys(METHODS, "it collapses when the samples do not overlap")
        needs = dict.fromkeys(("pivotal", "profile"), "it needs a parametric model")
        return {"score": None} | collapses | needs

    def limits(
        self, method: str, probabilities: Floats, count: int | None, rng: Seed
    ) -> tuple[Floats, Any]:
        # Newcombe's (2006) method 5. The variance is taken at the trial R and not at the estimate,
        # as in Wilson's interval for a proportion, so it does not vanish at an estimate of 0 or 1.
        m, n = self._m, self._n

        def excess(log_odds: Floats, estimate: Floats, z: Floats) -> Floats:
            r, q = special.expit(log_odds), special.expit(-log_odds)
            variance = r * q * (1 + ((m + n) / 2 - 1) * (q / (1 + q) + r / (1 + r))) / (m * n)
            gap = r * special.expit(-estimate) - q * special.expit(estimate)
            return gap / np.sqrt(variance) - z

        estimate, z = np.broadcast_arrays(self.log_odds(), special.ndtri(probabilities)[:, None])
        root = elementwise.find_root(excess, (-60.0, 60.0), args=(estimate, z)).x
        return np.where(np.isinf(estimate) & (np.sign(estimate) * z >= 0), estimate, root), 0

    def failures(self) -> tuple[int, str]:
        return 0, ""
