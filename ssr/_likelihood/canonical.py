"""The parameter in which a side's likelihood looks most like that of an exponential family.

It is phi(theta), the rate at which the log-likelihood at theta changes as the distribution behind
the data moves away from the fitted one. There are three ways to let the data move:

- Skovgaard (1996) averages over new samples, so phi is the expectation of the fitted score times
  the log-likelihood. That needs independent units, with censoring limits that owe nothing to them.
- Fraser, Reid and Wu (1999) keep each unit at its own quantile. That suits ranks, records, and
  tests that end at a failure.
- Severini (1999) takes Skovgaard's average over the units at hand. That suits inspections, whose
  schedules the data do not show.

New samples could fall outside a range that moves with the parameters, so such a family takes the
second way, or if it is censored at limits, the third.

Each way, phi is a log-likelihood with other points and other exponents, so the family's own
`derivatives` give it and its gradient.
"""

from typing import NamedTuple

import numpy as np

from ssr._data.stack import Stack
from ssr._families.family import BaseFamily
from ssr._families.variable import Curve
from ssr._likelihood import inspections
from ssr._numerics.arrays import Flags, Floats, Ints
from ssr._numerics.quadrature import gauss

# Gauss-Legendre nodes on the probabilities, crowded at the ends by the substitution 3t^2 - 2t^3.
_T, _T_WEIGHTS = gauss(24)
_SHARES, _WEIGHTS = 3 * _T**2 - 2 * _T**3, 6 * _T * (1 - _T) * _T_WEIGHTS
# Censoring limits that differ are represented by this many of their quantiles.
_LIMITS = 12
# The step of the central difference in the data, in widths of the distribution.
_STEP = 1e-3


def _expected(family: BaseFamily, curve: Curve, data: Stack) -> list[Stack]:
    """Return points and exponents for the components of Skovgaard's phi."""
    limits = np.full((1, data.centre.size), np.inf)
    if data.e is not None:
        limits = data.limit_quantiles(_LIMITS)
        limits = limits[:1] if (limits == limits[0]).all() else limits
    ends = np.isfinite(limits)
    limits = np.where(ends, limits, 0)
    reach = np.where(ends, np.exp(family.log_tail(curve, limits, upper=False)), 1)
    v = family.quantile(curve, -np.log1p(-np.kron(_SHARES[:, None], reach)))
    points = Stack(v, data.centre, np.kron(_WEIGHTS[:, None], reach), None, None)
    if data.e is not None:
        b = np.vstack([np.zeros_like(v), 1 - reach])
        e = np.vstack([np.asarray(points.e), np.zeros_like(reach)])
        points = Stack(np.vstack([v, limits]), data.centre, e, None, b)
    # Each point has just one exponent, so this is its probability times its score.
    weights = family.gradients(curve, points) * len(data.v) / len(limits)
    if points.b is None:
        return [points._replace(e=weight) for weight in weights]
    failure = np.arange(len(points.v))[:, None] < len(v)
    return [points._replace(e=weight * failure, b=weight * ~failure) for weight in weights]


def _moved(family: BaseFamily, curve: Curve, data: Stack) -> list[Stack]:
    """Return points and exponents for the components of Fraser, Reid and Wu's phi."""
    # How fast a quantile moves with each parameter: the slope of 1 - F over the density.
    survivors = Stack(data.v, data.centre, np.zeros_like(data.v), None, np.ones_like(data.v))
    ratio = np.exp(family.log_tail(curve, data.v, upper=True) - family.log_density(curve, data.v))
    step = _STEP * family.middle(curve)[1]
    v = np.vstack([data.v + step, data.v - step])

    def differenced(speed: Floats) -> Stack:
        exponents = 1.0 if data.e is None else data.e, data.a, data.b
        e, a, b = (None if w is None else np.vstack([w * speed, -w * speed]) for w in exponents)
        return Stack(v, data.centre, e, a, b)

    return list(map(differenced, family.gradients(curve, survivors) * ratio / (2 * step)))


def _observed(family: BaseFamily, curve: Curve, data: Stack) -> list[Stack]:
    """Return points and exponents for the components of Severini's phi."""
    scores = family.gradients(curve, data)
    if data.cells is None:
        return [data._replace(e=score * data.e, b=score * data.b) for score in scores]
    inside = inspections.terms(family, curve, data.cells)[1] * data.cells.weight
    return [
        data._replace(e=exact, cells=data.cells._replace(weight=weight))
        for exact, weight in zip(scores, inside, strict=True)
    ]


class _Part(NamedTuple):
    """The samples of a stack that take one of the ways, and their components."""

    used: Flags
    components: list[Stack]


class Canonical:
    """phi for one side of each sample in a stack."""

    def __init__(self, family: BaseFamily, fitted: Curve, data: Stack) -> None:
        self._family = family
        everywhere = np.ones(data.centre.size, dtype=bool)
        if data.cells is not None:
            ways = [(everywhere, _observed)]
        elif data.e is None:
            plain = data.a is None and data.b is None and not family.moving_range
            ways = [(everywhere, _expected if plain else _moved)]
        else:
            ending = data.ends_at_failures()
            ways = [(~ending, _observed if family.moving_range else _expected), (ending, _moved)]
        self._parts = [_Part(used, way(family, fitted, data)) for used, way in ways if used.any()]

    def at(self, rows: Ints, curve: Curve) -> tuple[Floats, Floats]:
        """Return phi for these rows, with shape (size, rows), and its gradient."""
        size = self._family.size
        value, gradient = np.zeros((size, rows.size)), np.zeros((size, size, rows.size))
        for used, components in self._parts:
            here = used[rows]
            for k, component in enumerate(components):
                points = component.take(rows[here])
                found = inspections.derivatives(self._family, curve.take(here)[:-1], points)
                value[k, here], gradient[k][:, here] = found[:2]
        return value, gradient
