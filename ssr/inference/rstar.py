"""Limits from the likelihood root r, which are the profile's, and from its modified form r*."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ssr import numerics
from ssr.data.stack import Stack
from ssr.families.base import BaseFamily, Parameters, ShapeShift
from ssr.inference.interval import Request
from ssr.inference.likelihood import Likelihood, interval_terms, side_derivatives
from ssr.inference.search import Correction, Search, beyond_the_range
from ssr.inference.target import asinh_log_odds, log_odds
from ssr.numerics import Flags, Floats, Ints, gauss

if TYPE_CHECKING:
    from ssr.models.parametric import Parametric


# r* needs the canonical parameter, in which a side's likelihood looks most like that of an
# exponential family. It is phi(theta), the rate at which the log-likelihood at theta changes as the
# distribution behind the data moves away from the fitted one. The data can move in three ways:
#
# - Skovgaard (1996) averages over new samples, so phi is the expectation of the fitted score times
#   the log-likelihood. That needs independent units, and censoring limits that owe them nothing.
# - Fraser, Reid and Wu (1999) keep each unit at its own quantile. That suits ranks, records, and
#   tests that end at a failure.
# - Severini (1999) takes Skovgaard's average over the units at hand. That suits inspections, whose
#   schedules the data do not show.
#
# New samples could fall outside a range that moves with the parameters, so such a family takes the
# second way, or if it is censored at limits, the third.
#
# Each way, phi is a log-likelihood with other points and other exponents, so the family's own
# `derivatives` give it and its gradient.


# Gauss-Legendre nodes on the probabilities, crowded at the ends by the substitution 3t^2 - 2t^3.
_T, _T_WEIGHTS = gauss(24)
_SHARES, _WEIGHTS = 3 * _T**2 - 2 * _T**3, 6 * _T * (1 - _T) * _T_WEIGHTS
# Censoring limits that differ are represented by this many of their quantiles.
_LIMITS = 12
# The step of the central difference in the data, in widths of the distribution.
_STEP = 1e-3


def _expected(family: BaseFamily, params: Parameters, data: Stack) -> list[Stack]:
    """Return points and exponents for the components of Skovgaard's phi."""
    limits = np.full((1, data.centre.size), np.inf)
    if data.e is not None:
        limits = data.limit_quantiles(_LIMITS)
        limits = limits[:1] if (limits == limits[0]).all() else limits
    ends = np.isfinite(limits)
    limits = np.where(ends, limits, 0)
    reach = np.where(ends, np.exp(family.log_tail(params, limits, upper=False)), 1)
    v = family.quantile(params, -np.log1p(-np.kron(_SHARES[:, None], reach)))
    points = Stack(v, data.centre, np.kron(_WEIGHTS[:, None], reach), None, None)
    if data.e is not None:
        b = np.vstack([np.zeros_like(v), 1 - reach])
        e = np.vstack([np.asarray(points.e), np.zeros_like(reach)])
        points = Stack(np.vstack([v, limits]), data.centre, e, None, b)
    # Each point has just one exponent, so this is its probability times its score.
    weights = family.gradients(params, points) * len(data.v) / len(limits)
    if points.b is None:
        return [points._replace(e=weight) for weight in weights]
    failure = np.arange(len(points.v))[:, None] < len(v)
    return [points._replace(e=weight * failure, b=weight * ~failure) for weight in weights]


def _moved(family: BaseFamily, params: Parameters, data: Stack) -> list[Stack]:
    """Return points and exponents for the components of Fraser, Reid and Wu's phi."""
    # How fast a quantile moves with each parameter: the slope of 1 - F over the density.
    survivors = Stack(data.v, data.centre, np.zeros_like(data.v), None, np.ones_like(data.v))
    ratio = np.exp(family.log_tail(params, data.v, upper=True) - family.log_density(params, data.v))
    step = _STEP * family.middle(params)[1]
    v = np.vstack([data.v + step, data.v - step])

    def differenced(speed: Floats) -> Stack:
        exponents = 1.0 if data.e is None else data.e, data.a, data.b
        e, a, b = (None if w is None else np.vstack([w * speed, -w * speed]) for w in exponents)
        return Stack(v, data.centre, e, a, b)

    return list(map(differenced, family.gradients(params, survivors) * ratio / (2 * step)))


