"""Chapter 3: the posterior of R for the general forms, and the pivot in their spacings.

The forms themselves are in `families/forms.py`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np
from scipy import special

from ssr import arguments, numerics
from ssr.data.censoring import may_be_type_one
from ssr.data.stack import Stack
from ssr.families.base import Scored
from ssr.inference.likelihood import Likelihood
from ssr.numerics import Flags, Floats, Ints
from ssr.papers.posterior import BetaMixture, GammaPrior
from ssr.systems import SINGLE

if TYPE_CHECKING:
    from ssr.models.parametric import Parametric


# The posterior of R for the exponential forms, with gamma priors.
#
# Given the shape, the two rates are independent gamma variables, so the log odds of R are those of
# a beta variable plus a constant. An unknown shape is integrated out by the trapezoidal rule in its
# logarithm.


# The search for the posterior of log c runs this far from its estimate.
_REACH = 48.0
_CELLS = 2**20
# Half the step in log c over which the default prior is differenced.
_STEP = 0.01


def _has_default_prior(estimate: Parametric) -> bool:
    at_limits = any(data.open_share().any() for data in estimate.likelihood.sides)
    doubtful = any(may_be_type_one(sample).any() for sample in estimate.samples)
    return not (doubtful or (at_limits and estimate.pair.common))


def posterior(estimate: Parametric, prior: GammaPrior) -> GammaPosterior:
    """Return the posterior, or raise an error if the rates are not conditionally gamma."""
    family = estimate.pair.tied
    if estimate.pair.known or estimate.pair.system != SINGLE:
        reason = "none is offered with a known side, or with n_loads or n_parts"
    elif not family or not (schemes := family.standard.gamma_schemes):
        reason = (
            "it needs one exponential form for both sides, with common='shape' or a known shape"
        )
    elif any(sample.scheme not in schemes for sample in estimate.samples):
        reason = f"for this model the samples must be {arguments.listed(schemes)}"
    elif estimate.no_peak:
        reason = estimate.no_peak
    elif prior == GammaPrior() and not _has_default_prior(estimate):
        reason = (
            "if a test stops at a fixed limit, and the shape is unknown or failures are recorded "
            "at that limit, the default prior misses its level, and only one of your own can serve"
        )
    else:
        return GammaPosterior(estimate, family, prior)
    raise ValueError(f"This fit has no posterior: {reason}. Use confidence_interval.")


class GammaPosterior(BetaMixture):
    """The further parameter is the shape, if it is unknown."""

    def __init__(self, estimate: Parametric, family: Scored, prior: GammaPrior) -> None:
        self._prior = prior
        likelihood, self._family = estimate.likelihood, family
        # A test that stops at a fixed limit has run past its last failure. Its count is nearly a
        # Poisson one, to which Jeffreys' prior adds a half.
        unseen = (prior == GammaPrior()) / 2
        counts = [
            np.broadcast_to(data.failures + a + data.open_share() * unseen, likelihood.size)
            for data, (a, _) in zip(likelihood.sides, (prior.stress, prior.strength), strict=True)
        ]
        a, b = counts if family.standard.sign > 0 else reversed(counts)
        super().__init__(a, b, estimate.stack)
        fitted = np.log(self._family.decode(estimate.side_params[0].shape))

        def given(rows: Ints, log_c: Floats) -> tuple[Floats, Floats]:
            return self._given_shape(likelihood.take(rows), log_c)

        if not estimate.pair.common:
            with np.errstate(all="ignore"):
                self._shifts = self._given_shape(likelihood, fitted[None])[1]
            self._weights = np.ones_like(self._shifts)
        elif not self._integrate(given, fitted - _REACH, fitted + _REACH):
            raise ValueError(
                f"The posterior of the shape of {self._family.name} does not die away, so it is "
                "improper under this prior. Give the shape a proper prior, such "
                "as ssr.GammaPrior(shape=(1, b)) with 1 / b near the value that you expect."
            )

    def _matching(self, likelihood: Likelihood, log_c: Floats) -> Floats:
        """Return the default prior, as the log density of log c.

        With t for the range of log g within the samples, it is dt / t^3. For the Weibull t is a
        multiple of c, and under dc / c^3 a credible limit for R is an exact confidence limit.
        """
        family = self._family
        shapes = family.encode(np.exp(log_c + np.array([-_STEP, _STEP])[:, None, None]))
        low, high = np.sum(
            [
                family.transform(shapes, data.centre, data.v.max(0))
                - family.transform(shapes, data.centre, data.v.min(0))
                for data in likelihood.sides
            ],
            axis=0,
        )
        return np.log(np.abs(low**-2.0 - high**-2.0))

    def _given_shape(self, likelihood: Likelihood, log_c: Floats) -> tuple[Floats, Floats]:
        """Return the log posterior density of log c, and the shift of the log odds there."""
        # Chapter 3, (7): pi(c | data) is proportional to pi(c) prod g'(x; c) / (H_X^k_X H_Y^k_Y),
        # where k = n + a and H = S(c) + b. `rates` has each log H.
        family, sign, rates = self._family, self._family.standard.sign, []
        total = np.zeros_like(log_c)
        if self._prior.shape:
            total += self._prior.shape[0] * log_c - self._prior.shape[1] * np.exp(log_c)
        elif likelihood.pair.common:
            total += self._matching(likelihood, log_c)
        for data, (a, b) in zip(
            likelihood.sides, (self._prior.stress, self._prior.strength), strict=True
        ):
            v, e = data.v[:, None], 1.0 if data.e is None else data.e[:, None]
            # A unit's weight in the sum of g: 1, but 0 for a record that was broken.
            weight = e if data.b is None else e + data.b[:, None]
            rate = np.empty_like(log_c)
            step = max(_CELLS // data.v.size, 1)
            for nodes in (slice(i, i + step) for i in range(0, len(log_c), step)):
                shape = family.encode(np.exp(log_c[nodes]))
                level = sign * family.at_centre(shape, data.centre)
                log_g = sign * family.transform(shape, data.centre, v)
                # Kept relative to g at the centre, since the large parts cancel.
                cum_hazard = numerics.log_sum(log_g + np.log(weight))
                own = np.logaddexp(np.log(b) - level, cum_hazard)
                density = (e * (log_g + family.log_slope(shape, data.centre, v))).sum(0)
                total[nodes] += density - (data.failures + a) * own - a * level
                rate[nodes] = own + level
            rates.append(rate)
        return total, sign * (rates[1] - rates[0])


# The generalized interval for a general form whose unknown shape is common to simple samples.
#
# At the true shape c, the values of g are exponential. Sort them, and let T(i) be their total when
# each is cut off at the i-th. Then Appendix A3, (1), W = 2 sum log(T(n) / T(i)) over both sides, is
# chi-squared with 2 N - 4 degrees of freedom, and each rate times its T(n) is an independent gamma
# variable. So W(c) gives the values of c their weights, and given c those for R are a shifted
# beta variable's.


# The draws of log c lie at these multiples of its standard error from its estimate.
_GRID = np.sinh(np.linspace(-4.5, 4.5, 361))[:, None]
# W may turn back over this much of the draws' weight before it is said not to be monotone.
_SLACK = 0.005


def _statistic(family: Scored, data: Stack, shape: Floats) -> tuple[Floats, Floats]:
    """Return one side's part of W, and the logarithm of its total, at each shape."""
    sign, n = family.standard.sign, len(data.v)
    v = sign * np.sort(sign * data.v, axis=0)[:, None]
    log_g = sign * family.transform(shape, data.centre, v)
    g = np.exp(log_g - log_g[-1])
    totals = np.log(np.maximum(g.cumsum(0) + np.arange(n)[::-1, None, None] * g, 1e-300))
    level = sign * family.at_centre(shape, data.centre)
    return 2 * (totals[-1] - totals).sum(0), totals[-1] + log_g[-1] + level


