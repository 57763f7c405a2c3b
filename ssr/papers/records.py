"""Chapter 5: the shifted exponential model for records, with its three posteriors.

Above its location, 1 - F = exp(-(x - location) / scale). In the book's one likelihood, with a = 0,
a sample adds ``-count log(scale) - sum((e + b) (x - location)) / scale``. So four numbers say all
that a sample has to say, whether it is made of records or is simple. Other families take records
through their exponents alone, which `Records` in `data/schemes.py` gives.
"""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import special

from ssr import arguments, numerics
from ssr.data import schemes
from ssr.data.known import scipy_stats
from ssr.data.sample import SIDES, Sample, check_scheme
from ssr.families.gamma import log_gamma_tails
from ssr.inference.interval import Request
from ssr.inference.pair import Options
from ssr.models.base import Estimate, Values, repeated
from ssr.numerics import Floats, Ints, shaped
from ssr.papers.posterior import BetaMixture, GammaPrior, Posterior
from ssr.systems import SINGLE

NAME = "shifted_exponential"


class Summary(NamedTuple):
    """The sufficient statistics of a stack of samples."""

    n: int
    #: The sum of the exponents e + b: the count for a simple sample, and 1 for records.
    weight: float
    least: Floats
    #: The weighted sum of the distances above the least value.
    excess: Floats

    @staticmethod
    def from_sample(sample: Sample, stack: tuple[int, ...]) -> "Summary":
        """Summarise a sample, repeated as need be to fill a stack of the given shape."""
        values, b = sample.values, schemes.scheme_of(sample).exponents()[2]
        weights = np.ones(values.shape[-1]) + (0 if b is None else b)
        least = values.min(-1)
        excess = ((values - least[..., None]) * weights).sum(-1)
        filled = (np.broadcast_to(array, stack).astype(float).ravel() for array in (least, excess))
        return Summary(weights.size, float(weights.sum()), *filled)

    def above(self, location: Floats) -> Floats:
        """Return the weighted sum of the distances above a location."""
        return self.excess + self.weight * (self.least - location)


def _estimate(x: Summary, y: Summary, common: str | None) -> Floats:
    """Return the location and scale of each side, with shape (2, 2, stack)."""
    locations = np.array([x.least, y.least])
    if common == "location":
        locations[:] = locations.min(0)
    totals = np.array([x.above(locations[0]), y.above(locations[1])])
    counts = [[x.n], [y.n]]
    scales = totals / counts
    if common == "scale":
        scales[:] = totals.sum(0) / np.sum(counts)
    return np.where((scales > 0).all(0), np.stack([locations, scales], axis=1), np.nan)