def _observed(family: BaseFamily, params: Parameters, data: Stack) -> list[Stack]:
    """Return points and exponents for the components of Severini's phi."""
    scores = family.gradients(params, data)
    if data.intervals is None:
        return [data._replace(e=score * data.e, b=score * data.b) for score in scores]
    inside = interval_terms(family, params, data.intervals)[1] * data.intervals.weight
    return [
        data._replace(e=exact, intervals=data.intervals._replace(weight=weight))
        for exact, weight in zip(scores, inside, strict=True)
    ]


class _Part(NamedTuple):
    """The samples of a stack that take one of the ways, and their components."""

    used: Flags
    components: list[Stack]


class Canonical:
    """phi for one side of each sample in a stack."""

    def __init__(self, family: BaseFamily, fitted: Parameters, data: Stack) -> None:
        self._family = family
        everywhere = np.ones(data.centre.size, dtype=bool)
        if data.intervals is not None:
            ways = [(everywhere, _observed)]
        elif data.e is None:
            plain = data.a is None and data.b is None and not family.moving_range
            ways = [(everywhere, _expected if plain else _moved)]
        else:
            ending = data.ends_at_failures()
            ways = [(~ending, _observed if family.moving_range else _expected), (ending, _moved)]
        self._parts = [_Part(used, way(family, fitted, data)) for used, way in ways if used.any()]

    def at(self, rows: Ints, params: Parameters) -> tuple[Floats, Floats]:
        """Return phi for these rows, with shape (size, rows), and its gradient."""
        size = self._family.size
        value, gradient = np.zeros((size, rows.size)), np.zeros((size, size, rows.size))
        for used, components in self._parts:
            here = used[rows]
            for k, component in enumerate(components):
                points = component.take(rows[here])
                found = side_derivatives(self._family, params.take(here)[:-1], points)
                value[k, here], gradient[k][:, here] = found[:2]
        return value, gradient


Corrector = Callable[[Likelihood, Floats], Correction]

# Beyond these log odds, a search that fails may have met the end of a fitted range.
_EXTREME = 5.0


def profile(
    estimate: Parametric,
    request: Request,
    corrector: Corrector | None = None,
    penalty: float = 0.0,
    margin: Floats | float = 0.0,
) -> Floats:
    """Invert the likelihood-ratio test, with its root corrected if a way to do so is given."""
    scores = np.abs(estimate.critical_values(request.probabilities)) + margin
    found = np.tile(estimate.log_odds, (len(scores), 1))
    with np.errstate(all="ignore"):
        for rows, part in estimate.likelihood.chunks():
            theta, se = estimate.theta[:, rows], estimate.log_odds_se[rows]
            correction = corrector(part, theta) if corrector else None
            for limit, z, probability in zip(found, scores, request.probabilities, strict=True):
                if side := np.sign(probability - 0.5):
                    limit[rows] = Search(part, theta, se, side, penalty).limits(z[rows], correction)
                    if any(estimate.peaks) and not part.interest:
                        _rescue(limit[rows], part, theta, side, z[rows], corrector, penalty)
    return found


