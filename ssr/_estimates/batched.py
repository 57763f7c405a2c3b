"""Values that come in batches, under the one-way random-effects model.

On the family's axis, a value is mu + (its batch's offset) + (its own error), and both terms are
normal. R is for a new part from a new batch, whose variance is the sum of the two variances.
"""

import dataclasses
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ssr._data.known import Known
from ssr._data.sample import SIDES, Sample
from ssr._estimates import parametric
from ssr._estimates.estimate import Estimate, Options
from ssr._estimates.parametric import Parametric, admitted
from ssr._families.variable import Curve, Variable
from ssr._likelihood import target
from ssr._likelihood.pair import Pair
from ssr._numerics.arrays import Floats, Ints, shaped
from ssr._numerics.order import Order, System
from ssr._numerics.quadrature import log_sum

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
    of that plus the offset is normal too. A curve holds the two standard deviations, of an error
    and of the offset, then the mean and the centre.
    """

    linear = False

    def __init__(self, order: Order, *, logarithmic: bool) -> None:
        self._order, self.logarithmic = order, logarithmic

    def scored(self) -> None:
        return None

    def _pieces(self, curve: Curve, v: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each piece's log weight, the score of v in it, and its standard deviation."""
        u = _SCORES * np.sqrt(1 - _PIECE**2)
        errors = -special.ndtri_exp(-self._order.hazard_of_one(*special.log_ndtr([u, -u])))
        pieces = np.array([_LOG_WEIGHTS, errors, _PIECE * np.gradient(errors, u)])
        weights, middles, widths = pieces.reshape(3, -1, *[1] * v.ndim)
        spread = np.hypot(curve[0] * widths, curve[1])
        return weights, (v - curve.shift - curve[0] * middles) / spread, spread

    def log_density(self, curve: Curve, v: Floats) -> Floats:
        weights, z, spread = self._pieces(curve, v)
        return log_sum(weights - z**2 / 2 - np.log(spread * np.sqrt(2 * np.pi)))

    def log_tail(self, curve: Curve, v: Floats, *, upper: bool) -> Floats:
        weights, z, _ = self._pieces(curve, v)
        return log_sum(weights + special.log_ndtr(-z if upper else z))

    def middle(self, curve: Curve) -> tuple[Floats, Floats]:
        _, z, spread = (part[_SCORES.size // 2] for part in self._pieces(curve, curve.shift))
        width = np.hypot(np.sqrt(np.abs(spread**2 - curve[1] ** 2)) / _PIECE, curve[1])
        return curve.shift - z * spread, width


class Batches(NamedTuple):
    """The summaries of one side, with a column for each sample of the stack."""

    sizes: Ints
    #: The mean of each batch.
    means: Floats
    #: The sum of the squares of the values about their own batch's mean.
    within: Floats
    #: The logarithm of the factor that turns a density on the axis into one of the measurements.
    log_jacobian: Floats | float

    @staticmethod
    def from_sample(sample: Sample, stack: tuple[int, ...], *, logarithmic: bool) -> "Batches":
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

    def curve(self) -> Curve:
        """Return the distribution of a new value from a new batch."""
        total = np.add(*self.variances())
        shape = 1 / np.sqrt(np.where(total > 0, total, np.nan))
        return Curve(shape, np.zeros_like(shape), self.means.mean(0))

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

    irregular = "the values of a batch are not independent"

    def __init__(
        self, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        models = _check(options, samples)
        self.options, self.stack, self.pair = options, stack, parametric.pair_for(options)
        self.sides: list[Batches | Parametric] = []
        kept = []
        for place, (name, sample) in enumerate(zip(options.measured, samples, strict=True)):
            family = self.pair.families[place]
            kept.append(admitted(name, sample, family, "ml"))
            if sample.scheme == "batched":
                self.sides.append(
                    Batches.from_sample(sample, stack, logarithmic=family.logarithmic)
                )
            else:
                alone = Options(models[place], known=Known(SIDES[1 - place], 1.0))
                self.sides.append(Parametric.from_samples(alone, (sample,), stack))
        self.samples, self.name = tuple(kept), f"{self.pair.name}, in batches"
        self.curves = [s.curve() if isinstance(s, Batches) else s.curves[0] for s in self.sides]
        # A batched side has a mean and two variances.
        self.n_parameters = sum(3 if isinstance(s, Batches) else s.n_parameters for s in self.sides)

    def readings(self, curves: list[Curve], offset: Floats) -> list[tuple[Pair, list[Curve]]]:
        """Return the model of a system from many batches, and of one from a single batch.

        Parts from one batch tend to fail together, which helps a chain and takes from a spare
        part's worth. `offset` is the variance of a batch's offset, if the strength has batches.
        """
        pair, system = self.pair, self.options.system
        last = self.options.measured[-1], self.samples[-1].scheme
        if last != ("strength", "batched") or not system.label("strength"):
            return [(pair, curves)]
        one = OneBatch(system.order("strength"), logarithmic=pair.families[-1].logarithmic)
        families: Any = (*pair.families[:-1], one)
        shape, shift, centre = curves[-1]
        own = np.sqrt(np.maximum(shape**-2.0 - offset, 0))
        together = [*curves[:-1], Curve(own, np.sqrt(offset), shift / shape, centre)]
        alone = dataclasses.replace(pair, families=families, system=System(system.n_loads))
        return [(pair, curves), (alone, together)]

    @cached_property
    def log_odds(self) -> Floats:
        last = self.sides[-1]
        offset = last.variances()[0] if isinstance(last, Batches) else np.zeros(1)
        return np.min([target.of_curves(*each) for each in self.readings(self.curves, offset)], 0)

    def standard_error(self) -> Floats:
        raise ValueError(
            "This fit has no standard error, because batches are usually too few for one to mean "
            "much. Use confidence_interval."
        )

    def log_likelihood(self) -> Floats:
        return np.sum([side.log_likelihood() for side in self.sides], axis=0)

    @property
    def parameters(self) -> list[dict[str, Floats]]:
        with np.errstate(all="ignore"):
            return [f.parameters(c) for f, c in zip(self.pair.families, self.curves, strict=True)]

    def distribution(self, side: int) -> Any:
        curve = Curve(*(shaped(part, self.stack) for part in self.curves[side]))
        return self.pair.families[side].distribution(curve)

    def failures(self) -> tuple[int, str]:
        for name, side, curve in zip(self.options.measured, self.sides, self.curves, strict=True):
            if np.isnan(curve.shape + curve.shift).any():
                reason = f"Every value of {name} is the same, so its spread has no estimate."
                if isinstance(side, Parametric):
                    unfailed = f"No unit of {name} failed, and batches cannot be set against that."
                    reason = side.failures()[1] or unfailed
                return int(np.isnan(self.log_odds).sum()), reason
        return 0, ""