class ShiftedExponential(Estimate):
    """The estimates are in closed form."""

    def __init__(
        self, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        options.refuse_shape_and_method()
        if options.known or options.system != SINGLE:
            raise ValueError(
                f"{NAME} is not offered with a known side, or with n_loads or n_parts. Use another "
                "model, such as 'weibull'."
            )
        self.options = options
        self.common = common = options.common
        if common not in (None, "location", "scale"):
            raise ValueError(
                f"common={common!r} is not offered for {NAME}. Use 'location', 'scale' or None."
            )
        offered = "simple", "records"
        remedy = f"It takes {arguments.listed(offered)} samples."
        for name, sample in zip(SIDES, samples, strict=True):
            check_scheme(name, sample, offered, NAME, remedy)
        self.name, self.n_parameters = (f"{NAME}, common {common}", 3) if common else (NAME, 4)
        self.samples, self.stack = samples, stack
        self.sides = Summary.from_sample(samples[0], stack), Summary.from_sample(samples[1], stack)
        self._found = _estimate(*self.sides, common)
        self._found[..., repeated(samples, stack).rows] = np.nan

    @property
    def log_odds(self) -> Floats:
        (x, x_scale), (y, y_scale) = self._found
        # Chapter 5, (3): if D = mu_Y - mu_X is not negative, R = 1 - (1 - p) exp(-lambda_X D).
        # The side that starts lower must first get past the other's start, and then outlast it.
        with np.errstate(invalid="ignore", over="ignore"):
            side = np.where(y >= x, 1, -1)
            past = np.abs(y - x) / np.where(y >= x, x_scale, y_scale)
            log = special.log_expit(side * (np.log(x_scale) - np.log(y_scale))) - past
            return side * (np.log(-np.expm1(log)) - log)

    def posterior(self, prior: GammaPrior) -> Posterior:
        kinds = {None: NothingCommon, "location": CommonLocation, "scale": CommonScale}
        kind: Callable[..., Posterior] = kinds[self.common]
        with np.errstate(all="ignore"):
            return kind(*self.sides, prior, self.stack, np.where(self.fitted, 1.0, np.nan))

    def _credible(self, request: Request) -> Floats:
        return self.posterior(GammaPrior())._quantiles(request.probabilities)

    # With separate locations, the default posterior is the distribution of the generalized pivot.
    methods: ClassVar = {"pivotal": _credible, "bayes": _credible}

    @property
    def defaults(self) -> tuple[str, ...]:
        return ("bayes",) if self.common == "location" else ("pivotal",)

    def obstacle(self, method: str) -> str | None:
        return None if method in self.defaults else "a common location has no pivot"

    def parameter_obstacle(self) -> str | None:
        reason = self.obstacle("pivotal")
        return reason and f"{reason}. Fit the sides with separate locations"

    def parameter_draws(self, row: int, count: int, seed: int) -> Values:
        # The excess over the scale is gamma with shape n - 1. The distance of the least value from
        # the location, times the weight and over the scale, is an independent standard exponential.
        rng, found = np.random.default_rng(seed), []
        for group in [self.sides] if self.common else [[side] for side in self.sides]:
            shape = sum(side.n - 1 for side in group)
            scale = sum(side.excess[row] for side in group) / rng.standard_gamma(shape, count)
            for side in group:
                gap = scale * rng.standard_exponential(count) / side.weight
                found.append({"location": side.least[row] - gap, "scale": scale})
        return found

    def log_likelihood(self) -> Floats:
        counts = np.array([[side.n] for side in self.sides])
        return -(counts * (np.log(self._found[:, 1]) + 1)).sum(0)

    @property
    def parameters(self) -> Values:
        return [{"location": location, "scale": scale} for location, scale in self._found]

    def distribution(self, side: int) -> Any:
        return scipy_stats().expon(*(shaped(part, self.stack) for part in self._found[side]))

    def failures(self) -> tuple[int, str]:
        failed = np.flatnonzero(np.isnan(self._found[0, 0]))
        if not failed.size:
            return 0, ""
        if (alike := repeated(self.samples, self.stack)).rows[failed[0]]:
            return failed.size, alike.reason
        flat = [i for i, side in enumerate(self.sides) if not side.excess[failed[0]] > 0]
        unit = schemes.scheme_of(self.samples[flat[0]]).noun
        needs = {
            None: f"at least 2 {unit} on each side",
            "location": f"at least 2 {unit} on the side that holds the lowest value",
            "scale": f"at least 2 {unit} on one side, and so 3 in all",
        }[self.common]
        who = " and ".join(SIDES[i] for i in flat)
        return failed.size, f"The model {self.name} needs {needs}, but there is only 1 in {who}."


# Posteriors of R for the shifted exponential model, with flat priors on the locations.
#
# For records, Chapter 5, (6), is lambda = G(k) / H and mu = r_1 - epsilon / lambda, where G(k) is a
# gamma variable and epsilon a standard exponential one. Any sample has the same posterior, with its
# least value for r_1, and with epsilon divided by its `weight`, which is 1 for records.
#
# `fitted` is 1 for each sample that has an estimate, and NaN for the others, whose results it
# spoils.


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
        return numerics.piecewise(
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
        return numerics.piecewise(integrand, [zero, *kinks, zero + 1])