def _rescue(
    found: Floats,
    likelihood: Likelihood,
    theta: Floats,
    side: float,
    goals: Floats,
    corrector: Corrector | None,
    penalty: float,
) -> None:
    """Fill in the limits that are missing because a fitted range ends near the other side."""
    lost = np.isnan(found) & np.isfinite(theta[0])
    if (rows := np.flatnonzero(lost & (np.abs(log_odds(likelihood, theta)) > _EXTREME))).size:
        some, own = likelihood.take(rows), theta[:, rows]
        correction = corrector(some, own) if corrector else None
        found[rows] = beyond_the_range(some, own, side, goals[rows], correction, penalty)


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
_PENALTY = 0.01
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
        sides = likelihood.pair.families, likelihood.side_params(theta), likelihood.sides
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
        for side, own, params in zip(
            self._sides, part.pair.places, part.side_params(theta), strict=True
        ):
            value[own], blocks[own, own] = side.at(rows, params)
        gradient = np.einsum("ik,ijb,jl->klb", matrix, blocks, matrix)
        return matrix.T @ value * unit, gradient * unit * unit[:, None]

    def __call__(self, rows: Ints, theta: Floats, root: Floats, multiplier: Floats) -> Floats:
        part, unit, k = self._likelihood.take(rows), self._unit[:, rows], range(len(theta))
        _, gradient, information = part.derivatives(theta)
        _, slope, of_r = asinh_log_odds(part, theta, information, second=True)
        along = information - multiplier * of_r
        if (longest := part.pair.longest) is not None:
            # Without the penalty's force, this is the curvature in c or 1 / c, and not in log c.
            along[k, k] -= np.isfinite(longest) * np.abs(gradient - multiplier * slope)
        value, jacobian = self._canonical(rows, theta)
        a = slope * unit
        u = _bordered(jacobian, self._fitted[:, rows] - value, a) * self._factor[rows]
        curvature = _bordered(along * unit * unit[:, None], a, a)
        # At the edge of the parameters J need not be positive, and differences can lose it in
        # rounding error. S' I^-1 S then stands in for it.
        solved = [numerics.solve(self._gradient[..., rows], jacobian[:, i]) for i in k]
        expected = np.einsum("ikb,lib->klb", jacobian, np.array(solved))
        seen = curvature > 0
        for i in np.flatnonzero(part.pair.is_shape):
            alone = np.broadcast_to(np.eye(len(k))[i][:, None], a.shape)
            seen &= ~(numerics.solve(expected, alone)[i] * unit[i] ** 2 > self._flat**2)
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
    slope = asinh_log_odds(estimate.likelihood, estimate.theta, information, second=False)[1]
    variance = (slope * numerics.solve(information, slope)).sum(0)
    for own, data in zip(pair.places, estimate.likelihood.sides, strict=True):
        i, r = pair.free.index(own.stop - 1), np.minimum(*data.bracketed)
        # Other errors, with this variance in steps squared, damp a lattice by exp(-2 pi^2 blur).
        blur = r * (variance * information[i, i] / slope[i] ** 2 - 1)
        found += np.nan_to_num(data.open_share() * np.exp(-2 * np.pi**2 * blur) / (2 * np.sqrt(r)))
    return found


def limits(estimate: Parametric, request: Request) -> Floats:
    """Invert the test that takes r* to be standard normal."""
    # The correction removes the bias of a simple sample. A ranked one has anything from all of that
    # bias to little of it, according to how well it was ranked, so a limit allows for the worse.
    correction = partial(_Correction, widening=not estimate.trusts_ranks)
    with np.errstate(all="ignore"):
        return profile(estimate, request, correction, _PENALTY, _half_a_failure(estimate))


def of_parameter(estimate: Parametric, request: Request, side: int, name: str) -> Floats:
    """Return the limits of one parameter, which takes the place of R in the search."""
    family, data = estimate.pair.families[side], estimate.likelihood.sides[side]
    if not family.is_free(name) or (name == "shape" and estimate.pair.shapes[side] is not None):
        return np.tile(estimate.parameters[side][name], (request.probabilities.size, 1))
    # A location is counted from the middle of the data, in their spread, whatever their unit.
    origin, unit, positive = 0.0, 1.0, family.is_positive(name)
    if name in ("location", "loc"):
        origin, unit = float(np.mean(data.centre)), float(np.std(data.v + data.centre)) or 1.0

    # The search works on asinh of what it is given, so sinh gives it a logarithm to work on.
    def interest(side_params: Sequence[Parameters]) -> Floats:
        value = family.named(side_params[side])[name]
        return np.sinh(np.log(value)) if positive else (value - origin) / unit

    found = limits(estimate.about(interest), request)
    return np.exp(np.arcsinh(found)) if positive else origin + unit * found
