"""The shifted exponential model: 1 - F = exp(-(x - location) / scale), above the location.

In the book's one likelihood, with a = 0, a sample adds ``-count log(scale) - sum((e + b) (x -
location)) / scale``. So four numbers say all that a sample has to say, whether it is simple or made
of records.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ssr._data import schemes
from ssr._data.known import scipy_stats
from ssr._data.sample import SIDES, Sample, check_scheme
from ssr._estimates.estimate import Estimate, Options, repeated
from ssr._numerics import arguments
from ssr._numerics.arrays import Floats, shaped
from ssr._numerics.order import SINGLE

NAME = "shifted_exponential"


class Summary(NamedTuple):
    """The sufficient statistics of a stack of samples."""

    n: int
    #: The sum of the exponents e + b: the count for a simple sample, and 1 for records.
    weight: float
    least: Floats
    #: The weighted sum of the distances above the least value.
    excess: Floats

    @staticmethod
    def from_sample(sample: Sample, stack: tuple[int, ...]) -> "Summary":
        """Summarise a sample, repeated as need be to fill a stack of the given shape."""
        values, b = sample.values, schemes.scheme_of(sample).exponents()[2]
        weights = np.ones(values.shape[-1]) + (0 if b is None else b)
        least = values.min(-1)
        excess = ((values - least[..., None]) * weights).sum(-1)
        filled = (np.broadcast_to(array, stack).astype(float).ravel() for array in (least, excess))
        return Summary(weights.size, float(weights.sum()), *filled)

    def above(self, location: Floats) -> Floats:
        """Return the weighted sum of the distances above a location."""
        return self.excess + self.weight * (self.least - location)


def _estimate(x: Summary, y: Summary, common: str | None) -> Floats:
    """Return the location and scale of each side, with shape (2, 2, stack)."""
    locations = np.array([x.least, y.least])
    if common == "location":
        locations[:] = locations.min(0)
    totals = np.array([x.above(locations[0]), y.above(locations[1])])
    counts = [[x.n], [y.n]]
    scales = totals / counts
    if common == "scale":
        scales[:] = totals.sum(0) / np.sum(counts)
    return np.where((scales > 0).all(0), np.stack([locations, scales], axis=1), np.nan)


class ShiftedExponential(Estimate):
    """The estimates are in closed form."""

    irregular = "the range begins at a parameter, so the likelihood has no smooth peak"

    def __init__(
        self, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        options.refuse_shape_and_method()
        if options.known or options.system != SINGLE:
            raise ValueError(
                f"{NAME} is not offered with a known side, or with n_loads or n_parts. Use another "
                "model, such as 'weibull'."
            )
        self.options = options
        self.common = common = options.common
        if common not in (None, "location", "scale"):
            raise ValueError(
                f"common={common!r} is not offered for {NAME}. Use 'location', 'scale' or None."
            )
        offered = "simple", "records"
        remedy = f"It takes {arguments.listed(offered)} samples."
        for name, sample in zip(SIDES, samples, strict=True):
            check_scheme(name, sample, offered, NAME, remedy)
        self.name, self.n_parameters = (f"{NAME}, common {common}", 3) if common else (NAME, 4)
        self.samples, self.stack = samples, stack
        self.sides = Summary.from_sample(samples[0], stack), Summary.from_sample(samples[1], stack)
        self._found = _estimate(*self.sides, common)
        self._found[..., repeated(samples, stack).rows] = np.nan

    @property
    def log_odds(self) -> Floats:
        (x, x_scale), (y, y_scale) = self._found
        # Chapter 5, (3): if D = mu_Y - mu_X is not negative, R = 1 - (1 - p) exp(-lambda_X D).
        # The side that starts lower must first get past the other's start, and then outlast it.
        with np.errstate(invalid="ignore", over="ignore"):
            side = np.where(y >= x, 1, -1)
            past = np.abs(y - x) / np.where(y >= x, x_scale, y_scale)
            log = special.log_expit(side * (np.log(x_scale) - np.log(y_scale))) - past
            return side * (np.log(-np.expm1(log)) - log)

    def standard_error(self) -> Floats:
        raise ValueError(
            f"This fit has no standard error: {self.irregular}. Use confidence_interval."
        )

    def log_likelihood(self) -> Floats:
        counts = np.array([[side.n] for side in self.sides])
        return -(counts * (np.log(self._found[:, 1]) + 1)).sum(0)

    @property
    def parameters(self) -> list[dict[str, Floats]]:
        return [{"location": location, "scale": scale} for location, scale in self._found]

    def distribution(self, side: int) -> Any:
        return scipy_stats().expon(*(shaped(part, self.stack) for part in self._found[side]))

    def failures(self) -> tuple[int, str]:
        failed = np.flatnonzero(np.isnan(self._found[0, 0]))
        if not failed.size:
            return 0, ""
        if (alike := repeated(self.samples, self.stack)).rows[failed[0]]:
            return failed.size, alike.reason
        flat = [i for i, side in enumerate(self.sides) if not side.excess[failed[0]] > 0]
        unit = schemes.scheme_of(self.samples[flat[0]]).noun
        needs = {
            None: f"at least 2 {unit} on each side",
            "location": f"at least 2 {unit} on the side that holds the lowest value",
            "scale": f"at least 2 {unit} on one side, and so 3 in all",
        }[self.common]
        who = " and ".join(SIDES[i] for i in flat)
        return failed.size, f"The model {self.name} needs {needs}, but there is only 1 in {who}."
