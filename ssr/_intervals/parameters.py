"""Intervals for the parameters of a fit.

They are made as those for R are. Where the fit has an exact pivot, the limits are quantiles of the
parameter over the candidates that the pivot gives. Otherwise the parameter takes the place of R in
the search for r*.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ssr._estimates.batched import Batched
from ssr._estimates.estimate import Estimate
from ssr._estimates.imperfect_ranking import Stratified
from ssr._estimates.paired import Paired
from ssr._estimates.parametric import Parametric
from ssr._estimates.shifted_exponential import ShiftedExponential
from ssr._families.variable import Curve
from ssr._interval import Request
from ssr._intervals import batches, default, pivotal
from ssr._intervals.likelihood_root import rstar
from ssr._numerics.arrays import Floats

#: For each measured side, some values of each parameter.
Values = list[dict[str, Floats]]

_DRAWS = 100_000


def _has_exact_pivot(estimate: Parametric) -> bool:
    """Say whether the errors of a fit have a distribution that involves no parameter."""
    if isinstance(estimate, Stratified) or pivotal.by_spacings(estimate):
        return False
    sides = zip(estimate.pair.families, estimate.pair.shapes, strict=True)
    exact = all(family.scored() or shape is not None for family, shape in sides)
    return bool(estimate.irregular or exact) and not pivotal.obstacle(estimate)


def _of_shifted(estimate: ShiftedExponential, row: int, count: int, seed: int) -> Values:
    # The excess over the scale is gamma with shape n - 1. The distance of the least value from the
    # location, times the weight and over the scale, is an independent standard exponential.
    rng, sides, found = np.random.default_rng(seed), estimate.sides, []
    groups = [sides] if estimate.common else [[side] for side in sides]
    for group in groups:
        shape = sum(side.n - 1 for side in group)
        scale = sum(side.excess[row] for side in group) / rng.standard_gamma(shape, count)
        for side in group:
            gap = scale * rng.standard_exponential(count) / side.weight
            found.append({"location": side.least[row] - gap, "scale": scale})
    return found


def _drawn(estimate: Estimate, row: int, count: int, seed: int) -> Values:
    """Return candidates for the true parameters of one sample of a stack."""
    if isinstance(estimate, ShiftedExponential):
        return _of_shifted(estimate, row, count, seed)
    assert isinstance(estimate, Parametric | Batched)
    source = batches if isinstance(estimate, Batched) else pivotal
    curves = source.candidates(estimate, row, count, seed)
    return [f.parameters(curve) for f, curve in zip(estimate.pair.families, curves, strict=True)]


def _by_pivots(estimate: Estimate, request: Request) -> Values:
    count, seed = request.draws(_DRAWS // (1 + estimate.units // 100)), request.seed()
    empty = np.full((request.probabilities.size, estimate.log_odds.size), np.nan)
    found = [{name: empty.copy() for name in side} for side in estimate.parameters]
    for row in np.flatnonzero(~np.isnan(estimate.log_odds)).tolist():
        for limits, drawn in zip(found, _drawn(estimate, row, count, seed), strict=True):
            for name, values in drawn.items():
                limits[name][:, row] = np.quantile(values, request.probabilities, method="nearest")
    return found


def _by_rstar(estimate: Parametric, request: Request, side: int, name: str) -> Floats:
    """Return the limits of one parameter."""
    family, data = estimate.pair.families[side], estimate.likelihood.sides[side]
    if not family.is_free(name) or (name == "shape" and estimate.pair.shapes[side] is not None):
        return np.tile(estimate.parameters[side][name], (request.probabilities.size, 1))
    # A location is counted from the middle of the data, in their spread, whatever their unit.
    origin, unit, positive = 0.0, 1.0, family.is_positive(name)
    if name in ("location", "loc"):
        origin, unit = float(np.mean(data.centre)), float(np.std(data.v + data.centre)) or 1.0

    # The search works on asinh of what it is given, so sinh gives it a logarithm to work on.
    def interest(curves: Sequence[Curve]) -> Floats:
        value = family.parameters(curves[side])[name]
        return np.sinh(np.log(value)) if positive else (value - origin) / unit

    found = rstar(estimate.about(interest), request)[0]
    return np.exp(np.arcsinh(found)) if positive else origin + unit * found


def _obstacles(estimate: Estimate) -> Iterator[str | None]:
    if not estimate.n_parameters:
        yield "a side has no family. Fit a parametric model for them"
    elif isinstance(estimate, Parametric):
        if estimate.unfailed.any():
            yield "no unit of one side failed. Use confidence_interval, or ssr.tolerance_bound"
        yield pivotal.obstacle(estimate) if estimate.irregular else None
    elif isinstance(estimate, Batched):
        yield batches.obstacle(estimate)
    elif isinstance(estimate, ShiftedExponential) and estimate.common == "location":
        yield "a common location has no pivot. Fit the sides with separate locations"


def limits(estimate: Estimate, request: Request) -> Values:
    """Return the limits of every parameter, each with shape (probabilities, stack)."""
    if isinstance(estimate, Paired):
        estimate = estimate.apart
    if reason := next(filter(None, _obstacles(estimate)), None):
        raise ValueError(f"This fit has no intervals for its parameters: {reason}.")
    with np.errstate(all="ignore"):
        if not isinstance(estimate, Parametric) or _has_exact_pivot(estimate):
            found = _by_pivots(estimate, request)
        else:
            found = [
                {name: _by_rstar(estimate, request, side, name) for name in own}
                for side, own in enumerate(estimate.parameters)
            ]
    for rows, other in default.other_readings(estimate):
        for own, more in zip(found, limits(other, request), strict=True):
            for name, each in own.items():
                each[:, rows] = request.widest(each[:, rows], more[name])
    return found
