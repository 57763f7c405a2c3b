"""What is asked of a fitted model, whatever its kind."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

import numpy as np

from ssr import arguments
from ssr.data.sample import SIDES, Sample
from ssr.inference.interval import Refusal, Request
from ssr.inference.pair import Options
from ssr.numerics import Flags, Floats
from ssr.papers.posterior import GammaPrior, Posterior

if TYPE_CHECKING:
    from ssr.models.parametric import Parametric


#: For each measured side, some values of each parameter.
Values = list[dict[str, Floats]]


def repeated(samples: tuple[Sample, ...], stack: tuple[int, ...]) -> Refusal:
    """Say where one of two measured sides is one value repeated, as a fixed one would be."""
    rows, reason = np.zeros(stack, dtype=bool), ""
    for name, sample in zip(SIDES, samples if len(samples) == 2 else (), strict=False):
        values = sample.values
        # Nearly every sample is cleared by its two ends.
        if not np.count_nonzero(values[..., 0] == values[..., -1]):
            continue
        alike = (values == values[..., :1]).all(-1)
        if sample.scheme == "simple" and values.shape[-1] > 1 and alike.any():
            rows, value = rows | alike, values[alike].flat[0]
            reason = reason or (
                f"{name} has no spread, so it cannot be fitted as a sample. If it is fixed, give "
                f"it to ssr.fit as one number: {name}={value:.15g}. If it was measured, give at "
                "least two different values."
            )
    return Refusal(rows.ravel(), reason)


class Estimate(ABC):
    """A model fitted to a stack of samples. Arrays are flat, with NaN where a sample has no fit."""

    name: str
    options: Options
    #: One for each measured side, as are `parameters` and the sides of `distribution`.
    samples: tuple[Sample, ...]
    stack: tuple[int, ...]
    n_parameters: int
    #: Its ways to limits on the log odds, which have shape (probabilities, stack), by name.
    methods: ClassVar[Mapping[str, Callable[[Any, Request], Floats]]] = {}
    #: Whether the default limits of a stack cost little more than its estimates do.
    is_quick = False
    #: For pairs, the estimate that decides R.
    margin: Estimate | None = None
    #: If the cautious model was asked for, the `model` that it took for these samples.
    taken: Any = None

    @property
    def unfailed(self) -> Flags:
        """Which samples of each side have no failure, and so a bound but no fitted distribution."""
        return np.zeros((len(self.samples), math.prod(self.stack)), dtype=bool)

    @property
    def fitted(self) -> Flags:
        """Which samples have an estimate."""
        return ~np.isnan(self.log_odds)

    @property
    def units(self) -> int:
        """The number of values on all sides together."""
        return sum(sample.values.shape[-1] for sample in self.samples)

    @property
    @abstractmethod
    def log_odds(self) -> Floats:
        """The estimate of the log odds of R."""

    def _lacks(self, what: str) -> NoReturn:
        remedy = "Use confidence_interval" + ("" if self.n_parameters else ", or fit a family")
        raise ValueError(f"This fit ({self.name}) has no {what}. {remedy}.")

    def standard_error(self) -> Floats:
        """Return the standard error of R, or raise an error that says why there is none."""
        self._lacks("standard error")

    def log_likelihood(self) -> Floats:
        """Return the log-likelihood at the estimate."""
        self._lacks("likelihood")

    @property
    def parameters(self) -> Values:
        """The parameters of each side."""
        return [{} for _ in self.samples]

    def distribution(self, side: int) -> Any:
        """Return the SciPy distribution of the side in this place."""
        self._lacks("fitted distribution")

    def failures(self) -> tuple[int, str]:
        """Return how many samples have no estimate, and why the first of them has none."""
        return 0, ""

    @property
    def parts(self) -> list[Parametric]:
        """The estimate, or its sides, as far as they were fitted by the one likelihood."""
        return []

    def obstacle(self, method: str) -> str | None:
        """Return the reason why one of its methods cannot serve these data, or None if it can."""
        return None

    @property
    def defaults(self) -> tuple[str, ...]:
        """The methods whose widest limits serve when none is named."""
        return tuple(self.methods)[:1]

    def limits(self, method: str, request: Request) -> Floats:
        """Return the limits by one method, or raise an error if it is not offered."""
        reason = (
            self.obstacle(method) if str(method) in self.methods else "this fit does not have it"
        )
        if not reason:
            return self.methods[method](self, request)
        remedy = "Nor is any other. Use another model, such as 'weibull'"
        if offered := [each for each in self.methods if not self.obstacle(each)]:
            offered.sort(key=lambda each: each not in self.defaults)
            remedy = f"Choose from {arguments.listed(offered)}"
        if method == "bayes":
            reason = "a credible interval comes from posterior().credible_interval()"
        raise ValueError(f"method={method!r} is not offered: {reason}. {remedy}.")

    def default_limits(self, request: Request) -> tuple[Floats, Floats]:
        """Return the limits by the first of the `defaults`, and the widest by any."""
        found = self.limits(self.defaults[0], request)
        return found, found

    def refusals(self) -> Iterator[Refusal]:
        """Yield the cases in which the default is known to miss its level."""
        yield from ()

    def parameter_obstacle(self) -> str | None:
        """Return the reason why the parameters have no intervals, or None if they have."""
        return (
            None if self.n_parameters else "a side has no family. Fit a parametric model for them"
        )

    def parameter_draws(self, row: int, count: int, seed: int) -> Values:
        """Return draws of the parameters of one sample, from their generalized pivot."""
        self._lacks("pivot for its parameters")

    def parameter_limits(self, request: Request) -> Values:
        """Return the limits of every parameter, each with shape (probabilities, stack)."""
        count, seed = request.draws(100_000 // (1 + self.units // 100)), request.seed()
        shares = request.probabilities
        empty = np.full((shares.size, self.log_odds.size), np.nan)
        found = [{name: empty.copy() for name in side} for side in self.parameters]
        for row in np.flatnonzero(self.fitted).tolist():
            for limits, drawn in zip(found, self.parameter_draws(row, count, seed), strict=True):
                for name, values in drawn.items():
                    limits[name][:, row] = np.quantile(values, shares, method="nearest")
        return found

    def posterior(self, prior: GammaPrior) -> Posterior:
        """Return the posterior of R, or raise an error that says why there is none."""
        self._lacks("posterior")
