"""A model that has been fitted."""

from dataclasses import dataclass
from functools import cached_property

from ssr._checks import Floats
from ssr._models.family import Curve
from ssr._models.pair import Likelihood, Pair
from ssr._sample import Sample


@dataclass(frozen=True)
class Solution:
    """Samples, their likelihood and its maximum. The batch is flattened into the last axis."""

    samples: tuple[Sample, Sample]
    batch: tuple[int, ...]
    likelihood: Likelihood
    theta: Floats

    @staticmethod
    def of(pair: Pair, samples: tuple[Sample, Sample], batch: tuple[int, ...]) -> "Solution":
        """Fit a model. A sample with no estimate gets NaN."""
        likelihood = Likelihood.of(pair, samples, batch)
        return Solution(samples, batch, likelihood, likelihood.maximize())

    @property
    def pair(self) -> Pair:
        """The model."""
        return self.likelihood.pair

    @property
    def units(self) -> int:
        """The number of values on both sides together."""
        return sum(sample.values.shape[-1] for sample in self.samples)

    @cached_property
    def curves(self) -> tuple[Curve, Curve]:
        """The fitted distributions."""
        return self.likelihood.curves(self.theta)

    @cached_property
    def log_odds(self) -> Floats:
        """The estimate of the log odds of R."""
        return self.pair.log_odds(*self.curves)

    @cached_property
    def log_odds_se(self) -> Floats:
        """Its standard error."""
        return self.likelihood.log_odds_se(self.theta)