def _weights(chances: Floats) -> tuple[Floats, Flags]:
    """Return the weight of each shape, from the chi-squared probability of its W.

    A value of W that no shape reaches goes to the nearest shape. Also say where W is not monotone.
    """
    middle = len(chances) // 2
    chances = np.where(chances[middle + 20] >= chances[middle - 20], chances, 1 - chances)
    # Going outwards from the estimate, each value of W belongs to the first shape that reaches it.
    below, above = np.fmin.accumulate(chances[middle::-1]), np.fmax.accumulate(chances[middle:])
    rising = np.vstack([below[:0:-1], above])
    edges = np.pad(
        (rising[1:] + rising[:-1]) / 2, ((1, 1), (0, 0)), constant_values=((0, 1), (0, 0))
    )
    return np.diff(edges, axis=0), (np.abs(rising - chances) > _SLACK).any(0)


def _held(values: Floats) -> Floats:
    """Where g has overflowed, repeat the last value on the way out from the middle of the grid."""
    middle, places = len(values) // 2, np.arange(len(values))[:, None]
    places = np.where(np.isfinite(values), places, middle)
    below, above = np.minimum.accumulate(places[middle::-1]), np.maximum.accumulate(places[middle:])
    return np.take_along_axis(values, np.vstack([below[:0:-1], above]), axis=0)


class _Spacings(BetaMixture):
    """The distribution of the draws of R. It has the form of a posterior, but is not one."""

    def __init__(self, estimate: Parametric) -> None:
        family, likelihood = cast(Scored, estimate.pair.tied), estimate.likelihood
        sign, sizes = family.standard.sign, [len(side.v) for side in likelihood.sides]
        a, b = (
            np.full(likelihood.size, float(n)) for n in (sizes if sign > 0 else reversed(sizes))
        )
        super().__init__(a, b, estimate.stack)
        self._weights, self._shifts = np.empty((2, len(_GRID), likelihood.size))
        step = max(_CELLS // (len(_GRID) * sum(sizes)), 1)
        for start in range(0, likelihood.size, step):
            rows = slice(start, start + step)
            part, theta = likelihood.take(rows), estimate.theta[:, rows]
            shape = theta[0] + np.clip(np.minimum(part.spread(theta)[0], 1) * _GRID, -25, 25)
            x, y = (_statistic(family, side, shape) for side in part.sides)
            chances = special.chdtr(2 * sum(sizes) - 4, x[0] + y[0])
            self._weights[:, rows], turns = _weights(chances)
            # A pivot that does not move in one direction with the shape gives no limits.
            self._shifts[:, rows] = np.where(turns, np.nan, _held(sign * (y[1] - x[1])))


def spacings_limits(estimate: Parametric, probabilities: Floats) -> Floats:
    """Return quantiles of the draws' gap. They are summed over a grid, and not drawn."""
    with np.errstate(all="ignore"):
        return _Spacings(estimate)._quantiles(probabilities)
