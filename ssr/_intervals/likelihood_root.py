"""Limits from the likelihood root r, which are the profile's, and from its modified form r*."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ssr._estimates.imperfect_ranking import Stratified
from ssr._estimates.parametric import Parametric
from ssr._families.family import ShapeShift
from ssr._interval import Limits, Request
from ssr._intervals import search
from ssr._intervals.search import Correction, Search
from ssr._intervals.weibayes import weibayes
from ssr._likelihood.canonical import Canonical
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.target import asinh_log_odds, log_odds
from ssr._numerics import newton
from ssr._numerics.arrays import Flags, Floats, Ints

Corrector = Callable[[Likelihood, Floats], Correction]

# Beyond these log odds, a search that fails may have met the end of a fitted range.
_EXTREME = 5.0


def profile(
    estimate: Parametric,
    request: Request,
    corrector: Corrector | None = None,
    tether: float = 0.0,
    margin: Floats | float = 0.0,
) -> Limits:
    """Invert the likelihood-ratio test, with its root corrected if a way to do so is given."""
    scores = np.abs(estimate.critical_values(request.probabilities)) + margin
    limits = np.tile(estimate.log_odds, (len(scores), 1))
    with np.errstate(all="ignore"):
        for rows, part in estimate.likelihood.chunks():
            theta, se = estimate.theta[:, rows], estimate.log_odds_se[rows]
            correction = corrector(part, theta) if corrector else None
            for limit, z, probability in zip(limits, scores, request.probabilities, strict=True):
                if side := np.sign(probability - 0.5):
                    search = Search(part, theta, se, side, tether)
                    goals = z[rows]
                    limit[rows] = search.limits(goals, correction)
                    if any(estimate.peaks) and not part.interest:
                        _rescue(limit[rows], part, theta, side, goals, corrector, tether)
    return limits, 0


def _rescue(
    limits: Floats,
    likelihood: Likelihood,
    theta: Floats,
    side: float,
    goals: Floats,
    corrector: Corrector | None,
    tether: float,
) -> None:
    """Fill in the limits that are missing because a fitted range ends near the other side."""
    lost = np.isnan(limits) & np.isfinite(theta[0])
    if (rows := np.flatnonzero(lost & (np.abs(log_odds(likelihood, theta)) > _EXTREME))).size:
        some, own = likelihood.take(rows), theta[:, rows]
        correction = corrector(some, own) if corrector else None
        limits[rows] = search.beyond_the_range(some, own, side, goals[rows], correction, tether)


# Limits from Barndorff-Nielsen's (1986) modified likelihood root, r* = r + log(u / r) / r.
#
# The plain root r is off centre in a small sample, and r* is very nearly standard normal. Its u
# measures the same departure as r, but in the canonical parameter. With a for the gradient of R, j
# for the information, J for the information along the constraint, and B(M, v) = det(M) a' M^-1 v,
#
#     u = B(S, q) sqrt(det j) / (det I sqrt(B(J, a))),
#
# where q is the change in the canonical parameter from the constrained fit to the free one, and S
# and I are its gradients at the two. With two parameters, one of them R, that is Chapter 11, (5).

# Nearer the estimate than this, log(u / r) / r is lost in rounding error.
_SMALLEST_ROOT = 0.05
# A constrained shape can run to 0 or infinity, as the Gompertz c does. This stops it close by.
_TETHER = 0.01
# Nothing is known of a family from SciPy, so a correction above this is taken for a failure.
_WILD = 1.0
# With three parameters or more, differences lose the curvature of a shape with so large an error.
_FLAT = 3.0
# With fewer failures than this, the correction for a side's own shape can overshoot.
_STEADY = 10


def _det(matrix: Floats) -> Floats:
    return np.linalg.det(matrix.T)


def _bordered(matrix: Floats, column: Floats, row: Floats) -> Floats:
    """Return det(matrix) row' matrix^-1 column."""
    bottom = np.vstack([row, np.zeros_like(row[:1])])
    return -_det(np.vstack([np.hstack([matrix, column[:, None]]), bottom[None]]))


