"""A short report on one analysis: the answer, the checks, and the other models' answers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ssr import checks
from ssr._data.sample import SIDES, Sample, uncensored
from ssr._data.schemes import balanced
from ssr._fitting.result import Fit
from ssr._limits import describe
from ssr._numerics.arguments import NotPositiveError
from ssr._numerics.warning import collected
from ssr.checks._models import MOSTLY, USUAL, Analyses
from ssr.checks._tests import likelihood_ratio_test
from ssr.show._fit_plots import picture
from ssr.show._table import folded, wrapped
from ssr.show._text import emit

# With fewer values than this, passing the goodness-of-fit test says nothing.
_FEWEST = 8
# A p-value below this counts against the model.
_DOUBTFUL = 0.05


def _at_least(reliability: float) -> str:
    """Write a lower bound, rounded down."""
    digits = len(describe(reliability)) - 2 if reliability > 0.999 else 4
    return describe(float(Context(digits, ROUND_FLOOR).create_decimal(reliability)))


def _at_most(probability: float) -> str:
    """Write an upper bound, rounded up. One that underflowed must not read as zero."""
    return f"{float(Context(2, ROUND_CEILING).create_decimal(max(probability, 1e-300))):.2g}"


def _verdict(side: str, sample: Sample, pvalue: float, tested: int) -> str:
    """Say what the goodness-of-fit test shows about one side, and what it cannot."""
    values = uncensored(sample)
    figure = f"p = {pvalue:.3f}"
    if tested < sample.values.size:
        figure += f", on a random {tested:,} values"
    if pvalue < _DOUBTFUL:
        sentence = f"The model does not fit the {side} ({figure})."
        if np.unique(values).size < values.size / 2:
            sentence += " Many values are tied, and coarse rounding alone can cause this."
        return sentence
    if values.size < _FEWEST:
        return f"The {side} has too few uncensored values to check the model ({values.size})."
    return f"The model is not contradicted by the {side} ({figure})."


def _sharing(fit: Fit, options: Mapping[str, Any], analyses: Analyses) -> Iterator[str]:
    """Yield a sentence on the parameter that the sides are taken to share, if there is one."""
    if (common := options.get("common")) is None:
        return
    # The normal takes common="shape" for its scale.
    common = common if common in fit.params["stress"] else "scale"
    try:
        separate = analyses.fit({**options, "common": None})
        if separate.n_parameters > fit.n_parameters:
            p = likelihood_ratio_test(fit, separate, 999, None).pvalue
            outcome = "rejected" if p < _DOUBTFUL else "not contradicted"
            yield f"A common {common} is {outcome} (p = {p:.3f})."
    except ValueError as error:
        yield f"The common {common} could not be tested. {error}"


def _ranking(analyses: Analyses, trusted: bool) -> Iterator[str]:
    """Yield sentences on what is assumed of the ranks, and on whether the data agree."""
    if trusted:
        yield (
            "The analysis assumes perfect ranking, because the design does not measure every rank "
            "equally often. If the ranking made mistakes, the estimate and the bound are biased."
        )
    else:
        yield "The analysis allows for imperfect ranking, so it holds however good the ranking was."
    for side, test in checks.ranking_test(**analyses.samples).items():
        if np.ptp(analyses.samples[side].rank) == 0:
            yield f"The ranking of the {side} cannot be tested, since every unit has the same rank."
        else:
            outcome = "rejected" if test.pvalue < _DOUBTFUL else "not contradicted"
            yield f"Perfect ranking of the {side} is {outcome} (p = {test.pvalue:.3f})."


def _findings(fit: Fit, options: Mapping[str, Any], analyses: Analyses) -> Iterator[str]:
    """Yield a sentence on each check."""
    if not fit.n_parameters:
        yield (
            "This estimate assumes no distribution. It cannot show a failure probability "
            f"much below 1 in {min(sample.values.size for sample in fit.samples.values()):,}."
        )
        return
    for side, test in checks.goodness_of_fit(fit).items():
        yield _verdict(side, fit.samples[side], test.pvalue, test.n)
    yield from _sharing(fit, options, analyses)
    share = checks.extrapolation(fit)
    sentence = (
        f"{share:.0%} of the failure probability needs a stress above, or a strength "
        "below, any that was measured."
    )
    if share > MOSTLY:
        sentence += (
            " The answer rests on extrapolation: it depends on tails that these data cannot check."
        )
    yield sentence


def _table(analyses: Analyses, ranking: Mapping[str, str]) -> str:
    models = {name: {**options, **ranking} for name, options in USUAL.items()}
    names = "model", "AIC", "R", "R at least", "failure", "failure at most", "note"
    rows, left_out = [], defaultdict(list)
    for row in analyses.summaries(models):
        if pd.isna(row.reliability):
            # A negative value is no mistake here, since the chosen model has accepted it.
            negative = isinstance(analyses.attempt(models[row.model]), NotPositiveError)
            reason = "Such a model needs positive measurements." if negative else row.note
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
    called = f"{name}, " if name else ""
    text = f"{side.capitalize()}: {called}{sample.values.size:,} values"
    if sample.failed is not None:
        text += f", of which {np.sum(~sample.failed):,} are censored"
    return text


def compose(
    data: Mapping[str, Any], options: Mapping[str, Any], level: float, names: tuple[str, str]
) -> tuple[str, str]:
    """Return the report as HTML, and its headline as text."""
    with collected() as doubts:
        analyses = Analyses(data["stress"], data["strength"], level)
        ranked = [sample for sample in analyses.samples.values() if sample.rank is not None]
        robust = bool(ranked) and all(map(balanced, ranked))
        ranking = {"ranking": "imperfect"} if robust else {}
        options = {**options, **ranking}
        fit = analyses.fit(options)
        bound, cautions = analyses.bound(fit)
        findings = list(_findings(fit, options, analyses))
        if ranked:
            findings += _ranking(analyses, trusted=not robust)
    # A doubt about another model must not be taken for one about this.
    with collected():
        table = _table(analyses, ranking)
    if bound.method == "rstar":
        findings.append("The bound is approximate, with a correction for the size of the samples.")
    findings += dict.fromkeys([*cautions, *doubts])
    headline = (
        f"R is estimated at {describe(fit.reliability)}, and with {100 * level:g}% "
        f"confidence it is at least {_at_least(bound.low)}."
    )
    sides = [_side(*each) for each in zip(SIDES, names, analyses.samples.values(), strict=True)]
    details = (
        f"The failure probability is estimated at {fit.failure_probability:.2g}, and is at most "
        f"{_at_most(bound.failure_probability[1])}. {'. '.join(sides)}. "
        f"Model: {fit.name}. Bound: {bound.method}."
    )
    items = "".join(f"<li>{escape(sentence)}</li>" for sentence in findings)
    parts = [
        f"<p><b>{escape(headline)}</b></p><p>{escape(details)}</p>",
        picture(fit),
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

    Ranked samples are analysed with ``ranking="imperfect"`` if their design allows it.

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
