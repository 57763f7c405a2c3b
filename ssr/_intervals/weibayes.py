"""Limits when the shape is known and no unit failed, which engineers know as Weibayes.

Against a known side, the 95% bound is the R of the distribution under which every unit would have
survived in only 5% of tests (Nelson, 1985). For Weibull strengths of shape c that survived the
loads t, against the fixed load L, that is R = 0.05^(1 / sum (t / L)^c).

Against a measured side, the limit is the exact one for a test that ended at its first failure, as
if that failure had been just about to happen.
"""

from typing import cast

import numpy as np
from scipy import special

from ssr._estimates.parametric import Parametric
from ssr._families.family import ShapeShift
from ssr._interval import Limits, Request
from ssr._likelihood import target
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.no_failures import best_curve, with_chance
from ssr._numerics.arrays import Floats


def obstacle(estimate: Parametric) -> str | None:
    """Return the reason why the method cannot be used, or None if it can."""
    if estimate.no_peak:
        return None
    return "it is for a side with a known shape, on which no unit failed"


def _limit(likelihood: Likelihood, side: int, tail: float) -> Floats:
    """Return the log odds at which the survival of every unit of one side has the chance `tail`."""
    pair, data = likelihood.pair, likelihood.sides[side]
    family, shape = cast(ShapeShift, pair.families[side]), cast(float, pair.shapes[side])
    if pair.known:
        return target.of_curves(pair, [with_chance(family, shape, data, tail)])
    # One failure would put the estimate where the units' cumulative hazards add up to 1.
    other = likelihood.sides[1 - side]
    curves = [best_curve(family, shape, other)]
    curves.insert(side, with_chance(family, shape, data, np.exp(-1)))
    # With r failures on the other side, the error of the gap is the log odds of Beta(r, 1), less
    # log r. That beta variable has the quantiles p^(1 / r).
    r = other.failures
    error = special.logit(tail ** (1 / r)) - np.log(r)
    return target.of_gap(pair, target.gap(pair, curves) + (error if side else -error))


def weibayes(estimate: Parametric, request: Request) -> Limits:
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
    return limits, 0
