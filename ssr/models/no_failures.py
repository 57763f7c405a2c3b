"""A side of known shape on which no unit failed.

Its likelihood is the chance that every unit survives, which rises towards 1 as the distribution
moves up. So there is no finite estimate, but a distribution that gives that chance a value below
0.05 can be rejected, and that makes a one-sided bound.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np
from scipy import special

from ssr import numerics
from ssr.data.stack import Stack
from ssr.families.base import Parameters, ShapeShift
from ssr.inference import target
from ssr.inference.interval import Request
from ssr.inference.likelihood import Likelihood, side_derivatives
from ssr.numerics import Flags, Floats, Ints

if TYPE_CHECKING:
    from ssr.models.parametric import Parametric


def _all_survived(data: Stack) -> Flags:
    """Say in which samples no unit failed, and some unit is known to have survived something."""
    with_low, with_high = data.bracketed
    tested = with_low if data.b is None else data.b.sum(0)
    return np.broadcast_to((with_high == 0) & (tested > 0), data.centre.shape)


def unfailed(likelihood: Likelihood) -> Flags:
    """Say which samples of each side can be bounded in this way, with shape (sides, stack).

    If the other side is measured too, its rate must have a gamma likelihood, as the Weibull's has.
    """
    pair, sides = likelihood.pair, likelihood.sides
    found = np.zeros((len(sides), likelihood.size), dtype=bool)
    if None in pair.shapes or not (pair.known or (pair.tied and pair.tied.standard.sign > 0)):
        return found
    for i, data in enumerate(sides):
        found[i] = _all_survived(data)
        for other in sides[:i] + sides[i + 1 :]:
            found[i] &= (other.failures > 0) & (other.a is None and other.intervals is None)
    return found


def with_chance(family: ShapeShift, shape: float, data: Stack, chance: float) -> Parameters:
    """Return the distribution under which every unit of each sample survives with this chance."""
    shapes, rows = np.full_like(data.centre, family.encode(shape)), np.arange(data.centre.size)

    def excess(shift: Floats, some: Ints) -> Floats:
        some = some.astype(np.int64)
        log_chance = side_derivatives(family, (shapes[some], shift), data.take(some))[0]
        # The search needs finite values, and only their sign matters far from the root.
        return np.nan_to_num(log_chance, nan=-np.inf).clip(-1e3) - np.log(chance)

    with np.errstate(all="ignore"):
        shift = numerics.root(excess, family.first_shift(shapes, data.rough()), rows)
    return Parameters(shapes, shift, data.centre)


def best_params(family: ShapeShift, shape: float, data: Stack) -> Parameters:
    """Return the fit of one side by itself. With no failure, it has moved up without end."""
    shapes = np.full_like(data.centre, family.encode(shape))
    with np.errstate(all="ignore"):
        start = np.where(data.failures > 0, family.first_shift(shapes, data.rough()), np.nan)
    shift = family.climb(data, np.array([shapes, start]), slice(1, 2))[1]
    return Parameters(shapes, np.where(_all_survived(data), np.inf, shift), data.centre)


# Limits when the shape is known and no unit failed, which engineers know as Weibayes.
#
# Against a known side, the 95% bound is the R of the distribution under which every unit would have
# survived in only 5% of tests (Nelson, 1985). For Weibull strengths of shape c that survived the
# loads t, against the fixed load L, that is R = 0.05^(1 / sum (t / L)^c).
#
# Against a measured side, the limit is the exact one for a test that ended at its first failure, as
# if that failure had been just about to happen.


def _limit(likelihood: Likelihood, side: int, tail: float) -> Floats:
    """Return the log odds at which the survival of every unit of one side has the chance `tail`."""
    pair, data = likelihood.pair, likelihood.sides[side]
    family, shape = cast(ShapeShift, pair.families[side]), cast(float, pair.shapes[side])
    if pair.known:
        return target.of_params(pair, [with_chance(family, shape, data, tail)])
    # One failure would put the estimate where the units' cumulative hazards add up to 1.
    other = likelihood.sides[1 - side]
    side_params = [best_params(family, shape, other)]
    side_params.insert(side, with_chance(family, shape, data, np.exp(-1)))
    # With r failures on the other side, the error of the gap is the log odds of Beta(r, 1), less
    # log r. That beta variable has the quantiles p^(1 / r).
    r = other.failures
    error = special.logit(tail ** (1 / r)) - np.log(r)
    return target.of_gap(pair, target.gap(pair, side_params) + (error if side else -error))


def weibayes(estimate: Parametric, request: Request) -> Floats:
    """Return the limits of the samples with no failure, and NaN for any others.

    Survivors can only show that their side is large, so the other limit is the estimate, 0 or 1.
    """
    unbounded = np.where(estimate.unfailed.any(0), estimate.log_odds, np.nan)
    limits = np.tile(unbounded, (request.probabilities.size, 1))
    for side, name in enumerate(estimate.options.measured):
        if not (rows := np.flatnonzero(estimate.unfailed[side])).size:
            continue
        for limit, probability in zip(limits, request.probabilities, strict=True):
            tail = probability if name == "strength" else 1 - probability
            if tail <= 0.5:
                limit[rows] = _limit(estimate.likelihood.take(rows), side, tail)
    return limits
