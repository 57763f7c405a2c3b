"""The report's two bounds: if one model is right, and the cautious one."""

from html import escape
from typing import Any

from ssr._estimates import cautious
from ssr._fitting.result import Fit
from ssr._limits import Interval
from ssr.checks._models import MATTERS, spelled
from ssr.show import _digits
from ssr.show._table import folded

_EVIDENCE = (
    "Sign the cautious bound, unless you have evidence from outside these data for the model's "
    "tails: the physics of the failure, a standard that prescribes the family, or a long record "
    "of similar loads and parts. Passing the test of fit is not such evidence."
)


def _per_side(wide: Fit, model: Any) -> str:
    models = model if isinstance(model, tuple) else (model,) * len(wide.samples)
    pairs = zip(models, wide.samples, strict=True)
    return " and ".join(f"the {spelled(model)} for the {side}" for model, side in pairs)


def _kept(wide: Fit) -> str:
    """Say which families the cautious bound allows for, and why any are missing."""
    parts = []
    for side, kept in (wide.plausible or {}).items():
        parts.append(f"For the {side} it allows for these: {', '.join(map(spelled, kept))}.")
        if wide.samples[side].scheme == "batched":
            parts.append(
                "Only the normal and the lognormal can take batches, so it also tries the other "
                "families with the values taken as independent."
            )
        elif side == "strength" and cautious.FAMILIES[side][0] not in kept:
            parts.append("The Weibull, which it would always keep, was not or could not be tried.")
    return " ".join(parts)


def _reason(bound: Interval, wide: Fit, safe: Interval) -> str:
    risk, most = bound.failure_probability[1], safe.failure_probability[1]
    if most * MATTERS < risk:
        return "The chosen model gives the lower of the two, so you can sign that if you trust it."
    if most < MATTERS * risk:
        return "The two are close, because no other plausible family gives a much lower bound."
    return (
        "The two differ because the model assumes tails that these data cannot confirm. They do "
        f"not rule out {_per_side(wide, safe.model)}, under which failure may be much likelier. "
        + _EVIDENCE
    )


def html(fit: Fit, bound: Interval, wide: Fit, safe: Interval, *, best: bool) -> str:
    """Return a table of one model's bound beside the cautious one, and why they differ."""
    both = [(each.low, each.failure_probability[1]) for each in (bound, safe)]
    one, other = _digits.in_one_notation(
        [
            {"R at least": _digits.at_least(low, most), "failure at most": _digits.at_most(most)}
            for low, most in both
        ]
    )
    rows = [[name, one[name], other[name]] for name in one]
    which = "the model that fits best" if best else "the model"
    names = ["bound", "if the model is right", "cautious"]
    table = folded("Two bounds", f"{which} is {fit.name}.", names, rows, start_open=True)
    words = (
        f"{_reason(bound, wide, safe)} The cautious bound is the lowest that several families give."
    )
    return f"{table}<p>{escape(words)} {escape(_kept(wide))}</p>"
