"""A report that leads with the one number to sign, and says why it is that one."""

import contextlib
import math
import os
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from pathlib import Path
from typing import Any

import numpy as np

import ssr
from ssr import arguments
from ssr.checks._residuals import is_checkable
from ssr.data.sample import SIDES
from ssr.reading.side import ORIGINS
from ssr.result import Fit
from ssr.show import _digits
from ssr.show._output import emit, rendered
from ssr.show._report import findings
from ssr.show._report.fit_plots import picture
from ssr.warning import collected

_RULE = (
    "Sign the cautious bound, unless something outside the data names the family: the physics of "
    "the failure, a standard, a long record of like parts, or the theory of yearly maxima. Then "
    "sign that family's bound, if the data do not contradict it, and state the evidence."
)
# Families are listed beside the answer if their AIC is within this of the best.
_RIVALS, _WITHIN = ("weibull", "lognormal", "normal", "gumbel", "inverse_weibull"), 6


class Question:
    """A lower bound on R, or with a target, the design value of the side that is not given."""

    def __init__(
        self, data: dict[str, Any], target: float | None, level: float, options: dict[str, Any]
    ) -> None:
        if len(data) != (2 if target is None else 1):
            raise ValueError(
                "For a bound on R, give both stress= and strength=. For a design value, give one "
                "of them and a target, such as reliability=0.9."
            )
        if target is not None and options["paired"]:
            raise ValueError("paired=True needs both sides, so it has no design value.")
        self.data, self.target, self.level, self.options = (
            data,
            target,
            arguments.level(level),
            options,
        )
        self.wanted = next((side for side in SIDES if side not in data), None)

    def fit(self, model: Any, common: str | None = None) -> Fit:
        """Fit a model. The parameters do not depend on the design value, so any serves for that."""
        data: dict[str, Any] = {"stress": 1.0, "strength": 1.0} | self.data | self.options
        if data["paired"] and model == "cautious":
            # A unit fails if its stress less its strength reaches 0.
            pairs = ssr.fit(**data, model="nonparametric").samples
            data |= {
                "stress": pairs["stress"].values - pairs["strength"].values,
                "strength": 0,
                "paired": False,
            }
        return ssr.fit(**data, model=model, common=common)

    def answer(self, fit: Fit, model: Any) -> str:
        """Return the number for a model, rounded to the safe side."""
        if self.target is None:
            bound = fit.confidence_interval(self.level, alternative="greater")
            return _digits.at_least(bound.low, bound.failure_probability[1])
        options = {name: value for name, value in self.options.items() if name != "paired"}
        goal: dict[str, Any] = {"reliability": self.target, "confidence_level": self.level}
        value = ssr.tolerance_bound(**self.data, **options, **goal, model=model)
        # Enough digits that the last is a hundredth of the spread, or less.
        (sample,) = fit.samples.values()
        spread = np.ptp(sample.values) or abs(value) or 1
        digits = max(4, 3 + math.ceil(math.log10(abs(value) / spread or 1)))
        rounding = ROUND_FLOOR if self.wanted == "stress" else ROUND_CEILING
        return f"{Context(digits, rounding).create_decimal(f'{value:.12g}'):f}"

    def claim(self, number: str) -> str:
        """Put an answer in a sentence."""
        start = f"With {100 * self.level:.10g}% confidence,"
        if self.target is None:
            return f"{start} R is at least {number}."
        origin = ORIGINS.get(id(next(iter(self.data.values()))))
        value, goal = (
            f"{number} {origin.unit if origin else ''}".strip(),
            f"R at least {self.target:.15g}",
        )
        if self.wanted == "strength":
            return f"{start} a strength of {value} gives {goal}."
        return f"{start} the parts can be rated for a load of {value}, with {goal}."


def _rivals(question: Question) -> str:
    """Say what the families that fit about as well as any would give."""
    found = {}
    for family in _RIVALS:
        with contextlib.suppress(ValueError):
            fit = question.fit(family)
            found[family] = 2 * (fit.n_parameters - fit.log_likelihood), fit
    best, parts = min((aic for aic, _ in found.values()), default=0), []
    for family, (aic, fit) in sorted(found.items(), key=lambda item: item[1][0]):
        with contextlib.suppress(ValueError):
            parts += [f"{family} {question.answer(fit, family)}"] if aic < best + _WITHIN else []
    return f"Those that fit best would give: {', '.join(parts)}." if parts else ""


def _chosen(question: Question, fit: Fit, model: Any, contradicted: bool) -> tuple[Fit, str, str]:
    """Return the fit to sign, its number, and why, by the book's rule."""
    if not any(fit.params.values()) or (model == "cautious"):
        if model == "nonparametric":
            return fit, question.answer(fit, model), "This assumes no distribution at all."
        how = "It assumes no model where there are data, and a generalized Pareto tail beyond them."
        if any(fit.params.values()):
            how = (
                "These data do not show how far the most dangerous values reach, so the family "
                "that is named below stands in for that tail."
            )
        return (
            fit,
            question.answer(fit, model),
            f"This is the cautious bound, since no family was named. {how}",
        )
    fault = "The data contradict the family that was named."
    try:
        number = "" if contradicted else question.answer(fit, model)
    except ValueError as error:
        number, fault = "", f"The family that was named gives no bound. {error}"
    try:
        safe = question.fit("cautious")
        cautious = question.answer(safe, "cautious")
    except ValueError as error:
        if not number:
            raise ValueError(f"{fault} Nor is there a cautious bound. {error}") from None
        cautious = "nothing, since these data have no cautious bound"
    if not number:
        return safe, cautious, f"This is the cautious bound. {fault}"
    why = (
        "This rests on the family that was named, which the data do not contradict. Sign it only "
        f"with evidence for that family from outside the data. With none, sign {cautious}. "
        f"The evidence: {'_' * 30}"
    )
    return fit, number, why


