"""Sampling designs, which draw samples for simulations."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ssr import _checks
from ssr._checks import Seed
from ssr._sample import Sample


@dataclass(frozen=True)
class Design:
    """A plan for sampling one side. Make one with `simple`.

    Attributes
    ----------
    n : int
        The number of units measured.

    Examples
    --------
    >>> import ssr
    >>> from scipy import stats
    >>> ssr.Design.simple(10).draw(stats.weibull_min(2), size=1000, rng=1)
    Sample(simple, 10 values, batch of 1000)
    """

    n: int

    @classmethod
    def simple(cls, n: int) -> "Design":
        """Plan a simple random sample of n units.

        Examples
        --------
        >>> import ssr
        >>> ssr.Design.simple(10).n
        10
        """
        return cls(_checks.whole("n", n, 1))

    def draw(self, distribution: Any, *, size: int | None = None, rng: Seed = None) -> Sample:
        """Draw one sample, or a batch of them.

        Parameters
        ----------
        distribution : SciPy distribution
            The population.
        size : int, optional
            The number of samples in the batch. By default, one sample and no batch axis.
        rng : int or numpy.random.Generator, optional
            A seed or a generator. Share one generator between the two sides: equal seeds would
            make stress and strength dependent.

        Returns
        -------
        Sample
            What `fit` takes.

        Examples
        --------
        >>> import ssr
        >>> from scipy import stats
        >>> ssr.Design.simple(5).draw(stats.expon(), rng=1).values.shape
        (5,)
        """
        shape = (self.n,) if size is None else (_checks.whole("size", size, 1), self.n)
        quantile = getattr(distribution, "ppf", None) or getattr(distribution, "icdf", None)
        if quantile is None:
            raise ValueError(
                f"distribution is {distribution!r}. Give a SciPy distribution, such as "
                "scipy.stats.weibull_min(2)."
            )
        return Sample(quantile(np.random.default_rng(rng).random(shape)))
