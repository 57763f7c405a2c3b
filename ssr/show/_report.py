"""A short report on one analysis: the answer, the checks, and the other models' answers."""

import warnings
from collections import defaultdict
from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ssr import checks
from ssr._checks import NEEDS_POSITIVE, ReliabilityWarning
from ssr._inference.estimate import SIDES
from ssr._inference.fit import fit as fit_model
from ssr._inference.limits import describe
from ssr._inference.result import Fit
from ssr._sample import Sample
from ssr.checks._models import MOSTLY
from ssr.show import _image, _style
from ssr.show._figure import blank
from ssr.show._table import folded, wrapped
from ssr.show._text import emit

_COLORS = dict(zip(SIDES, (_style.STRESS, _style.STRENGTH), strict=True))
# A plot of more points than this shows evenly spaced ones, and both ends.
_MOST_POINTS = 400

# With fewer values than this, passing the goodness-of-fit test says nothing.
_FEWEST = 8


def probability_plot(ax: Axes, fit: Fit) -> None:
    """Plot each side's measurements against the quantiles of its fitted distribution.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    fit : Fit
        A parametric fit to one pair of samples. If it is right, the points follow the diagonal.

    Examples
    --------
    >>> import ssr
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> ssr.show.probability_plot(ax, ssr.fit(**ssr.datasets.jute(), model="weibull"))
    >>> ax.get_ylabel()
    'measured'
    """
    for (side, (expected, measured)), marker in zip(
        checks.probability_points(fit).items(), "os", strict=True
    ):
        shown = np.unique(np.linspace(0, measured.size - 1, _MOST_POINTS).round().astype(int))
        ax.plot(
            expected[shown], measured[shown], marker, color=_COLORS[side], mfc="none", label=side
        )
    ax.axline((measured[0], measured[0]), slope=1, color=_style.GREY, ls=":")
    ax.legend(labelcolor="linecolor", loc="lower right")
    ax.set(xlabel="expected under the model", ylabel="measured")


def _draw(fit: Fit) -> str:
    parametric = fit._estimate.parametric
    with _style.styled():
        figure, axes = blank(1 + parametric)
        top = axes[0] if parametric else axes
        pooled = np.concatenate([s.values for s in fit._samples])
        edges = np.histogram_bin_edges(pooled, "sturges")
        for side, sample in zip(SIDES, fit._samples, strict=True):
            plain = sample.scheme == "simple"
            if plain:
                top.hist(
                    sample.values, edges, density=True, color=_COLORS[side], alpha=0.3, label=side
                )
            if parametric:
                x = np.linspace(edges[0], edges[-1], 200)
                top.plot(
                    x, getattr(fit, side).pdf(x), color=_COLORS[side], label=None if plain else side
                )
        top.legend()
        top.set(xlabel="measurement", ylabel="density")
        alt = "The distributions of stress and strength."
        if parametric:
            probability_plot(axes[1], fit)
            alt = "The fitted densities of stress and strength, and a probability plot."
        return _image.element(figure, _image.source(figure), alt)


def _at_least(reliability: float) -> str:
    """Write a lower bound, rounded down."""
    digits = len(describe(reliability)) - 2 if reliability > 0.999 else 4
    return describe(float(Context(digits, ROUND_FLOOR).create_decimal(reliability)))


def _at_most(probability: float) -> str:
    """Write an upper bound, rounded up. One that underflowed must not read as zero."""
    return f"{float(Context(2, ROUND_CEILING).create_decimal(max(probability, 1e-300))):.2g}"


def _verdict(side: str, sample: Sample, pvalue: float, tested: int) -> str:
    """Say what the goodness-of-fit test shows about one side, and what it cannot."""
    values = sample._uncensored()
    figure = f"p = {pvalue:.3f}"
    if tested < sample.values.size:
        figure += f", on a random {tested:,} values"
    if pvalue < 0.05:
        tied = np.unique(values).size < values.size / 2
        return f"The model does not fit the {side} ({figure})." + (
            " Many values are tied, and coarse rounding alone can cause this." * tied
        )
    if values.size < _FEWEST:
        return f"The {side} has too few uncensored values to check the model ({values.size})."
    return f"The model is not contradicted by the {side} ({figure})."


