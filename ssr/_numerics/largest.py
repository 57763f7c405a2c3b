"""The largest of n independent values, whose distribution function is F^n."""

import numpy as np

from ssr._numerics.arrays import Floats


def log_below(below: Floats, above: Floats) -> Floats:
    """Return log F from the logarithms of both tails, with all its digits when F is near 1."""
    return np.where(above < -1, np.log1p(-np.exp(np.minimum(above, -1))), below)


def log_tails(below: Floats, above: Floats, n: int) -> tuple[Floats, Floats]:
    """Turn the logarithms of the two tails of one value into those of the largest of n."""
    with np.errstate(all="ignore"):
        lower = float(n) * log_below(below, above)
        return lower, np.where(above < -600, np.log(float(n)) + above, np.log(-np.expm1(lower)))


def hazard_of_one(log_share: Floats, n: int) -> Floats:
    """Return -log(1 - F) at the value where log F^n is `log_share`."""
    each = log_share / float(n)
    with np.errstate(divide="ignore"):
        return -log_below(np.log(-np.expm1(each)), each)
