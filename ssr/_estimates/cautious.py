"""The cautious model: every family that remains plausible for each side.

Each side is fitted by itself under each family. A family is kept if its AIC is within `WITHIN` of
that side's best. The limit distribution of the side's dangerous tail is kept whatever its AIC,
because the bulk of a sample can reject a family whose tail is still the safer guess.

Only the normal and the lognormal can allow for batches. The other families are still tried on such
a side, with its values taken as independent, or else giving the batches could raise the bound.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ssr._data.known import Known
from ssr._data.sample import SIDES, Sample
from ssr._estimates.estimate import Estimate, Options
from ssr._numerics.arguments import NotPositiveError
from ssr._numerics.arrays import Floats, Ints

NAME, WITHIN = "cautious", 6.0
#: The first of each side's families is the one that is always kept.
FAMILIES = {
    "stress": ("gumbel", "weibull", "normal", "lognormal", "inverse_weibull", "loglogistic"),
    "strength": ("weibull", "normal", "lognormal", "loglogistic"),
}
_WITH_BATCHES = {"stress": ("lognormal", "normal"), "strength": ("normal", "lognormal")}

#: Fits a model that is not the cautious one.
Fitter = Callable[[Options, tuple[Sample, ...], tuple[int, ...]], Estimate]
#: A model for each measured side.
Models = tuple[Any, ...]


def is_named(model: Any) -> bool:
    """Say whether a user's model is the cautious one, for either side."""
    return NAME in (model if isinstance(model, tuple) else (model,))


def as_argument(models: Models) -> Any:
    """Return the `model` that a user would pass to `fit` for these."""
    return models[0] if models[0] == models[-1] else models


def _check(options: Options) -> None:
    if (options.common, options.shape, options.method) != (None, None, "ml"):
        raise ValueError(
            f"model={NAME!r} gives each side its own family and shape, so it takes no common, "
            "shape or method. Leave them out, or name a model such as 'weibull'."
        )
    if isinstance(options.model, tuple) and len(options.model) != len(options.measured):
        raise ValueError(f"Give model={NAME!r} alone, or one model for each measured side.")
    for model in options.model if isinstance(options.model, tuple) else ():
        if model in ("nonparametric", "shifted_exponential"):
            raise ValueError(f"{model!r} must serve both sides. Choose another model for this one.")


def _in_order(aic: dict[Any, Floats]) -> dict[Any, Floats]:
    """Return the families that a single sample has kept, with the best first."""
    kept = (item for item in aic.items() if not np.isnan(item[1][0]))
    return dict(sorted(kept, key=lambda item: item[1][0]))