def _findings(fit: Fit, options: Mapping[str, Any]) -> list[str]:
    """Return a sentence on each check."""
    if not fit._estimate.parametric:
        return [
            "This estimate assumes no distribution. It cannot show a failure probability "
            f"much below 1 in {min(sample.values.size for sample in fit._samples):,}."
        ]
    tests = checks.goodness_of_fit(fit)
    sentences = [
        _verdict(side, sample, tests[side].pvalue, tests[side].n)
        for side, sample in zip(SIDES, fit._samples, strict=True)
    ]
    if options["common"] == "shape" and options["model"] != "exponential":
        x, y = fit._samples
        try:
            p = checks.common_shape_test(stress=x, strength=y, model=options["model"]).pvalue
            sentences.append(
                f"A common shape is {'rejected' if p < 0.05 else 'not contradicted'} (p = {p:.3f})."
            )
        except ValueError as error:
            sentences.append(f"The common shape could not be tested. {error}")
    share = checks.extrapolation(fit)
    sentences.append(
        f"{share:.0%} of the failure probability needs a stress above, or a strength "
        "below, any that was measured."
        + " The answer rests on extrapolation: it depends on tails that these data cannot check."
        * (share > MOSTLY)
    )
    return sentences


def _table(fit: Fit, level: float) -> str:
    x, y = fit._samples
    names = "model", "AIC", "R", "R at least", "failure", "failure at most", "note"
    rows, left_out = [], defaultdict(list)
    for row in checks.compare_models(stress=x, strength=y, confidence_level=level):
        if pd.isna(row.reliability):
            # A negative value is no mistake here, since the chosen model has accepted it.
            reason = f"Such a model {NEEDS_POSITIVE}." if NEEDS_POSITIVE in row.note else row.note
            left_out[reason].append(row.model)
            continue
        numbers = row.reliability, row.lower_bound, row.failure_probability, row.failure_bound
        styles = "{:.1f}".format, describe, _at_least, "{:.2g}".format, _at_most
        shown = [
            "" if pd.isna(v) else style(v)
            for v, style in zip((row.aic, *numbers), styles, strict=True)
        ]
        rows.append([escape(row.model), *shown, escape(row.note)])
    table = folded("Other models", "a smaller AIC is a better fit.", names, rows, start_open=True)
    return table + "".join(
        f"<p>Left out: {escape('; '.join(models))}. {escape(reason)}</p>"
        for reason, models in left_out.items()
    )


def _side(side: str, name: str, sample: Sample) -> str:
    text = f"{side.capitalize()}: {name + ', ' * bool(name)}{sample.values.size:,} values"
    if sample.failed is not None:
        text += f", of which {np.sum(~sample.failed):,} are censored"
    return text


def compose(
    data: Mapping[str, Any], options: Mapping[str, Any], level: float, names: tuple[str, str]
) -> tuple[str, str]:
    """Return the report as HTML, and its headline as text."""
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", ReliabilityWarning)
        fit = fit_model(**data, **options)
        if fit._estimate.batch:
            raise ValueError("stress or strength is a batch. Report on one pair of samples.")
        bound = fit.confidence_interval(level, alternative="greater")
        findings, table, picture = _findings(fit, options), _table(fit, level), _draw(fit)
    if bound.method in ("profile", "logit"):
        findings.append("The bound is approximate. In small samples it tends to be too high.")
    findings += dict.fromkeys(str(doubt.message) for doubt in doubts)
    headline = (
        f"R is estimated at {describe(fit.reliability)}, and with {100 * level:g}% "
        f"confidence it is at least {_at_least(bound.low)}."
    )
    sides = [_side(*each) for each in zip(SIDES, names, fit._samples, strict=True)]
    details = (
        f"The failure probability is estimated at {fit.failure_probability:.2g}, and is at most "
        f"{_at_most(bound.failure_probability[1])}. {'. '.join(sides)}. "
        f"Model: {fit._estimate.name}. Bound: {bound.method}."
    )
    items = "".join(f"<li>{escape(sentence)}</li>" for sentence in findings)
    parts = [
        f"<p><b>{escape(headline)}</b></p><p>{escape(details)}</p>",
        picture,
        f"<ul>{items}</ul>",
        table,
    ]
    return wrapped(parts), headline


def report(
    *,
    stress: Sample | ArrayLike,
    strength: Sample | ArrayLike,
    model: Any,
    common: str | None = None,
    confidence_level: float = 0.95,
    names: tuple[str, str] = ("", ""),
) -> None:
    """Show R and its lower bound, with the figure, the checks and the other models' answers.

    Parameters
    ----------
    stress, strength, model, common
        As for `fit`.
    confidence_level : float, default 0.95
        The level of the bounds.
    names : tuple of str, optional
        What to call the two samples.

    Examples
    --------
    >>> import ssr
    >>> ssr.show.report(**ssr.datasets.jute(), model="exponential")  # doctest: +ELLIPSIS
    {...R is estimated at 0.4823...does not fit the stress...}
    """
    data, options = {"stress": stress, "strength": strength}, {"model": model, "common": common}
    emit(*compose(data, options, confidence_level, names))
