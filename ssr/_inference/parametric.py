"""A pair of families, fitted, and which methods of inference suit it."""

from typing import Any

import numpy as np

from ssr import _checks
from ssr._checks import Floats, Seed
from ssr._inference import asymptotic, bootstrap, gamma_posterior, pivotal
from ssr._inference.estimate import BOOTSTRAPS, SIDES, Estimate
from ssr._inference.posterior import Posterior
from ssr._inference.prior import GammaPrior
from ssr._inference.solution import Solution
from ssr._models.pair import Pair
from ssr._sample import Sample, check_scheme

_ASYMPTOTIC = {"wald": asymptotic.wald, "logit": asymptotic.logit, "profile": asymptotic.profile}
# With more values than this, pivots are slow to simulate and the approximations are good.
_LARGE = 1000


def _check(pair: Pair, samples: tuple[Sample, Sample]) -> None:
    """Raise an error if the model cannot take these samples."""
    for name, sample, family in zip(SIDES, samples, pair.families, strict=True):
        if pair.method == "mml":
            check_scheme(name, sample, ("simple", "ranked"), "method='mml'", "Use 'ml'.")
        if family.bounded and sample.scheme == "records":
            raise ValueError(
                f"{family.name} is not offered for records data, such as {name}, because the "
                "likelihood is infinite at the largest record. Choose another model."
            )
        if family.logarithmic:
            _checks.positive(name, sample.values, f"the {family.name} model")


def _why_no_estimate(solution: Solution, row: int) -> str:
    """Say why one sample of a batch has no maximum likelihood estimate."""
    pair, sides = solution.pair, solution.likelihood.take(np.array([row])).sides
    for name, data in zip(SIDES, sides, strict=True):
        if not np.all(data.failures):
            return (
                f"{name} has no failure: every value is censored, so the likelihood rises for ever "
                "as the distribution moves up. At least one failure is needed."
            )
    flat = [name for name, data in zip(SIDES, sides, strict=True) if not data.varied.all()]
    flat = [name for name in flat if pair.shapes[SIDES.index(name)] is None]
    if len(flat) > pair.common:
        if all(solution.samples[SIDES.index(name)].scheme == "records" for name in flat):
            needs = (
                "one side, and so 3 in all" if pair.common else "each side whose shape is unknown"
            )
            who = " and ".join(flat)
            return f"This model needs at least 2 records on {needs}, but there is only 1 in {who}."
        remedy = "" if len(flat) > 1 else "share the shape with common='shape', "
        return (
            f"{' and '.join(flat)} {'have' if len(flat) > 1 else 'has'} no spread, so the shape "
            "has no finite estimate: the likelihood rises for ever as the distribution narrows. "
            f"Give at least two different values, {remedy}or use a model with a known shape."
        )
    hints = dict.fromkeys(family.hint for family in pair.families)
    return (
        "The search found no maximum at a finite, positive shape: the likelihood may keep rising "
        f"as the shape runs towards 0 or infinity. {''.join(hints)}Give shape= a value, or choose "
        "another model."
    )


class Parametric(Estimate):
    """An estimate by maximum likelihood, or by its modified form."""

    def __init__(self, pair: Pair, samples: tuple[Sample, Sample], batch: tuple[int, ...]) -> None:
        _check(pair, samples)
        self.batch, self._solution = batch, Solution.of(pair, samples, batch)
        self.name = " and ".join(dict.fromkeys(family.name for family in pair.families))
        self.n_parameters = len(pair.free)
        shared = "shape" if pair.families[0].logarithmic else "scale"
        self.name += f", common {shared}" * pair.common + ", mml" * (pair.method == "mml")

    def log_odds(self) -> Floats:
        return self._solution.log_odds

    def standard_error(self) -> Floats:
        if reason := asymptotic.obstacle(self._solution):
            raise ValueError(f"This fit has no standard error: {reason}. Use confidence_interval.")
        return asymptotic.reliability_se(self._solution)

    def log_likelihood(self) -> Floats:
        return self._solution.likelihood.log_likelihood(self._solution.theta)

    def parameters(self, side: int) -> dict[str, Floats]:
        with np.errstate(over="ignore", invalid="ignore"):
            return self._solution.pair.families[side].parameters(self._solution.curves[side])

    def distribution(self, side: int, **parameters: Any) -> Any:
        return self._solution.pair.families[side].distribution(**parameters)

    def methods(self) -> dict[str, str | None]:
        solution, irregular = self._solution, asymptotic.obstacle(self._solution)
        reasons = {"pivotal": pivotal.obstacle(solution)} | dict.fromkeys(_ASYMPTOTIC, irregular)
        reasons |= dict.fromkeys(BOOTSTRAPS, irregular or bootstrap.obstacle(solution))
        affordable = solution.units <= _LARGE or pivotal.closed_form(solution)
        if irregular or (affordable and not reasons["pivotal"]):
            return reasons
        # With a shared shape the log odds are nearly normal, and the logit interval overstates R
        # less often than the profile. Without one they can be far from normal.
        return {"logit" if solution.pair.tied else "profile": None} | reasons

    def limits(
        self, method: str, probabilities: Floats, count: int | None, rng: Seed
    ) -> tuple[Floats, Any]:
        if method in BOOTSTRAPS:
            return bootstrap.bootstrap(method, self._solution, probabilities, count, rng)
        if method == "pivotal":
            return pivotal.pivotal(self._solution, probabilities, count, rng), 0
        return _ASYMPTOTIC[method](self._solution, probabilities), 0

    def posterior(self, prior: GammaPrior) -> Posterior:
        if reason := gamma_posterior.obstacle(self._solution):
            raise ValueError(f"This fit has no posterior: {reason}. Use confidence_interval.")
        return gamma_posterior.GammaPosterior(self._solution, prior)

    def failures(self) -> tuple[int, str]:
        solution, pair = self._solution, self._solution.pair
        failed = np.isnan(solution.theta[0]).nonzero()[0]
        if not failed.size:
            return 0, ""
        first = solution.likelihood.take(failed[:1]).sides
        for name, family, data, known in zip(SIDES, pair.families, first, pair.shapes, strict=True):
            family.check(name, data, known)
        return failed.size, _why_no_estimate(solution, int(failed[0]))
