"""Whether neighbouring values are alike, which independent ones would not be."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ssr._data.distribution import scipy_stats
from ssr._numerics import arguments
from ssr.checks._tests import TestResult

FEWEST = 8


def independence_test(values: ArrayLike) -> TestResult:
    r"""Test whether each value is independent of the one before it.

    The statistic :math:`r_1` is the correlation of each value's rank with the next one's. For
    independent values, :math:`(r_1 + 1/n) \sqrt n` is about standard normal, and the p-value is
    two-sided. A trend, a drift and batches that are listed one after another all make :math:`r_1`
    positive, and then a bound that takes the values as independent is too high.

    Parameters
    ----------
    values : array_like
        At least eight measurements, in the order in which they were taken.

    Returns
    -------
    TestResult
        A small p-value counts against independence. A large one does not prove it.

    Raises
    ------
    ValueError
        If the values are too few, or are sorted, so that their order says nothing.

    Examples
    --------
    >>> import ssr
    >>> drifting = [201, 204, 203, 209, 212, 211, 218, 216, 223, 221, 227, 230]
    >>> test = ssr.checks.independence_test(drifting)
    >>> round(test.statistic, 2), test.pvalue < 0.05
    (0.65, True)
    """
    series = arguments.series("values", values)
    n, steps = series.size, np.diff(series)
    if n < FEWEST:
        raise ValueError(f"The test needs at least {FEWEST} values, and there are {n}.")
    if not steps.any():
        raise ValueError("The values are all the same, so there is no order to test.")
    if (steps >= 0).all() or (steps <= 0).all():
        raise ValueError(
            "The values are sorted, so their order says nothing about how they were taken. Give "
            "them in the order of measurement. If they already are, they have a strong trend."
        )
    ranks = scipy_stats().rankdata(series) - (n + 1) / 2
    r = float(ranks[1:] @ ranks[:-1] / (ranks @ ranks))
    return TestResult(r, float(2 * special.ndtr(-abs(r + 1 / n) * np.sqrt(n))), n, 0)
