"""A stress and a strength that are measured on the same units, and so may be dependent.

A unit survives if its own margin is positive. So R is that of the margins, as a strength, against a
fixed stress of 0. For the lognormal, the margin is a ratio and the fixed stress is 1.
"""

from typing import Any

import numpy as np

from ssr import arguments
from ssr.data.known import Known
from ssr.data.sample import SIDES, Sample, check_scheme
from ssr.inference.interval import Request
from ssr.inference.pair import Options
from ssr.models import nonparametric
from ssr.models.base import Estimate, Values
from ssr.models.parametric import Parametric
from ssr.numerics import Floats
from ssr.systems import SINGLE

MODELS = "normal", "lognormal", nonparametric.NAME


def _check(options: Options, samples: tuple[Sample, ...]) -> None:
    if options.known:
        raise ValueError(
            f"paired=True needs measurements on both sides, but {options.known.name} is known. "
            "Leave out paired."
        )
    if not isinstance(options.model, str) or options.model not in MODELS:
        raise ValueError(
            f"paired=True is not offered for model={options.model!r}, whose margins have no "
            f"distribution of their own. Choose from {arguments.listed(MODELS)}."
        )
    given = options._asdict() | options.system._asdict()
    for name, plain in {"common": None, "shape": None, "method": "ml", **SINGLE._asdict()}.items():
        if given[name] != plain:
            raise ValueError(f"paired=True is not offered with {name}. Leave one of them out.")
    for name, sample in zip(SIDES, samples, strict=True):
        check_scheme(name, sample, ("simple",), "paired=True", "Use measured values on both sides.")
    m, n = (sample.values.shape[-1] for sample in samples)
    if m != n:
        raise ValueError(
            f"paired=True needs a stress and a strength for each unit, but stress has {m} values "
            f"and strength has {n}. Give samples of equal length, in the same order."
        )


def _margins(x: Floats, y: Floats, *, ratio: bool) -> Floats:
    """Return the margins. Those that differ by rounding error alone are made equal."""
    margins = y / x if ratio else y - x
    size = margins if ratio else np.maximum(np.abs(x), np.abs(y))
    alike = np.ptp(margins, axis=-1) <= 4 * np.finfo(float).eps * size.max(-1)
    return np.where(alike[..., None], margins[..., :1], margins)


class Paired(Estimate):
    """The margins decide R. Each side's own distribution is fitted only to describe it."""

    margin: Estimate

    def __init__(
        self, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        _check(options, samples)
        self.options, self.samples, self.stack = options, samples, stack
        counted = options.model == nonparametric.NAME
        kind: Any = nonparametric.NoModel if counted else Parametric.from_samples
        self.apart: Estimate = kind(Options(options.model), samples, stack)
        self._ratio = options.model == "lognormal"
        margins = Sample(_margins(samples[0].values, samples[1].values, ratio=self._ratio))
        against = Options(options.model, known=Known("stress", float(self._ratio)))
        self.margin = kind(against, (margins,), stack)
        self.name = f"{options.model}, paired"
        # The fifth parameter is the correlation.
        self.n_parameters = 5 if self.margin.n_parameters else 0

    @property
    def log_odds(self) -> Floats:
        return self.margin.log_odds

    def standard_error(self) -> Floats:
        return self.margin.standard_error()

    def log_likelihood(self) -> Floats:
        apart = self.apart.log_likelihood()
        values = [np.log(s.values) if self._ratio else s.values for s in self.samples]
        x, y = ((v - v.mean(-1, keepdims=True)) / np.ptp(v, -1, keepdims=True) for v in values)
        square = np.minimum((x * y).sum(-1) ** 2 / (x**2).sum(-1) / (y**2).sum(-1), 1)
        with np.errstate(divide="ignore"):
            return apart - x.shape[-1] / 2 * np.log1p(-np.ravel(square))

    @property
    def parameters(self) -> Values:
        return self.apart.parameters

    def distribution(self, side: int) -> Any:
        return self.apart.distribution(side)

    def parameter_limits(self, request: Request) -> Values:
        return self.apart.parameter_limits(request)

    def failures(self) -> tuple[int, str]:
        if count := self.margin.failures()[0]:
            return count, (
                "The margin is the same for every unit, so its spread has no estimate. Give at "
                "least two pairs whose margins differ, or use model='nonparametric'."
            )
        return self.apart.failures()
