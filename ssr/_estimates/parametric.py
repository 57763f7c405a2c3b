"""A pair of families, fitted."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import special

from ssr._data import schemes
from ssr._data.sample import SIDES, Sample, check_scheme, survived_zero, without_survivors_of_zero
from ssr._estimates import pairing
from ssr._estimates.estimate import Estimate, Options
from ssr._families.family import Curve, Family
from ssr._likelihood import target
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.pair import Pair
from ssr._numerics import arguments
from ssr._numerics.arrays import Floats, shaped


def _admitted(name: str, sample: Sample, family: Family, method: str) -> Sample:
    """Return the sample as the family will take it, or raise an error if it will not."""
    if family.logarithmic and sample.values.min() <= 0:
        model = f"the {family.name} model"
        arguments.positive(name, sample.values, model, exempt=survived_zero(sample))
        sample = without_survivors_of_zero(sample)
    if method == "mml":
        check_scheme(name, sample, ("simple", "ranked"), "method='mml'", "Use 'ml'.")
    if reason := family.refuses.get(sample.scheme):
        raise ValueError(
            f"{family.name} is not offered for {sample.scheme} data, such as {name}, because "
            f"{reason}. Choose another model."
        )
    return sample


class Parametric(Estimate):
    """An estimate by maximum likelihood, or by its modified form."""

    def __init__(self, pair: Pair, samples: tuple[Sample, Sample], batch: tuple[int, ...]) -> None:
        self.pair, self.samples, self.batch = pair, samples, batch
        self.name, self.n_parameters, self.irregular = pair.name, len(pair.free), pair.irregular
        self.likelihood = Likelihood.of(pair, samples, batch)
        #: The free parameters, with the batch flattened into the last axis.
        self.theta = self.likelihood.maximize()
        #: The fitted distributions.
        self.curves = self.likelihood.curves(self.theta)

    @classmethod
    def of(cls, options: Options, samples: tuple[Sample, Sample], batch: tuple[int, ...]) -> Self:
        """Check a user's model and samples, and fit them."""
        pair = pairing.pair(options)
        x, y = (
            _admitted(name, sample, family, pair.method)
            for name, sample, family in zip(SIDES, samples, pair.families, strict=True)
        )
        return cls(pair, (x, y), batch)

    @property
    def weak_pivot(self) -> Family | None:
        """A family whose pivot is too rough for its sample, if there is one."""
        sides = zip(self.pair.families, self.pair.shapes, self.samples, strict=True)
        weak = (f for f, shape, sample in sides if shape is None and sample.scheme in f.weak_pivot)
        return next(weak, None)

    @cached_property
    def log_odds(self) -> Floats:
        return target.of_curves(self.pair, *self.curves)

    @cached_property
    def log_odds_se(self) -> Floats:
        """The standard error of the log odds."""
        return target.standard_error(self.likelihood, self.theta)

    def critical_values(self, probabilities: Floats) -> Floats:
        """Return the quantiles of a large-sample statistic, with shape (probabilities, batch)."""
        return np.tile(special.ndtri(probabilities)[:, None], self.likelihood.size)

    def standard_error(self) -> Floats:
        if self.irregular:
            raise ValueError(
                f"This fit has no standard error: {self.irregular}. Use confidence_interval."
            )
        return special.expit(self.log_odds) * special.expit(-self.log_odds) * self.log_odds_se

    def log_likelihood(self) -> Floats:
        return self.likelihood.log_likelihood(self.theta)

    @cached_property
    def parameters(self) -> list[dict[str, Floats]]:
        sides = zip(self.pair.families, self.curves, strict=True)
        with np.errstate(all="ignore"):
            return [family.parameters(curve) for family, curve in sides]

    def distribution(self, side: int) -> Any:
        curve = Curve(*(shaped(part, self.batch) for part in self.curves[side]))
        with np.errstate(all="ignore"):
            return self.pair.families[side].distribution(curve)

    def failures(self) -> tuple[int, str]:
        failed = np.isnan(self.theta[0]).nonzero()[0]
        return failed.size, self._why_none(self.likelihood.take(failed[:1])) if failed.size else ""

    def _why_none(self, one: Likelihood) -> str:
        """Say why one sample of the batch has no estimate."""
        pair, flat = self.pair, {}
        for i, (name, data) in enumerate(zip(SIDES, one.sides, strict=True)):
            pair.families[i].check(name, data, pair.shapes[i])
            if not np.all(data.failures):
                return (
                    f"{name} has no failure: every value is censored, so the likelihood rises for "
                    "ever as the distribution moves up. At least one failure is needed."
                )
            if pair.shapes[i] is None and not data.varied.all():
                flat[name] = self.samples[i]
        # A common shape can come from either side.
        if len(flat) == 2 or (flat and not pair.common):
            return self._too_alike(flat)
        hints = [hint for hint in dict.fromkeys(f.hint for f in pair.families) if hint]
        return " ".join(
            [
                "The search found no maximum at a finite, positive shape: the likelihood may keep "
                "rising as the shape runs towards 0 or infinity.",
                *hints,
                "Give shape= a value, or choose another model.",
            ]
        )

    def _too_alike(self, flat: dict[str, Sample]) -> str:
        """Say that these sides have too few different values to show a shape."""
        who = " and ".join(flat)
        if all(schemes.of(sample).noun == "records" for sample in flat.values()):
            needs = "each side whose shape is unknown"
            if self.pair.common:
                needs = "one side, and so 3 in all"
            return f"This model needs at least 2 records on {needs}, but there is only 1 in {who}."
        shape = self.pair.families[SIDES.index(next(iter(flat)))].shape_name
        verb, remedy = "have", ""
        if len(flat) == 1:
            verb, remedy = "has", f"share the {shape} with common={shape!r}, "
        return (
            f"{who} {verb} no spread, so the {shape} has no finite estimate: the likelihood rises "
            f"for ever as the distribution narrows. Give at least two different values, {remedy}or "
            "use a model with a known shape."
        )
