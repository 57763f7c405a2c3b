"""The tails of the gamma distribution, beyond where SciPy's underflow."""

import numpy as np
from scipy import special

from ssr._numerics.arrays import Floats


def log_gamma_tails(a: Floats, log_w: Floats) -> tuple[Floats, Floats]:
    """Return the logarithms of the chances that a gamma variable is below w, and above it."""
    a, log_w = np.broadcast_arrays(a, log_w)
    w = np.exp(np.minimum(log_w, 700))
    lower = special.gammainc(a, w)
    upper, far = 1 - lower, lower > 0.99
    upper[far] = special.gammaincc(a[far], w[far])
    below, above = np.log(lower), np.log(upper)
    # Where a tail underflows, the first terms of its series are enough.
    for log, tail, is_upper in (below, lower, False), (above, upper, True):
        if (tiny := tail < 1e-290).any():
            k, x = a[tiny], w[tiny]
            scale = x - k + 1 if is_upper else k * (1 - x / (k + 1))
            log[tiny] = k * log_w[tiny] - x - special.gammaln(k) - np.log(scale)
    return below, above