class _Correction:
    """log(u / r) / |r|, for a stack of fits."""

    def __init__(self, likelihood: Likelihood, theta: Floats, *, widening: bool) -> None:
        self._likelihood, k = likelihood, range(len(theta))
        sides = likelihood.pair.families, likelihood.curves(theta), likelihood.sides
        self._sides = [Canonical(*side) for side in zip(*sides, strict=True)]
        own = all(isinstance(family, ShapeShift) for family in likelihood.pair.families)
        flexible = any(family.size > 2 for family in likelihood.pair.families)
        self._most, self._flat = np.inf if own else _WILD, _FLAT if flexible else np.inf
        self._widening = widening | _is_unsteady(likelihood)
        information = likelihood.derivatives(theta)[2]
        # Parameters are counted in standard errors, so that no determinant overflows.
        self._unit = information[k, k] ** -0.5
        rows = np.arange(likelihood.size)
        self._fitted, self._gradient = self._canonical(rows, theta)
        j = information * self._unit * self._unit[:, None]
        self._factor = np.sqrt(_det(j)) / _det(self._gradient)

    def _canonical(self, rows: Ints, theta: Floats) -> tuple[Floats, Floats]:
        """Return the canonical parameter of all sides together, and its gradient."""
        part, unit = self._likelihood.take(rows), self._unit[:, rows]
        matrix, k = part.pair.matrix, len(part.pair.matrix)
        value, blocks = np.zeros((k, rows.size)), np.zeros((k, k, rows.size))
        for side, own, curve in zip(self._sides, part.pair.places, part.curves(theta), strict=True):
            value[own], blocks[own, own] = side.at(rows, curve)
        gradient = np.einsum("ik,ijb,jl->klb", matrix, blocks, matrix)
        return matrix.T @ value * unit, gradient * unit * unit[:, None]

    def __call__(self, rows: Ints, theta: Floats, root: Floats, multiplier: Floats) -> Floats:
        part, unit, k = self._likelihood.take(rows), self._unit[:, rows], range(len(theta))
        _, gradient, information = part.derivatives(theta)
        _, slope, bend = asinh_log_odds(part, theta, information, curvature=True)
        along = information - multiplier * bend
        if (longest := part.pair.longest) is not None:
            # Taking off the tether's force gives the curvature in c, or in 1 / c, and not in log c.
            along[k, k] -= np.isfinite(longest) * np.abs(gradient - multiplier * slope)
        value, jacobian = self._canonical(rows, theta)
        a = slope * unit
        u = _bordered(jacobian, self._fitted[:, rows] - value, a) * self._factor[rows]
        curvature = _bordered(along * unit * unit[:, None], a, a)
        # At the edge of the parameters J need not be positive, and differences can lose it in
        # rounding error. S' I^-1 S then stands in for it.
        solved = [newton.solve(self._gradient[..., rows], jacobian[:, i]) for i in k]
        expected = np.einsum("ikb,lib->klb", jacobian, np.array(solved))
        seen = curvature > 0
        for i in np.flatnonzero(part.pair.is_shape):
            alone = np.broadcast_to(np.eye(len(k))[i][:, None], a.shape)
            seen &= ~(newton.solve(expected, alone)[i] * unit[i] ** 2 > self._flat**2)
        u /= np.sqrt(np.where(seen, curvature, _bordered(expected, a, a)))
        # Chapter 11, (4): r* = r + log(u / r) / r. This is how far its size exceeds that of r.
        extra = np.log(u / root) / np.abs(root)
        extra = np.where((np.abs(root) < _SMALLEST_ROOT) | (extra > self._most), np.nan, extra)
        return np.where(self._widening[rows], np.minimum(extra, 0), extra)


def _is_unsteady(likelihood: Likelihood) -> Flags:
    """Say where the correction swings too widely to be trusted to make a limit bolder.

    That is with three parameters or more, whose information can be nearly singular, and with few
    failures if they were stopped at fixed limits, or a shape can run to the edge of its family.
    """
    pair, found = likelihood.pair, np.zeros(likelihood.size, dtype=bool)
    for family, shape, data in zip(pair.families, pair.shapes, likelihood.sides, strict=True):
        few = (np.minimum(*data.bracketed) < _STEADY) & (shape is None and not pair.common)
        found |= (family.size > 2) | (few & ((data.open_share() > 0) | (not family.concave)))
    return found


def _half_a_failure(estimate: Parametric) -> Floats:
    """Return the correction for continuity, as a change in the size of the root.

    If few units fail before a fixed limit, the estimate may rest on their number alone, and moves
    in steps. With r failures, half a step is 1 / (2 sqrt(r)) standard errors. The correction fades
    as the share of open-ended units falls, and as other sources of error blur the steps.
    """
    pair, found = estimate.pair, np.zeros(estimate.likelihood.size)
    if all(data.e is None for data in estimate.likelihood.sides):
        return found
    information = estimate.likelihood.derivatives(estimate.theta)[2]
    slope = asinh_log_odds(estimate.likelihood, estimate.theta, information, curvature=False)[1]
    variance = (slope * newton.solve(information, slope)).sum(0)
    for own, data in zip(pair.places, estimate.likelihood.sides, strict=True):
        i, r = pair.free.index(own.stop - 1), np.minimum(*data.bracketed)
        # Other errors, with this variance in steps squared, damp a lattice by exp(-2 pi^2 blur).
        blur = r * (variance * information[i, i] / slope[i] ** 2 - 1)
        found += np.nan_to_num(data.open_share() * np.exp(-2 * np.pi**2 * blur) / (2 * np.sqrt(r)))
    return found


def rstar(estimate: Parametric, request: Request) -> Limits:
    """Invert the test that takes r* to be standard normal."""
    # The correction removes the bias of a simple sample. A ranked one has anything from all of that
    # bias to little of it, according to how well it was ranked, so a limit allows for the worse.
    correction = partial(_Correction, widening=isinstance(estimate, Stratified))
    with np.errstate(all="ignore"):
        limits = profile(estimate, request, correction, _TETHER, _half_a_failure(estimate))[0]
    # A stack can hold a few samples with no failure, and each gets the bound that it would alone.
    return np.where(estimate.unfailed.any(0), weibayes(estimate, request)[0], limits), 0
