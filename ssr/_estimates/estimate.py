"""What is asked of a fitted model, whatever its kind."""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ssr._data.known import Known
from ssr._data.sample import SIDES, Sample
from ssr._interval import Refusal
from ssr._numerics.arrays import Flags, Floats
from ssr._numerics.order import SINGLE, System


class Options(NamedTuple):
    """The arguments of `fit` that say what to fit."""

    model: Any
    common: str | None = None
    shape: float | None = None
    method: str = "ml"
    ranking: str = "imperfect"
    known: Known | None = None
    system: System = SINGLE

    @property
    def measured(self) -> tuple[str, ...]:
        """The names of the sides that have samples."""
        return tuple(side for side in SIDES if not self.known or side != self.known.name)

    def refuse_shape_and_method(self) -> None:
        """Raise an error if either is given, for a model that has no use for them."""
        if self.shape is not None or self.method != "ml":
            raise ValueError(f"{self.model} takes no shape and no other method. Leave them out.")


def repeated(samples: tuple[Sample, ...], stack: tuple[int, ...]) -> Refusal:
    """Say where one of two measured sides is one value repeated, as a fixed one would be."""
    rows, reason = np.zeros(stack, dtype=bool), ""
    for name, sample in zip(SIDES, samples if len(samples) == 2 else (), strict=False):
        values = sample.values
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
    #: Why the large-sample theory of the likelihood does not hold, or None if it does.
    irregular: str | None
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
        raise ValueError(
            f"This fit ({self.name}) has no {what}. Use confidence_interval, or fit a family."
        )

    def standard_error(self) -> Floats:
        """Return the standard error of R, or raise an error that says why there is none."""
        self._lacks("standard error")

    def log_likelihood(self) -> Floats:
        """Return the log-likelihood at the estimate."""
        self._lacks("likelihood")

    @property
    def parameters(self) -> list[dict[str, Floats]]:
        """The parameters of each side."""
        return [{} for _ in self.samples]

    def distribution(self, side: int) -> Any:
        """Return the SciPy distribution of the side in this place."""
        self._lacks("fitted distribution")

    def failures(self) -> tuple[int, str]:
        """Return how many samples have no estimate, and why the first of them has none."""
        return 0, ""
