"""Making a large sample small enough to simulate many times."""

import numpy as np

from ssr._data import censoring, schemes
from ssr._data.sample import Sample, uncensored


def thinned(sample: Sample, most: int, rng: np.random.Generator) -> Sample:
    """Return a random part of a single sample that has about `most` failures, or all if fewer.

    Survivors do not count towards that number, since they can be held in groups.
    """
    size, failures = sample.values.size, uncensored(sample).size
    if size <= most or schemes.of(sample).strata() is None:
        return sample
    if failures > most:
        sample = sample._subset(rng.choice(size, most * size // failures, replace=False))
    return sample if sample.failed is None else censoring.condensed(sample)
