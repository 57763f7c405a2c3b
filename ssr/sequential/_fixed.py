"""What a fixed number of pairs achieves."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ssr._numerics import arguments
from ssr._numerics.arrays import Floats
from ssr.sequential import _error_law as law
from ssr.sequential._boundary import normal_quantile


def checked_half_width(value: float) -> float:
    """Return a valid half-width."""
    return arguments.between("half_width", value, 0, 0.5, "For an interval of ±0.05, write 0.05.")


def _reliabilities(values: ArrayLike) -> Floats:
    r = arguments.numeric("reliability", values)
    arguments.refuse(
        "reliability", r, ~((r > 0) & (r < 1)), "it must lie strictly between 0 and 1."
    )
    return r


def optimal_size(
    reliability: ArrayLike, *, half_width: float, confidence_level: float = 0.95
) -> Floats:
    r"""Return the number of pairs that one would take if R were known.

    With :math:`d` for the half-width and :math:`z = \Phi^{-1}(1 - \alpha/2)` for the normal
    quantile at level :math:`1 - \alpha`, it is

    .. math:: n^* = 2 (z R (1 - R) / d)^2.

    Parameters
    ----------
    reliability : float or array_like
        The true R, strictly between 0 and 1.
    half_width : float
        Half the width of the interval, strictly between 0 and 0.5.
    confidence_level : float, default 0.95
        The level that the normal approximation is to reach.

    Returns
    -------
    float or ndarray
        The number of pairs, not rounded.

    Examples
    --------
    >>> from ssr.sequential import optimal_size
    >>> optimal_size([0.5, 0.9], half_width=0.05).round(1)
    array([192.1,  24.9])
    """
    r, z = _reliabilities(reliability), normal_quantile(arguments.level(confidence_level))
    return 2 * (z * r * (1 - r) / checked_half_width(half_width)) ** 2


def fixed_coverage(reliability: ArrayLike, *, n: ArrayLike, half_width: float) -> Floats:
    """Return the exact chance that the estimate from n pairs is within `half_width` of R.

    Parameters
    ----------
    reliability : float or array_like
        The true R, strictly between 0 and 1.
    n : int or array_like
        The number of pairs, chosen before any data are seen. It broadcasts with `reliability`.
    half_width : float
        Half the width of the interval, strictly between 0 and 0.5.

    Returns
    -------
    float or ndarray
        The coverage.

    Examples
    --------
    >>> from ssr.sequential import fixed_coverage
    >>> fixed_coverage(0.5, n=[50, 193], half_width=0.05).round(4)
    array([0.6827, 0.951 ])
    """
    r, d, n = _reliabilities(reliability), checked_half_width(half_width), arguments.counts("n", n)
    low, high = (special.logit(np.clip(end, 0, 1)) - special.logit(r) for end in (r - d, r + d))
    return law.probability(n, low, high)[()]
