"""Chapter 6: ranked samples whose ranks are not trusted.

However badly they were ranked, the units of a balanced design are together a fair sample of the
population. So they are fitted as simple samples. The ranks then serve only as strata, which remove
the part of the estimate's variance that lies between them.

Trusted ranks enter the ordinary likelihood, through `data.schemes.Ranked`. The paper's own
estimator is in `modified_ml`.
"""

from functools import cached_property

import numpy as np
from scipy import special

from ssr import numerics
from ssr.data import schemes
from ssr.data.sample import Sample
from ssr.inference import approximate
from ssr.inference.likelihood import side_derivatives
from ssr.inference.pair import Options, Pair
from ssr.inference.target import asinh_log_odds
from ssr.models.parametric import Parametric
from ssr.numerics import Floats
from ssr.papers.posterior import GammaPrior, Posterior

# With this many degrees of freedom, Student's t is the normal distribution.
_ENDLESS_FREEDOM = 1e9


def _remaining(influence: Floats, sample: Sample) -> tuple[Floats, float]:
    """Return the share of the units' variance that is within ranks, and its degrees of freedom.

    With one cycle the share is taken as 1. Nothing is then estimated, so the freedom is infinite.
    """
    strata = schemes.scheme_of(sample).strata()
    if strata is None or np.bincount(strata).min() < 2:
        return np.ones(influence.shape[1]), np.inf
    groups = [influence[strata == label] for label in range(strata.max() + 1)]
    within = sum(len(group) * group.var(0, ddof=1) for group in groups) / len(influence)
    return within / influence.var(0, ddof=1), len(influence) - len(groups)


class Stratified(Parametric):
    """A fit to samples taken as simple, whose intervals are narrowed by what the ranks explain."""

    trusts_ranks = False

    def __init__(
        self, options: Options, pair: Pair, ranked: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        super().__init__(options, pair, tuple(map(schemes.unranked, ranked)), stack)
        self._ranked = ranked

    @cached_property
    def _design_effect(self) -> tuple[Floats, Floats]:
        """Return the variance over that from simple samples, and its degrees of freedom."""
        likelihood, sides = self.likelihood, []
        with np.errstate(all="ignore"):
            information = likelihood.derivatives(self.theta)[2]
            slope = asinh_log_odds(likelihood, self.theta, information, second=False)[1]
            weights = self.pair.matrix @ numerics.solve(information, slope)
            for i, (family, params) in enumerate(
                zip(self.pair.families, self.side_params, strict=True)
            ):
                data, own = likelihood.sides[i], weights[self.pair.places[i]]
                sample = self._ranked[i]
                if sample.rank is None:
                    block = side_derivatives(family, params[:-1], data)[2]
                    whole = np.einsum("ib,ijb,jb->b", own, block, own)
                    share, degrees = np.ones_like(whole), np.inf
                else:
                    influence = (own[:, None] * family.gradients(params, data)).sum(0)
                    whole = len(influence) * influence.var(0, ddof=1)
                    share, degrees = _remaining(influence, sample)
                # Even perfect ranking in sets of m leaves the share 2 / (m + 1), whatever the
                # distribution. A smaller one is an accident, or the work of rounding.
                least = 2 / (np.max(np.asarray(sample.set_size)) + 1) if np.isfinite(degrees) else 1
                sides.append([whole, share * whole, least * whole, np.full_like(whole, degrees)])
            wholes, parts, floors, freedoms = np.swapaxes(sides, 0, 1)
            effect = np.fmin(np.fmax(parts.sum(0), floors.sum(0)) / wholes.sum(0), 1)
            # Welch's rule: if one side brings most of the variance, only its own freedom counts.
            parts = np.fmax(parts, floors)
            freedom = parts.sum(0) ** 2 / (parts**2 / freedoms).sum(0)
            return effect, np.fmin(freedom, _ENDLESS_FREEDOM)

    def critical_values(self, probabilities: Floats) -> Floats:
        effect, freedom = self._design_effect
        return special.stdtrit(freedom, probabilities[:, None]) * np.sqrt(effect)

    def standard_error(self) -> Floats:
        return super().standard_error() * np.sqrt(self._design_effect[0])

    def obstacle(self, method: str) -> str | None:
        if method == "pivotal" or method in approximate.BOOTSTRAPS:
            return (
                "it needs ranks that are true. If you are sure of them, fit with ranking='perfect'"
            )
        return super().obstacle(method)

    def posterior(self, prior: GammaPrior) -> Posterior:
        raise ValueError(
            "This fit has no posterior: with imperfect ranking the likelihood of the ranks is not "
            "known. Use confidence_interval."
        )
