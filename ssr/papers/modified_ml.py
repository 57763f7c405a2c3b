"""Chapter 6: Tiku's modified maximum likelihood, in which a tangent line replaces each h'(z)."""

import numpy as np

from ssr.data.stack import Stack
from ssr.families.base import Standard
from ssr.numerics import Floats


def _tangents(standard: Standard, data: Stack) -> tuple[Floats, Floats, Floats]:
    """Return the values, and the intercept and minus the slope of each one's tangent."""
    if data.a is None or data.b is None:
        # In a simple sample, a value's rank is its place among the others.
        v, n = np.sort(data.v, axis=0), len(data.v)
        above = np.arange(n, 0, -1)[:, None] / (n + 1)
    else:
        v, above = data.v, (data.b + 1) / (data.a + data.b + 2)
    # Chapter 6, (4): near the point t, h'(z) is about A - D z, with D = -h''(t) and A = h'(t) + Dt.
    # A is the intercept, and D the weight.
    point = standard.from_cum_hazard(-np.log(above))
    _, height, weight = standard.terms(point, None, data.a, data.b)
    return v, height + weight * point, weight


def estimate(standard: Standard, sides: list[Stack]) -> list[Floats]:
    """Return the shape and shift of each of some samples that share a shape."""
    tangents = [_tangents(standard, side) for side in sides]
    means = [(weight * v).sum(0) / weight.sum() for v, _, weight in tangents]
    both = list(zip(tangents, means, strict=True))
    # Chapter 6, (6): c = (B + sqrt(B^2 + 4 N C)) / (2 C), where B = sum A (u - ubar) is `linear`,
    # C = sum D (u - ubar)^2 is `square`, and u is v.
    linear = sum((intercept * (v - mean)).sum(0) for (v, intercept, _), mean in both)
    square = sum((weight * (v - mean) ** 2).sum(0) for (v, _, weight), mean in both)
    count = sum(len(side.v) for side in sides)
    shape = (linear + np.sqrt(linear**2 + 4 * count * square)) / (2 * square)
    shape = np.where(np.any([side.varied for side in sides], axis=0), shape, np.nan)
    # Chapter 6, (5): the shift is -log lambda = c ubar - sum A / sum D.
    return [
        np.array([shape, shape * mean - intercept.sum() / weight.sum()])
        for (_, intercept, weight), mean in both
    ]
