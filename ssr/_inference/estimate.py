"""What `Fit` asks of a fitted model, whatever its kind."""

from abc import ABC, abstractmethod
from typing import Any

from ssr._checks import Floats, Seed
from ssr._inference.posterior import Posterior
from ssr._inference.prior import GammaPrior

SIDES = ("stress", "strength")
BOOTSTRAPS = ("percentile", "basic", "studentized")
#: The interval methods that any model may offer.
METHODS = ("pivotal", "wald", "logit", "profile", *BOOTSTRAPS)


class Estimate(ABC):
    """A model fitted to a batch of samples. Arrays are flat, with NaN where a sample has no fit."""

    name: str
    batch: tuple[int, ...]
    n_parameters: int = 0

    @property
    def parametric(self) -> bool:
        """Whether the model has a likelihood and a distribution for each side."""
        return self.n_parameters > 0

    @abstractmethod
    def log_odds(self) -> Floats:
        """Return the log odds of R."""

    @abstractmethod
    def standard_error(self) -> Floats:
        """Return the standard error of R, or raise an error that says why there is none."""

    @abstractmethod
    def log_likelihood(self) -> Floats:
        """Return the log-likelihood at the estimate."""

    @abstractmethod
    def parameters(self, side: int) -> dict[str, Floats]:
        """Return the parameters of stress (0) or strength (1)."""

    @abstractmethod
    def distribution(self, side: int, **parameters: Any) -> Any:
        """Return a side's SciPy distribution."""

    @abstractmethod
    def methods(self) -> dict[str, str | None]:
        """Map each interval method to the reason why it is not offered, or None. Best first."""

    @abstractmethod
    def limits(
        self, method: str, probabilities: Floats, count: int | None, rng: Seed
    ) -> tuple[Floats, Any]:
        """Return limits in log odds, and how many resamples had no estimate.

        A limit should lie above the truth with its probability.
        """

    @abstractmethod
    def posterior(self, prior: GammaPrior) -> Posterior:
        """Return the posterior of R, or raise an error that says why there is none."""

    @abstractmethod
    def failures(self) -> tuple[int, str]:
        """Return how many samples have no estimate, and why the first of them has none."""