def compose(
    *,
    stress: Any = None,
    strength: Any = None,
    model: Any = "cautious",
    reliability: float | None = None,
    common: str | None = None,
    confidence_level: float = 0.95,
    names: tuple[str, str] = ("", ""),
    code: str = "",
    **options: Any,
) -> tuple[str, str]:
    """Return the report as HTML, and its headline as text."""
    data = {s: v for s, v in zip(SIDES, (stress, strength), strict=True) if v is not None}
    question = Question(data, reliability, confidence_level, {"paired": False, **options})
    with collected():
        named = question.fit(model, common)
        if np.ndim(named.reliability):
            raise ValueError("stress or strength is a stack. Give one pair of samples at a time.")
        tests = list(findings.of_family(named, common)) if any(named.params.values()) else []
        fit, number, why = _chosen(question, named, model, any(bad for bad, _ in tests))
        signs, rivals = list(findings.of_values((named.margin or named).samples)), _rivals(question)
        if question.wanted:
            with contextlib.suppress(ValueError):
                named = named.refit(**{question.wanted: float(number)})
        figure = picture(named) if is_checkable(named) or not named.n_parameters else ""
    headline, facts, remarks = question.claim(number), {}, []
    if any(void for void, _ in signs):
        why = f"If they are independent after all, this holds. {headline} {why}"
        headline = "Do not sign: neighbouring values are alike, so the bound would be too high."
    for side, given in data.items():
        facts[side.capitalize()] = findings.described(side, names[side == "strength"], given)
        if origin := ORIGINS.get(id(given)):
            remarks += [f"{side.capitalize()}. {text}" for text in origin.remarks]
    fitted = [f"{s} {k} {v:.5g}" for s, own in named.params.items() for k, v in own.items()]
    facts["Model"] = "; ".join([named.name, *fitted]) + "."
    if not question.wanted:
        r, risk = fit.reliability, fit.failure_probability
        facts["Estimate"] = f"R is {_digits.estimate(r, risk)}, a risk of {_digits.chance(risk)}."
    facts["Other families"] = rivals
    conditions = findings.conditions(named, options.get("ranking", ""))
    checks = [sentence for _, sentence in (*tests, *signs)]
    lists = {"Checks": checks, "Conditions": list(conditions), "The file": remarks}
    parts = {"facts": facts, "lists": lists, "picture": figure, "code": code, "rule": _RULE}
    html = rendered("report", headline=headline, why=why, version=ssr.__version__, **parts)
    return html, headline


def page(html: str) -> str:
    """Return a report as a page of its own."""
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Reliability report</title>'
        '<body style="font-family:sans-serif;max-width:50em;margin:auto">'
        f"<h1>Reliability report</h1>{html}</body></html>"
    )


def report(
    *,
    stress: Any = None,
    strength: Any = None,
    model: Any = "cautious",
    reliability: float | None = None,
    common: str | None = None,
    ranking: str = "imperfect",
    confidence_level: float = 0.95,
    names: tuple[str, str] = ("", ""),
    n_loads: float = 1,
    n_parts: float = 1,
    n_needed: int | None = None,
    paired: bool = False,
    path: str | os.PathLike[str] | None = None,
) -> None:
    """Show the number to sign, and why, with the fit, its checks and its conditions.

    From both sides it is a lower bound on R. From one side and `reliability` it is the load that
    the parts can be rated for, or the strength that the loads demand. It is the cautious one,
    unless you name a family and the data do not contradict it. Values are tested for independence,
    so give them in the order of measurement. For data from `ssr.read`, the report lists each row
    that was left out and each doubt that was accepted.

    Parameters
    ----------
    stress, strength, common, ranking, n_loads, n_parts, n_needed, paired
        As for `fit`.
    model : default "cautious"
        As for `fit`. Name a family only if something outside the data does.
    reliability : float, optional
        The target for R, if one side is left out.
    confidence_level : float, default 0.95
        The level of the bounds.
    names : tuple of str, optional
        What to call the two sides.
    path : path, optional
        Where to save the report as well, as a web page.

    Examples
    --------
    >>> import ssr
    >>> parts = [291, 334, 268, 312, 355, 302, 247, 326]
    >>> ssr.show.report(strength=parts, model="normal", reliability=0.9)  # doctest: +ELLIPSIS
    {...can be rated for a load of 213.0...}
    """
    html, headline = compose(**{name: given for name, given in locals().items() if name != "path"})
    if path is not None:
        Path(path).write_text(page(html), "utf-8")
    emit(html, headline)
