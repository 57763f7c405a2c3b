"""A short report on one analysis: the answer, the checks, and the other models' answers."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from html import escape
from math import isnan
from typing import Any

from ssr._data.sample import SIDES
from ssr._estimates import cautious
from ssr._fitting.result import Fit
from ssr._interval import Interval
from ssr._numerics.arguments import NotPositiveError
from ssr._numerics.order import System
from ssr._numerics.warning import collected
from ssr.checks._models import MATTERS, Analyses, ModelSummary
from ssr.checks._residuals import unwrapped
from ssr.show import _digits
from ssr.show._output import emit, folded, wrapped
from ssr.show._report import findings, record
from ssr.show._report.fit_plots import picture
from ssr.show._report.record import Origin

_SHARED = *System._fields, "paired", "ranking"
_RULE = (
    "Sign the cautious bound, unless something outside the data names the family: the physics of "
    "the failure, a standard, a long record of like parts, or the theory of yearly maxima. Then "
    "sign that family's bound, if the data do not contradict it, and state the evidence."
)


def _two_bounds(fit: Fit, bound: Interval, safe: Interval) -> str:
    """Return a table of one model's bound beside the cautious one, and why they differ."""
    both = [(each.low, each.failure_probability[1]) for each in (bound, safe)]
    one, other = _digits.in_one_notation(
        [
            {"R at least": _digits.at_least(low, most), "failure at most": _digits.at_most(most)}
            for low, most in both
        ]
    )
    rows = [[name, one[name], other[name]] for name in one]
    names = ["bound", "if the model is right", "cautious"]
    table = folded("Two bounds", f"the model is {fit.name}.", names, rows, start_open=True)
    why = "<p>The two differ because the model assumes tails that these data cannot confirm.</p>"
    return table + why * (both[1][1] > MATTERS * both[0][1])


def _listed(sentences: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(sentence)}</li>' for sentence in sentences)}</ul>"


def _cells(row: ModelSummary) -> dict[str, str]:
    bounded = not isnan(row.lower_bound)
    return {
        "model": row.model,
        "AIC": "" if isnan(row.aic) else f"{row.aic:.1f}".replace("-", "\N{MINUS SIGN}"),
        "R": _digits.estimate(row.reliability, row.failure_probability),
        "R at least": _digits.at_least(row.lower_bound, row.failure_bound) if bounded else "",
        "failure": _digits.chance(row.failure_probability),
        "failure at most": _digits.at_most(row.failure_bound) if bounded else "",
    }


def _table(analyses: Analyses, chosen: Mapping[str, Any]) -> str:
    models = analyses.usual()
    # A model of the user's own is not among the usual ones, and should be compared with them.
    given = chosen["model"] if isinstance(chosen["model"], tuple | list) else [chosen["model"]]
    if not all(isinstance(model, str) for model in given):
        models[analyses.fit(chosen).name] = dict(chosen)
    rows, notes, table = [], defaultdict(list), ""
    for row in analyses.summaries(models):
        if isnan(row.reliability):
            # A negative value is no mistake here, since the chosen model has accepted it.
            negative = isinstance(analyses.attempt(models[row.model]), NotPositiveError)
            reason = "Such a model needs positive measurements." if negative else row.note
            if "not offered for batched data" in reason:
                reason = "Such a model cannot take batches."
            notes["Left out: ", reason].append(row.model)
        else:
            rows.append(_cells(row))
            notes["A note on: ", row.note].append(row.model)
    if rows := _digits.in_one_notation(rows):
        names = [name for name in rows[0] if any(cells[name] for cells in rows)]
        body = [[escape(cells[name]) for name in names] for cells in rows]
        note = "a smaller AIC is a better fit." if "AIC" in names else ""
        table = folded("Other models", note, names, body, start_open=True)
    # In a column of their own, the notes would make the table too wide for a page.
    said = ((start + "; ".join(models), note) for (start, note), models in notes.items() if note)
    return table + "".join(f"<p>{escape(about)}. {escape(note)}</p>" for about, note in said)


