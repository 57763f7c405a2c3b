"""The shifted exponential model, fitted."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ssr import _checks
from ssr._checks import Floats, Seed
from ssr._distribution import scipy_stats
from ssr._inference.estimate import METHODS, SIDES, Estimate
from ssr._inference.posterior import Posterior
from ssr._inference.prior import GammaPrior
from ssr._inference.shifted_posterior import CommonLocation, CommonScale, NothingCommon
from ssr._models import shifted
from ssr._sample import Sample, check_scheme

_POSTERIORS: dict[str | None, Callable[..., Posterior]] = {
    None: NothingCommon,
    "location": CommonLocation,
    "scale": CommonScale,
}
_IRREGULAR = "the range begins at a parameter, so the estimate is not nearly normal"


class Shifted(Estimate):
    """The estimates are in closed form, and the intervals come from the default posterior."""

    def __init__(
        self, samples: tuple[Sample, Sample], batch: tuple[int, ...], common: str | None
    ) -> None:
        if common not in _POSTERIORS:
            raise ValueError(
                f"common={common!r} is not offered for {shifted.NAME}. "
                "Use 'location', 'scale' or None."
            )
        offered = "simple", "records"
        remedy = f"It takes {_checks.listed(offered)} samples."
        for name, sample in zip(SIDES, samples, strict=True):
            check_scheme(name, sample, offered, shifted.NAME, remedy)
        self.name = shifted.NAME + f", common {common}" * bool(common)
        self.batch, self._common, self._samples = batch, common, samples
        self._sides = shifted.Summary.of(samples[0], batch), shifted.Summary.of(samples[1], batch)
        self.n_parameters = 3 if common else 4
        self._found = shifted.estimate(*self._sides, common)

    def log_odds(self) -> Floats:
        with np.errstate(invalid="ignore", over="ignore"):
            return shifted.log_odds(self._found)

    def standard_error(self) -> Floats:
        raise ValueError(f"This fit has no standard error: {_IRREGULAR}. Use confidence_interval.")

    def log_likelihood(self) -> Floats:
        counts = np.array([[side.n] for side in self._sides])
        return -(counts * (np.log(self._found[:, 1]) + 1)).sum(0)

    def parameters(self, side: int) -> dict[str, Floats]:
        return dict(zip(("location", "scale"), self._found[side], strict=True))

    def distribution(self, side: int, **parameters: Any) -> Any:
        return scipy_stats().expon(parameters["location"], parameters["scale"])

    def methods(self) -> dict[str, str | None]:
        # With separate locations, the default posterior is the law of the generalized pivot.
        own = "bayes" if self._common == "location" else "pivotal"
        return {own: None} | {name: _IRREGULAR for name in METHODS if name != own}

    def limits(
        self, method: str, probabilities: Floats, count: int | None, rng: Seed
    ) -> tuple[Floats, Any]:
        return self.posterior(GammaPrior())._quantiles(probabilities)

    def posterior(self, prior: GammaPrior) -> Posterior:
        # 1 for a sample that has an estimate, and NaN for one that has none.
        fitted = 1 + 0 * self._found[0, 0]
        with np.errstate(all="ignore"):
            return _POSTERIORS[self._common](*self._sides, prior, self.batch, fitted)

    def failures(self) -> tuple[int, str]:
        failed = np.flatnonzero(np.isnan(self._found[0, 0]))
        if not failed.size:
            return 0, ""
        x, y = self._sides
        flat = [i for i, side in enumerate(self._sides) if not side.excess[failed[0]] > 0]
        if self._common == "location":
            flat = [
                i
                for i in flat
                if self._sides[i].least[failed[0]] <= min(x.least[failed[0]], y.least[failed[0]])
            ]
        unit = "records" if self._samples[flat[0]].scheme == "records" else "different values"
        needs = {
            None: f"at least 2 {unit} on each side",
            "location": f"at least 2 {unit} on the side that holds the lowest value",
            "scale": f"at least 2 {unit} on one side, and so 3 in all",
        }[self._common]
        who = " and ".join(SIDES[i] for i in flat)
        return failed.size, f"The model {self.name} needs {needs}, but there is only 1 in {who}."
