"""Finding the critical value at which a shrunken rule covers every R."""

import math
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from ssr._numerics.arrays import Floats
from ssr.sequential._boundary import Boundary, normal_quantile
from ssr.sequential._purely import SequentialLaw

# The most pairs that the uncalibrated rule may need. The time grows with the square of this.
_LIMIT = 5_000
# Above this level the allowed error rate comes too close to the error of the integration.
_HIGHEST_LEVEL = 0.9999
# Critical values are multiples of this, so that every processor finds the same one.
_Z_STEP = 0.005
# The share of the allowed error rate that is held back, against a dip that the search missed.
_MARGIN = 0.002


def lowest_coverage(law: SequentialLaw, goal: float = 0.0) -> float:
    """Return the least coverage over R, or any value near it that is already short of `goal`.

    Estimates pile up just beyond the boundary's value at each n, so the coverage is a saw-tooth,
    with a notch wherever R + half_width meets one of those values. The search takes a grid and
    the deep notches, then a finer grid and every notch where coverage is near its least, and
    last a local minimisation. Coverage is symmetric about one half.
    """
    d = law.boundary.half_width
    edges = special.expit(law.boundary.edge(np.arange(law.first, law.boundary.largest + 1)))
    notches = 0.5 - np.abs(edges - d - 0.5)
    deep = np.append(True, -np.diff(edges) > d / 50)
    found: dict[float, float] = {}

    def look(points: Floats) -> tuple[Floats, Floats]:
        found.update({r: law.coverage(r) for r in points.round(12) if r > 0 and r not in found})
        return np.array(sorted(found)), np.array([found[r] for r in sorted(found)])

    r, coverage = look(np.append(np.linspace(0, 0.5, 20 + math.ceil(4 / d)), notches[deep]))
    if coverage.min() < goal:
        return float(coverage.min())
    near = 1 - np.minimum(coverage[:-1], coverage[1:]) > 0.98 * (1 - coverage.min())
    finer = np.linspace(r[:-1][near], r[1:][near], 5).ravel()
    cell = np.clip(np.searchsorted(r, notches) - 1, 0, near.size - 1)
    r, coverage = look(np.append(finer, notches[near[cell]]))
    least = float(coverage.min())
    for i in np.argsort(coverage)[:3]:
        bounds = r[max(i - 1, 0)], r[min(i + 1, r.size - 1)]
        local = optimize.minimize_scalar(law.coverage, bounds=bounds, options={"xatol": d / 1000})
        least = min(least, local.fun)
    return least


@lru_cache(maxsize=64)
def calibrate(half_width: float, pilot: int, confidence_level: float) -> Boundary:
    """Return a boundary whose coverage is at least `confidence_level` at every R."""
    if confidence_level > _HIGHEST_LEVEL:
        raise ValueError(
            f"confidence_level={confidence_level} is too close to 1 to calibrate. "
            f"The limit is {_HIGHEST_LEVEL}."
        )
    z = normal_quantile(confidence_level)
    Boundary(half_width, pilot, z).refuse_beyond(_LIMIT, "calibrate")
    # The centre of Wilson's interval for a proportion shrinks by the same amount.
    shrinkage = z**2 / 2
    goal = confidence_level + _MARGIN * (1 - confidence_level)
    steps = math.ceil(z / _Z_STEP)
    while True:
        boundary = Boundary(half_width, pilot, round(steps * _Z_STEP, 3), shrinkage)
        least = lowest_coverage(SequentialLaw(boundary), goal)
        if least >= goal:
            return boundary
        # Under the normal approximation this factor would close the gap exactly.
        factor = min(normal_quantile(goal) / normal_quantile(least), 1.25)
        steps = max(steps + 1, math.ceil(steps * factor))