def _beside(fit: Fit, analyses: Analyses) -> tuple[str, str]:
    """Return the HTML that sets a model's bound beside the cautious one, and a line on it."""
    rule = f"<p>{escape(_RULE)}</p>"
    if not fit.n_parameters or analyses.bound(fit).model:
        return rule * bool(analyses.bound(fit).model), ""
    try:
        safe = analyses.bound(analyses.fit({"model": cautious.NAME}))
    except ValueError:
        return "", " That is if the model is right. These data have no cautious bound."
    low = _digits.at_least(safe.low, safe.failure_probability[1])
    line = f" That is if the model is right. The cautious bound is {low}."
    return _two_bounds(fit, analyses.bound(fit), safe) + rule, line


def compose(
    data: Mapping[str, Any],
    options: Mapping[str, Any],
    level: float,
    names: tuple[str, str],
    origin: Origin | None = None,
) -> tuple[str, str]:
    """Return the report as HTML, and its headline as text."""
    own = dict(options)
    shared = {name: own.pop(name) for name in _SHARED if name in own}
    *counts, paired, ranking = (shared.get(name, record.USUAL[name]) for name in _SHARED)
    with collected() as doubts:
        system = System.checked(*counts)
        analyses = Analyses(data["stress"], data["strength"], level, system, paired, ranking)
        fit = analyses.fit(own)
        bound = analyses.bound(fit)
        sentences = list(findings.of_model(fit, own, analyses))
        decides, called = unwrapped(fit)
        for side, sample in (decides.samples if fit.margin else analyses.samples).items():
            sentences += findings.of_order(called[side], sample)
        if any(sample.rank is not None for sample in analyses.samples.values()):
            sentences += findings.of_ranking(analyses, trusted=ranking == "perfect")
    # A doubt about another model must not be taken for one about this.
    with collected():
        table, (both, caveat) = _table(analyses, own), _beside(fit, analyses)
    if "rstar" in str(bound.method):
        sentences.append("The bound is approximate, with a correction for the size of the samples.")
    sentences += dict.fromkeys(doubts)
    failure, most = fit.failure_probability, bound.failure_probability[1]
    headline = (
        f"R is estimated at {_digits.estimate(fit.reliability, failure)}, and with "
        f"{100 * level:g}% confidence it is at least {_digits.at_least(bound.low, most)}.{caveat}"
    )
    if doubts or any(findings.DEPENDENT in finding for finding in sentences):
        headline += " Read the warning below before you rely on it."
    sides = map(record.described, SIDES, names, analyses.data.values())
    details = (
        f"The failure probability is estimated at {_digits.chance(failure)}, and is at most "
        f"{_digits.at_most(most)}. {'. '.join(sides)}. Model: {fit.name}. Bound: {bound.method}."
    )
    parts = [f"<p><b>{escape(headline)}</b></p><p>{escape(details)}</p>"]
    if origin and origin.doubts:
        parts.append(f"<p><b>Doubts about the file</b></p>{_listed(origin.doubts)}")
    parts += [both, picture(fit), _listed(sentences), table]
    parts.append(record.html(analyses.data, own | shared, analyses.level, origin))
    return wrapped(parts), headline


def report(
    *,
    stress: Any,
    strength: Any,
    model: Any,
    common: str | None = None,
    ranking: str = "imperfect",
    confidence_level: float = 0.95,
    names: tuple[str, str] = ("", ""),
    n_loads: float = 1,
    n_parts: float = 1,
    n_needed: int | None = None,
    paired: bool = False,
) -> None:
    """Show R and its lower bound, with the figure, the checks and the other models' answers.

    The bound of a family stands beside the cautious one. The values of each side are tested for
    independence, so give them in the order of measurement.

    Parameters
    ----------
    stress, strength, model, common, ranking, n_loads, n_parts, n_needed, paired
        As for `fit`.
    confidence_level : float, default 0.95
        The level of the bounds.
    names : tuple of str, optional
        What to call the two sides.

    Examples
    --------
    >>> import ssr
    >>> ssr.show.report(**ssr.datasets.jute(), model="exponential")  # doctest: +ELLIPSIS
    {...R is estimated at 0.48...does not fit the stress...}
    """
    options = {"model": model, "common": common, "n_loads": n_loads, "paired": paired}
    options |= {"n_parts": n_parts, "n_needed": n_needed, "ranking": ranking}
    emit(*compose({"stress": stress, "strength": strength}, options, confidence_level, names))