class Cautious(Estimate):
    """The plausible families. The estimate is that of the pair with the least AIC."""

    irregular = None

    def __init__(
        self, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...], fitter: Fitter
    ) -> None:
        _check(options)
        self.options, self.samples, self.stack, self._fitter = options, samples, stack, fitter
        # The best pair may take the samples without their ranks, which the others still need.
        self._given = samples
        self._rows, self._reason = np.arange(math.prod(stack)), ""
        places = range(len(samples))
        #: For each measured side, the samples with a value that only some families can take.
        self.not_positive = np.zeros((len(samples), self._rows.size), dtype=bool)
        #: For each measured side, the AIC of each family, which is NaN where it is not kept.
        self.plausible = [self._plausible_among(place, self._families(place)) for place in places]
        self._pooled = [self._plausible_without_batches(place) for place in places]
        if not stack:
            self.plausible = [_in_order(aic) or aic for aic in self.plausible]
        best = [np.nan_to_num([*aic.values()], nan=np.inf).argmin(0) for aic in self.plausible]
        self._best: list[tuple[Ints, Estimate]] = []
        for models, rows in self.pairs():
            for model, aic, chosen in zip(models, self.plausible, best, strict=True):
                rows = rows[chosen[rows] == [*aic, model].index(model)]
            if rows.size:
                self._best.append((rows, self.member(models, rows)))
        self.n_parameters = self._best[0][1].n_parameters if self._best else 0
        if self._best and not stack:
            self.samples = self._best[0][1].samples
        self.name = NAME if stack else self._described()

    def _model(self, place: int) -> Any:
        model = self.options.model
        return model[place] if isinstance(model, tuple) else model

    def _families(self, place: int) -> Models:
        if self._model(place) != NAME:
            return (self._model(place),)
        batched = self._given[place].scheme == "batched"
        return (_WITH_BATCHES if batched else FAMILIES)[self.options.measured[place]]

    def _aic(self, place: int, model: Any, rows: Ints, pooled: bool) -> Floats:
        """Return the AIC of one side alone, with NaN where the family cannot take the data."""
        # A side's likelihood does not depend on the other side, so any fixed value will do for it.
        other = self.options.known or Known(SIDES[1 - place], 1.0)
        options = self.options._replace(model=model, known=other)
        try:
            alone = self._fitter(options, (self._part(place, rows, pooled),), (rows.size,))
        except NotPositiveError as error:
            if rows.size > 1:
                halves = np.array_split(rows, 2)
                return np.concatenate([self._aic(place, model, half, pooled) for half in halves])
            self.not_positive[place, rows] = True
            self._reason = self._reason or str(error)
            return np.full(1, np.nan)
        self._reason = self._reason or alone.failures()[1]
        return 2 * alone.n_parameters - 2 * alone.log_likelihood()

    def _plausible_among(
        self, place: int, models: Models, *, pooled: bool = False
    ) -> dict[Any, Floats]:
        found = {model: self._aic(place, model, self._rows, pooled) for model in models}
        limit = np.fmin.reduce([*found.values()]) + WITHIN
        return {
            model: aic if model == next(iter(found)) else np.where(aic <= limit, aic, np.nan)
            for model, aic in found.items()
        }

    def _plausible_without_batches(self, place: int) -> dict[Any, Floats]:
        """Return the families that cannot take a side's batches, and are plausible without them."""
        if self._given[place].scheme != "batched" or self._model(place) != NAME:
            return {}
        kept = self._plausible_among(place, FAMILIES[self.options.measured[place]], pooled=True)
        return {model: aic for model, aic in kept.items() if model not in self._families(place)}

    def _part(self, place: int, rows: Ints | None, pooled: bool) -> Sample:
        sample = self._given[place] if rows is None else self._given[place]._rows(self.stack, rows)
        return Sample(sample.values) if pooled else sample

    def _described(self) -> str:
        """Name the families that a single fit has kept, with the best of each side first."""
        parts = []
        sides = zip(self.options.measured, self._pooled, self.plausible, strict=True)
        for side, pooled, aic in sides:
            parts.append(f"{side}: {', '.join(getattr(m, 'name', m) for m in aic)}")
            if pooled:
                parts[-1] += " in batches, and the other families as if independent"
        return f"{NAME} ({'; '.join(parts)})"

    def families(self, place: int) -> dict[Any, Sample]:
        """Return each family that one side of a single fit keeps, with the sample that it takes."""
        kept = self.plausible[place] | self._pooled[place]
        usable = (model for model, aic in kept.items() if not np.isnan(aic[0]))
        return {model: self._part(place, None, model in self._pooled[place]) for model in usable}

    def pairs(self) -> Iterator[tuple[Models, Ints]]:
        """Yield each choice of a family for every side, with the samples that keep it."""
        kept = [own | more for own, more in zip(self.plausible, self._pooled, strict=True)]
        for models in itertools.product(*kept):
            total = sum(aic[model] for model, aic in zip(models, kept, strict=True))
            if (rows := np.flatnonzero(~np.isnan(total))).size:
                yield models, rows

    def member(self, models: Models, rows: Ints) -> Estimate:
        """Fit one choice of families to some samples of the stack."""
        options = self.options._replace(model=as_argument(models))
        parts = tuple(
            self._part(place, rows if self.stack else None, model in self._pooled[place])
            for place, model in enumerate(models)
        )
        return self._fitter(options, parts, (rows.size,) if self.stack else ())

    def _of_best(self, value: Callable[[Estimate], Any]) -> Floats:
        found = np.full(self._rows.size, np.nan)
        for rows, best in self._best:
            found[rows] = value(best)
        return found

    @property
    def log_odds(self) -> Floats:
        return self._of_best(lambda best: best.log_odds)

    def standard_error(self) -> Floats:
        raise ValueError(
            "This fit has no standard error, because that of any one model would leave out the "
            "doubt about the family. Use confidence_interval."
        )

    def log_likelihood(self) -> Floats:
        return self._of_best(lambda best: best.log_likelihood())

    @property
    def parameters(self) -> list[dict[str, Floats]]:
        found: list[dict[str, Floats]] = [{} for _ in self.samples]
        for rows, best in self._best:
            for side, own in zip(found, best.parameters, strict=True):
                for name, values in own.items():
                    side.setdefault(name, np.full(self._rows.size, np.nan))[rows] = values
        return found

    def distribution(self, side: int) -> Any:
        if self.stack:
            raise ValueError(
                "The samples of a cautious stack need not share a family, so they have no one "
                "distribution. Fit one sample at a time, or name a model."
            )
        return self._best[0][1].distribution(side)

    def failures(self) -> tuple[int, str]:
        return self._rows.size - sum(rows.size for rows, _ in self._best), self._reason
