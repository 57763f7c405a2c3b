"""The shifted exponential model: 1 - F = exp(-(x - location) / scale), above the location.

In the book's one likelihood, with a = 0, a sample adds ``-count log(scale) - sum((e + b) (x -
location)) / scale``. So four numbers say all that a sample has to say, whether it is simple or made
of records.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ssr._checks import Floats
from ssr._sample import Sample

NAME = "shifted_exponential"


class Summary(NamedTuple):
    """The sufficient statistics of a batch of samples."""

    n: int
    #: The sum of the exponents e + b: the count for a simple sample, and 1 for records.
    weight: float
    least: Floats
    #: The weighted sum of the distances above the least value.
    excess: Floats

    @staticmethod
    def of(sample: Sample, batch: tuple[int, ...]) -> "Summary":
        """Summarise a sample, repeated as need be to fill a batch of the given shape."""
        values, b = sample.values, sample._exponents()[2]
        weights = np.ones(values.shape[-1]) + (0 if b is None else b)
        least = values.min(-1)
        excess = ((values - least[..., None]) * weights).sum(-1)
        least, excess = (np.broadcast_to(array, batch).ravel() for array in (least, excess))
        return Summary(weights.size, float(weights.sum()), least, excess)

    def above(self, location: Floats) -> Floats:
        """Return the weighted sum of the distances above a location."""
        return self.excess + self.weight * (self.least - location)


def estimate(x: Summary, y: Summary, common: str | None) -> Floats:
    """Return the location and scale of each side, with shape (2, 2, batch)."""
    locations = np.array([x.least, y.least])
    if common == "location":
        locations[:] = locations.min(0)
    totals = np.array([x.above(locations[0]), y.above(locations[1])])
    counts = [[x.n], [y.n]]
    scales = totals / counts
    if common == "scale":
        scales[:] = totals.sum(0) / np.sum(counts)
    return np.where((scales > 0).all(0), np.stack([locations, scales], axis=1), np.nan)


def log_odds(parameters: Floats) -> Floats:
    """Return the log odds of R."""
    (x, x_scale), (y, y_scale) = parameters
    # The side that starts lower must first get past the other's start, and then outlast it.
    side = np.where(y >= x, 1, -1)
    past = np.abs(y - x) / np.where(y >= x, x_scale, y_scale)
    log = special.log_expit(side * (np.log(x_scale) - np.log(y_scale))) - past
    return side * (np.log(-np.expm1(log)) - log)
