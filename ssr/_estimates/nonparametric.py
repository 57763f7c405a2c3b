"""The Mann-Whitney estimate, which assumes no distribution."""

from typing import Any, NoReturn

import numpy as np

from ssr._data.distribution import scipy_stats
from ssr._data.sample import SIDES, Sample, check_scheme
from ssr._estimates.estimate import Estimate, Options
from ssr._numerics.arrays import Floats

NAME = "nonparametric"


def _lacks(what: str) -> NoReturn:
    raise ValueError(f"The nonparametric model has no {what}. Fit a parametric model for that.")


class Nonparametric(Estimate):
    """The share of all pairs of a stress and a strength in which strength wins. A tie is a half."""

    name, n_parameters = NAME, 0
    irregular = "it needs a parametric model, or collapses when the samples do not overlap"

    def __init__(
        self, options: Options, samples: tuple[Sample, Sample], batch: tuple[int, ...]
    ) -> None:
        options.refuse_shape_and_method()
        if options.common is not None:
            raise ValueError(
                f"{NAME} has no parameter to share. Leave out common={options.common!r}."
            )
        for name, sample in zip(SIDES, samples, strict=True):
            remedy = "Use a parametric model, such as 'weibull'."
            check_scheme(name, sample, ("simple",), NAME, remedy)
        self.samples, self.batch, rank = samples, batch, scipy_stats().rankdata
        self._m, self._n = m, n = [sample.values.shape[-1] for sample in samples]
        x, y = (
            np.broadcast_to(s.values, (*batch, k)).reshape(-1, k)
            for s, k in zip(samples, (m, n), strict=True)
        )
        pooled = rank(np.hstack([x, y]), axis=1)
        # For each value, how many of the other side lie below it.
        self._losses, self._wins = pooled[:, :m] - rank(x, axis=1), pooled[:, m:] - rank(y, axis=1)

    @property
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

    @property
    def parameters(self) -> list[dict[str, Floats]]:
        return [{}, {}]

    def distribution(self, side: int) -> Any:
        _lacks("fitted distribution")

    def failures(self) -> tuple[int, str]:
        return 0, ""
