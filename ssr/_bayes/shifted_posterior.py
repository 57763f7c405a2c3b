"""Posteriors of R for the shifted exponential model, with flat priors on the locations.

For records, Chapter 5, (6), is lambda = G(k) / H and mu = r_1 - epsilon / lambda, where G(k) is a
gamma variable and epsilon a standard exponential one. Any sample has the same posterior, with its
least value for r_1, and with epsilon divided by its `weight`, which is 1 for records.

`fitted` is 1 for each sample that has an estimate, and NaN for the others, whose results it spoils.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from ssr._bayes.beta_mixture import BetaMixture
from ssr._bayes.posterior import GammaPrior, Posterior
from ssr._estimates.shifted_exponential import ShiftedExponential, Summary
from ssr._families.gamma_nakagami import log_gamma_tails
from ssr._numerics import quadrature
from ssr._numerics.arrays import Floats, Ints


class CommonLocation(BetaMixture):
    """Given the location, the model is the plain exponential one."""

    def __init__(
        self, x: Summary, y: Summary, prior: GammaPrior, stack: tuple[int, ...], fitted: Floats
    ) -> None:
        least = np.minimum(x.least, y.least)
        a = x.n + prior.stress[0]
        b = y.n + prior.strength[0]
        super().__init__(np.full_like(least, a), np.full_like(least, b), stack)
        # Chapter 5, (8): the location has the weight w(mu) = H_X^-k_X H_Y^-k_Y, below `least`.
        # This is how far below the least value the location must lie to double each H.
        one = fitted * (x.above(least) + prior.stress[1]) / x.weight
        two = (y.above(least) + prior.strength[1]) / y.weight
        typical, start = 1 / (a / one + b / two), np.log(y.weight * two) - np.log(x.weight * one)

        def given(rows: Ints, s: Floats) -> tuple[Floats, Floats]:
            log_depth = s - np.exp(-s)
            u, v = (np.logaddexp(0, log_depth + np.log(typical / d)[rows]) for d in (one, two))
            return log_depth + np.logaddexp(0, -s) - a * u - b * v, start[rows] + v - u

        reach = 40 / (a + b - 1) + np.log(np.maximum(one, two) / typical)
        self._integrate(given, np.full_like(reach, -3.5), reach)


def _below(u: Floats, shape: float, slope: Floats, up: Floats, down: Floats) -> Floats:
    """Return P(slope G + E / up - E' / down <= u), for gamma G and exponential E and E'."""
    u, slope, up, down = np.broadcast_arrays(u, slope, up, down)
    # Without the gamma term this is an asymmetric Laplace law, with `left` below zero.
    left, damping = up / (up + down), shape * np.log1p(down * slope)
    result = left * np.exp(down * np.minimum(u, 0) - damping)
    some = u > 0
    u, slope, up, down, left, damping = np.array([u, slope, up, down, left, damping])[:, some]
    g, k = np.minimum(u / slope, 1e250), np.full_like(u, shape)
    beyond = np.exp(down * u - damping + log_gamma_tails(k, np.log(g + down * u))[1])
    # E[exp(-up (u - slope G)); G < g], by whichever of two equal forms does not overflow.
    rest, within = g - up * u, np.zeros_like(u)
    far = rest > shape
    within[far] = special.gammainc(shape, rest[far]) * np.exp(
        -(up * u + shape * np.log1p(-up * slope))[far]
    )
    height = np.exp(shape * np.log(g) - g - special.gammaln(shape + 1))
    near = ~far & (height > 0)
    within[near] = height[near] * special.hyp1f1(1, shape + 1, rest[near])
    result[some] = special.gammainc(shape, g) - (1 - left) * within + left * beyond
    return result


class _FreeLocations(Posterior):
    """What the two models with separate locations share.

    With p for stress's share of the total rate, R rises with the gap between the locations times
    that total. Given p, this product is a gamma variable plus the difference of two exponentials.
    """

    def __init__(
        self, x: Summary, y: Summary, stack: tuple[int, ...], shape: float, fitted: Floats
    ) -> None:
        self._stack, self._shape, self._x, self._y = stack, shape, x, y
        self._gap = fitted * (y.least - x.least)

    def _given_share(self, log_odds: Floats, share: Floats, slope: Floats) -> Floats:
        """Return the distribution function of R, given the log odds of p."""
        # If strength starts lower, work with 1 - R, for which the sides change places.
        side = np.where(slope >= 0, 1, -1)
        t, p = side * log_odds, side * share
        first, second = special.expit(p), special.expit(-p)
        low = (special.log_expit(t) - special.log_expit(p)) / second
        high = (special.log_expit(-p) - special.log_expit(-t)) / first
        up = first * np.where(side > 0, self._x.weight, self._y.weight)
        down = second * np.where(side > 0, self._y.weight, self._x.weight)
        u = np.clip(np.where(t <= p, low, high), -1e200, 1e200)
        below = _below(u, self._shape, np.abs(slope), up, down)
        return np.where(side > 0, below, 1 - below)


class CommonScale(_FreeLocations):
    """One rate serves both sides, so p is one half and everything is in closed form."""

    def __init__(
        self, x: Summary, y: Summary, prior: GammaPrior, stack: tuple[int, ...], fitted: Floats
    ) -> None:
        if prior.stress != prior.strength:
            raise ValueError(
                "With common='scale' there is one rate, so the prior's stress and strength must be "
                f"equal, not {prior.stress} and {prior.strength}."
            )
        super().__init__(x, y, stack, x.n + y.n - 2 + prior.stress[0], fitted)
        self._slope = self._gap / (x.excess + y.excess + prior.stress[1])

    def _cdf(self, log_odds: Floats, rows: Ints) -> Floats:
        with np.errstate(all="ignore"):
            return self._given_share(log_odds, np.zeros_like(log_odds), 2 * self._slope[rows])

    def _middle(self) -> tuple[Floats, Floats]:
        return self._shape * self._slope, np.hypot(
            1 / self._x.weight + 1 / self._y.weight, self._shape**0.5 * self._slope
        )

    def _mean(self) -> Floats:
        # Chapter 5, (9): T = (1 + |d| / H)^-k (1/2 + k |d| / (4 (H + |d|))), and the mean of R is
        # 1 - T if d >= 0, and otherwise T. Here `slope` is |d| / H, and `upset` is T. The chapter
        # has records, whose weights `up` and `down` are 1. Those of simple samples are their sizes.
        k, slope, ahead = self._shape, np.abs(self._slope), self._slope >= 0
        up = np.where(ahead, self._x.weight, self._y.weight)
        down = np.where(ahead, self._y.weight, self._x.weight)

        def transform(t: Floats | float) -> Floats:
            return np.exp(-k * np.log1p(t * slope)) * up / (up + t) / (1 + t)

        # Where `down` is 1 the quotient is 0 / 0, and its limit is minus the transform's slope.
        limit = transform(1) * (k * slope / (1 + slope) + 1 / (up + 1) + 1 / 2)
        quotient = (transform(1) - transform(down)) / np.maximum(down - 1, 1)
        upset = transform(1) + np.where(down == 1, limit, quotient)
        return np.where(ahead, 1 - upset, upset)


class NothingCommon(_FreeLocations):
    """The two rates are independent, and p is integrated out."""

    def __init__(
        self, x: Summary, y: Summary, prior: GammaPrior, stack: tuple[int, ...], fitted: Floats
    ) -> None:
        self._a, self._b = x.n - 1 + prior.stress[0], y.n - 1 + prior.strength[0]
        super().__init__(x, y, stack, self._a + self._b, fitted)
        self._totals = fitted * np.array([x.excess + prior.stress[1], y.excess + prior.strength[1]])

    def _cdf(self, log_odds: Floats, rows: Ints) -> Floats:
        a, b, (one, two), gap = self._a, self._b, self._totals[:, rows], self._gap[rows]
        shift = np.log(two) - np.log(one)

        def integrand(at: Ints, noise: Floats) -> Floats:
            share = noise + shift[at]
            slope = gap[at] / (special.expit(share) * one[at] + special.expit(-share) * two[at])
            density = np.exp(a * noise - (a + b) * np.logaddexp(0, noise) - special.betaln(a, b))
            return density * self._given_share(log_odds[at], share, slope)

        low, high = (
            s * special.logit(special.betaincinv(*ab, 1e-13))
            for s, ab in ((1, (a, b)), (-1, (b, a)))
        )
        # The integrand has a kink where p equals the value of R.
        kink = np.clip(log_odds - shift, low, high)
        return quadrature.piecewise(
            integrand, [np.full_like(kink, low), kink, np.full_like(kink, high)]
        )

    def _middle(self) -> tuple[Floats, Floats]:
        (one, two), x, y = self._totals, self._x, self._y
        ratio = np.log(self._a * two) - np.log(self._b * one)
        past = self._gap * np.where(self._gap > 0, self._a / one, self._b / two)
        noise = 1 / x.weight + 1 / y.weight + (1 / self._a + 1 / self._b) ** 0.5
        return ratio + past, np.hypot(noise, past / min(self._a, self._b) ** 0.5)

    def _mean(self) -> Floats:
        # This is the chance that a new stress is below a new strength. Each new value, less its
        # side's least, has two Pareto tails, and the integral runs over the strength's quantiles.
        (one, two), v, w = self._totals, self._x.weight, self._y.weight

        def cdf(value: Floats, shape: float, total: Floats, weight: float) -> Floats:
            tail = np.exp(-shape * np.log1p(np.abs(value) * np.where(value < 0, weight, 1) / total))
            return np.where(value < 0, tail, weight + 1 - weight * tail) / (weight + 1)

        def integrand(at: Ints, u: Floats) -> Floats:
            under = u * (w + 1) < 1
            tail = np.where(under, u * (w + 1), (1 - u) * (w + 1) / w)
            value = np.expm1(-np.log(tail) / self._b) * two[at] * np.where(under, -1 / w, 1)
            return cdf(value + self._gap[at], self._a, one[at], v)

        zero = np.zeros_like(self._gap)
        kinks = np.sort([zero + 1 / (w + 1), cdf(-self._gap, self._b, two, w)], axis=0)
        return quadrature.piecewise(integrand, [zero, *kinks, zero + 1])


def posterior(estimate: ShiftedExponential, prior: GammaPrior) -> Posterior:
    """Return the posterior that suits what the sides share."""
    kinds: dict[str | None, Callable[..., Posterior]] = {
        None: NothingCommon,
        "location": CommonLocation,
        "scale": CommonScale,
    }
    fitted = np.where(np.isnan(estimate.log_odds), np.nan, 1.0)
    with np.errstate(all="ignore"):
        return kinds[estimate.common](*estimate.sides, prior, estimate.stack, fitted)
