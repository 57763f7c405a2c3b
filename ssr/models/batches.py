"""Values that come in batches, under the one-way random-effects model.

On the family's axis, a value is mu + (its batch's offset) + (its own error), and both terms are
normal. R is for a new part from a new batch, whose variance is the sum of the two variances.
The limits come from the generalized pivot of Krishnamoorthy and Mathew. Each side gives draws of
its true distribution, and the limits are quantiles of their R.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy import special

from ssr.data.known import Known
from ssr.data.sample import SIDES, Sample
from ssr.families.base import Parameters, Variable
from ssr.inference import pivots, target
from ssr.inference.interval import Request
from ssr.inference.pair import Options, Pair, pair_for
from ssr.models.base import Estimate, Values
from ssr.models.parametric import Parametric
from ssr.models.refusals import admitted
from ssr.numerics import Floats, Ints, log_sum, shaped
from ssr.systems import Order, System

MODELS = "normal", "lognormal"
_REMEDY = (
    "Use 'normal', 'lognormal' or 'cautious' for that side, with a pair of models if the other "
    "side needs its own. To keep this model, give it one value from each batch."
)


# The deciding part's own error is made of normal pieces with this standard deviation, as a normal
# score. They lie at these scores, and have these weights.
_PIECE, _SCORES = 0.3, np.linspace(-8, 8, 33)
_LOG_WEIGHTS = special.log_softmax(-(_SCORES**2) / 2)


class OneBatch(Variable):
    """The strength that decides for a system whose parts all come from one new batch.

    It is the batch's offset, plus an order statistic of the parts' own errors. Each normal piece
    of that plus the offset is normal too. The parameters are the standard deviations of an error
    and of the offset, then the mean and the centre.
    """

    linear = False

    def __init__(self, order: Order, *, logarithmic: bool) -> None:
        self._order, self.logarithmic = order, logarithmic

    def scored(self) -> None:
        return None

    def _pieces(self, params: Parameters, v: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each piece's log weight, the score of v in it, and its standard deviation."""
        u = _SCORES * np.sqrt(1 - _PIECE**2)
        errors = -special.ndtri_exp(-self._order.cum_hazard_of_one(*special.log_ndtr([u, -u])))
        pieces = np.array([_LOG_WEIGHTS, errors, _PIECE * np.gradient(errors, u)])
        weights, middles, widths = pieces.reshape(3, -1, *[1] * v.ndim)
        spread = np.hypot(params[0] * widths, params[1])
        return weights, (v - params.shift - params[0] * middles) / spread, spread

    def log_density(self, params: Parameters, v: Floats) -> Floats:
        weights, z, spread = self._pieces(params, v)
        return log_sum(weights - z**2 / 2 - np.log(spread * np.sqrt(2 * np.pi)))

    def log_tail(self, params: Parameters, v: Floats, *, upper: bool) -> Floats:
        weights, z, _ = self._pieces(params, v)
        return log_sum(weights + special.log_ndtr(-z if upper else z))

    def middle(self, params: Parameters) -> tuple[Floats, Floats]:
        _, z, spread = (part[_SCORES.size // 2] for part in self._pieces(params, params.shift))
        width = np.hypot(np.sqrt(np.abs(spread**2 - params[1] ** 2)) / _PIECE, params[1])
        return params.shift - z * spread, width


@dataclass(frozen=True)
class Batches:
    """The summaries of one side, with a column for each sample of the stack."""

    sizes: Ints
    #: The mean of each batch.
    means: Floats
    #: The sum of the squares of the values about their own batch's mean.
    within: Floats
    #: The logarithm of the factor that turns a density on the axis into one of the measurements.
    log_jacobian: Floats | float
    #: A mean and two variances.
    n_parameters = 3

    @staticmethod
    def from_sample(sample: Sample, stack: tuple[int, ...], logarithmic: bool) -> "Batches":
        """Summarise a sample on its family's axis."""
        batch, values = np.asarray(sample.batch), sample._rows(stack, slice(None)).values.T
        values = np.log(values) if logarithmic else values
        sizes = np.bincount(batch)
        totals = np.zeros((sizes.size, values.shape[1]))
        np.add.at(totals, batch, values - values[0])
        means = values[0] + totals / sizes[:, None]
        within = ((values - means[batch]) ** 2).sum(0)
        return Batches(sizes, means, within, -values.sum(0) if logarithmic else 0.0)

    @property
    def between(self) -> Floats:
        """The sum of the squares of the batch means about their plain mean."""
        return self.means.var(0) * self.sizes.size

    @property
    def freedom(self) -> tuple[int, int]:
        """The degrees of freedom of `between` and of `within`."""
        return self.sizes.size - 1, int(self.sizes.sum()) - self.sizes.size

    @property
    def h(self) -> float:
        """The share of the variance within a batch that an average batch mean keeps."""
        return float(np.mean(1 / self.sizes))

    def variances(self) -> tuple[Floats, Floats]:
        """Return the estimated variances of a batch's offset and of a value's own error."""
        own = self.within / self.freedom[1]
        return np.maximum(self.between / self.freedom[0] - self.h * own, 0), own

    @property
    def side_params(self) -> list[Parameters]:
        """The distribution of a new value from a new batch."""
        total = np.add(*self.variances())
        shape = 1 / np.sqrt(np.where(total > 0, total, np.nan))
        return [Parameters(shape, np.zeros_like(shape), self.means.mean(0))]

    def draws(self, row: int, count: int, seed: int, place: int) -> tuple[Parameters, Floats]:
        """Draw the true distribution, and the part of its variance that lies between batches."""
        rng = np.random.default_rng([seed, place])
        # With k batches and N values, B = between / chi2(k - 1) and W = within / chi2(N - k).
        # Chapter 10, (5): mu = (mean of the means) - Z sqrt(B / k), and sigma^2 = B + (1 - h) W.
        b = self.between[row] / rng.chisquare(self.freedom[0], count)
        w = self.within[row] / rng.chisquare(self.freedom[1], count)
        error = rng.standard_normal(count) * np.sqrt(b / self.sizes.size)
        sigma = np.sqrt(b + (1 - self.h) * w)
        params = Parameters(1 / sigma, -error / sigma, np.full(count, self.means[:, row].mean()))
        return params, np.maximum(b - self.h * w, 0)

    def log_likelihood(self) -> Floats:
        """Return the log-likelihood at the estimates."""
        (offset, own), sizes, freedom = self.variances(), self.sizes[:, None], self.freedom[1]
        of_means = offset + own / sizes
        with np.errstate(all="ignore"):
            apart = (self.means - self.means.mean(0)) ** 2 / of_means + np.log(sizes * of_means)
            inside = freedom * (1 + np.log(own))
        return self.log_jacobian - (apart.sum(0) + inside + sizes.sum() * np.log(2 * np.pi)) / 2


def _check(options: Options, samples: tuple[Sample, ...]) -> Any:
    """Return the model of each measured side, or raise an error if one cannot take its batches."""
    pair = isinstance(options.model, tuple) and len(options.model) == len(samples)
    models = options.model if pair else (options.model,) * len(samples)
    for side, sample, model in zip(options.measured, samples, models, strict=True):
        if sample.scheme == "batched" and model not in MODELS:
            raise ValueError(
                f"model={model!r} is not offered for batched data, such as {side}, because it "
                f"takes the values as independent. {_REMEDY}"
            )
    if (options.common, options.shape, options.method) != (None, None, "ml"):
        raise ValueError("common, shape and method are not offered with batches. Leave them out.")
    return models


class Batched(Estimate):
    """At least one side comes in batches. The other is known, or is fitted by itself."""

    def __init__(
        self, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        models = _check(options, samples)
        self.options, self.stack, self.pair = options, stack, pair_for(options)
        self.sides: list[Batches | Parametric] = []
        self._alone: list[Parametric] = []
        self._offset: Floats = np.zeros(1)
        kept = []
        for place, (name, sample) in enumerate(zip(options.measured, samples, strict=True)):
            family = self.pair.families[place]
            kept.append(admitted(name, sample, family, "ml"))
            if sample.scheme == "batched":
                self.sides.append(lots := Batches.from_sample(sample, stack, family.logarithmic))
                self._offset = lots.variances()[0]
            else:
                alone = Options(models[place], known=Known(SIDES[1 - place], 1.0))
                self._alone.append(Parametric.from_samples(alone, (sample,), stack))
                self.sides += self._alone
        self.samples, self.name = tuple(kept), f"{self.pair.name}, in batches"
        self.side_params = [side.side_params[0] for side in self.sides]
        self.n_parameters = sum(side.n_parameters for side in self.sides)

    def readings(
        self, side_params: list[Parameters], offset: Floats
    ) -> list[tuple[Pair, list[Parameters]]]:
        """Return the model of a system from many batches, and of one from a single batch.

        Parts from one batch tend to fail together, which helps a chain and takes from a spare
        part's worth. `offset` is the variance of a batch's offset, if the strength has batches.
        """
        pair, system = self.pair, self.options.system
        last = self.options.measured[-1], self.samples[-1].scheme
        if last != ("strength", "batched") or not system.label("strength"):
            return [(pair, side_params)]
        one = OneBatch(system.order("strength"), logarithmic=pair.families[-1].logarithmic)
        families: Any = (*pair.families[:-1], one)
        shape, shift, centre = side_params[-1]
        own = np.sqrt(np.maximum(shape**-2.0 - offset, 0))
        together = [*side_params[:-1], Parameters(own, np.sqrt(offset), shift / shape, centre)]
        alone = replace(pair, families=families, system=System(system.n_loads))
        return [(pair, side_params), (alone, together)]

    @cached_property
    def log_odds(self) -> Floats:
        readings = self.readings(self.side_params, self._offset)
        return np.min([target.of_params(*each) for each in readings], 0)

    @property
    def parts(self) -> list[Parametric]:
        return self._alone

    def draws(self, row: int, count: int, seed: int, place: int) -> tuple[Parameters, Floats]:
        """Draw as `Batches` does, for a fit of one side."""
        return self.sides[0].draws(row, count, seed, place)

    def _pivotal(self, request: Request) -> Floats:
        count, seed = request.draws(100_000 if self.pair.tied else 10_000), request.seed()
        found: Floats = np.full((request.probabilities.size, self.log_odds.size), np.nan)
        for row in np.flatnonzero(self.fitted).tolist():
            drawn = [side.draws(row, count, seed, i) for i, side in enumerate(self.sides)]
            readings = self.readings([params for params, _ in drawn], drawn[-1][1])
            each = [pivots.quantiles(*reading, request)[:, None] for reading in readings]
            found[:, [row]] = request.widest(each[0], each[-1])
        return found

    methods: ClassVar = {"pivotal": _pivotal}

    def obstacle(self, method: str) -> str | None:
        return next((side.obstacle(method) for side in self.parts if side.irregular), None)

    def parameter_obstacle(self) -> str | None:
        return self.obstacle("pivotal")

    def parameter_draws(self, row: int, count: int, seed: int) -> Values:
        sides = enumerate(zip(self.pair.families, self.sides, strict=True))
        return [f.named(side.draws(row, count, seed, i)[0]) for i, (f, side) in sides]

    def log_likelihood(self) -> Floats:
        return np.sum([side.log_likelihood() for side in self.sides], axis=0)

    @property
    def parameters(self) -> Values:
        with np.errstate(all="ignore"):
            return [f.named(c) for f, c in zip(self.pair.families, self.side_params, strict=True)]

    def distribution(self, side: int) -> Any:
        params = Parameters(*(shaped(part, self.stack) for part in self.side_params[side]))
        return self.pair.families[side].distribution(params)

    def failures(self) -> tuple[int, str]:
        for name, side, params in zip(
            self.options.measured, self.sides, self.side_params, strict=True
        ):
            if np.isnan(params.shape + params.shift).any():
                reason = f"Every value of {name} is the same, so its spread has no estimate."
                if any(side is part for part in self.parts):
                    unfailed = f"No unit of {name} failed, and batches cannot be set against that."
                    reason = self.parts[0].failures()[1] or unfailed
                return int(np.isnan(self.log_odds).sum()), reason
        return 0, ""
