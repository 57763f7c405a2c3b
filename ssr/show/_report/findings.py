"""What a report says of the data, of the checks, and of the conditions on its number."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ssr import checks
from ssr.checks._residuals import checked
from ssr.checks._tests import FEWEST as FEWEST_IN_ORDER
from ssr.checks._tests import likelihood_ratio_test
from ssr.data.known import as_side
from ssr.data.sample import Sample, ends, finite_range, uncensored
from ssr.reading.side import ORIGINS
from ssr.result import Fit, system_of

# With fewer values than this, passing the goodness-of-fit test says nothing.
_FEWEST = 8
# A p-value below the first counts against a family, and below the second against independence.
_DOUBTFUL, _PLAIN = 0.05, 0.01


def described(side: str, name: str, given: Any) -> str:
    """Say what one side is, and how much of it there is."""
    data, origin = as_side(side, given), ORIGINS.get(id(given))
    if not isinstance(data, Sample):
        if data.fixed:
            return f"Fixed at {data.given:.15g}, with no allowance for error."
        parameters = [
            *map(str, getattr(given, "args", ())),
            *(f"{k}={v}" for k, v in getattr(given, "kwds", {}).items()),
        ]
        known = f"{given.dist.name}({', '.join(parameters)})" if hasattr(given, "dist") else given
        return f"Taken to be exactly {known}."
    (low, high), (least, greatest) = ends(data), finite_range(data)
    kind = {"ranked": "ranked values", "records": "records"}.get(data.scheme, "values")
    text = f"{low.size:,} {kind} from {least:.7g} to {greatest:.7g} {origin.unit if origin else ''}"
    text = text.strip() + (f", in {data.batch.max() + 1} batches" if data.batch is not None else "")
    kinds = {"above the value given": np.isinf(high), "below the value given": np.isinf(low)}
    kinds["in an interval"] = (low < high) & np.isfinite(high - low)
    text += "".join(f", {rows.sum():,} {kind}" for kind, rows in kinds.items() if rows.any())
    return ". ".join(filter(None, [name, text, origin and f"From {origin.place}"])) + "."


def _p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.{2 if p >= 0.1 else 3}f}"


def of_family(fit: Fit, common: str | None) -> Iterator[tuple[bool, str]]:
    """Yield a sentence on each test of a fit's families, and whether it contradicts them."""
    sides = [side for side in fit.samples if fit.params[side]]
    try:
        # The test takes values as independent, but it is better than none for batches.
        pooled = {s: v.values for s, v in fit.samples.items() if v.batch is not None}
        part, names = checked(fit.refit(**pooled) if pooled else fit)
        tests = checks.goodness_of_fit(fit if fit.margin else part)
    except ValueError as error:
        yield False, f"The family could not be tested. {error}"
        return
    for side in (side for side in part.samples if side in sides):
        sample, p = part.samples[side], tests[names[side]].pvalue
        figure = f"the {names[side]} ({_p(p)}{', with the batches pooled' * (side in pooled)})"
        if p < _DOUBTFUL:
            tied = np.unique(values := uncensored(sample)).size < values.size / 2
            yield True, f"The family does not fit {figure}.{' Coarse rounding can do that.' * tied}"
        elif np.isfinite(ends(sample)[1]).sum() < _FEWEST:
            yield False, f"There are too few values to test the family of the {names[side]}."
        else:
            yield False, f"The family is not contradicted by {figure}."
    if common and (apart := fit._refit(common=None)).n_parameters > fit.n_parameters:
        p = likelihood_ratio_test(fit, apart, 999, None).pvalue
        verdict = "contradicted" if p < _DOUBTFUL else "not contradicted"
        yield p < _DOUBTFUL, f"A common {common} is {verdict} ({_p(p)})."


def of_values(samples: Mapping[str, Sample]) -> Iterator[tuple[bool, str]]:
    """Yield a sentence on whether values are independent and alike, and if it voids the bound."""
    for side, sample in samples.items():
        values = uncensored(sample)
        if side == "strength" and values.size == sample.values.size >= _FEWEST:
            least, low, high = np.quantile(values, [0, 0.25, 0.75])
            if least < low - 3 * (high - low) < low:
                yield False, f"The strength {least:.7g} lies far below the rest. Find its cause."
        if sample.scheme not in ("simple", "censored") or values.size < FEWEST_IN_ORDER:
            continue
        try:
            test = checks.independence_test(values)
        except ValueError:
            yield False, f"The values of {side} are sorted, so their independence cannot be tested."
            continue
        figure = f"(correlation {test.statistic:.2f}, {_p(test.pvalue)})"
        if test.pvalue < _PLAIN and test.statistic > 0:
            remedy = "Give their batches, or for a record take the largest value of each block."
            yield True, f"Neighbouring values of {side} are alike {figure}. {remedy}"
        else:
            yield False, f"Neighbouring values of {side} are not plainly alike {figure}."


def conditions(fit: Fit, ranking: str) -> Iterator[str]:
    """Yield what the number is for, and what is assumed that the data cannot check."""
    parts, loads = system_of(fit).label("strength"), system_of(fit).label("stress")
    holding = f"{parts} hold" if parts else "one part holds"
    yield f"R is the chance that {holding} under {loads or 'one load'}."
    yield "The samples are like the parts and loads of service, and lack no kind of flaw or load."
    if loads:
        yield "The loads are independent and alike, and leave the strength as it was."
    if parts:
        yield "The parts are alike, and one that fails passes none of its load to the others."
    if any(sample.batch is not None for sample in fit.samples.values()):
        yield "R is for a unit from a new batch."
    if ranking == "perfect" and any(sample.rank is not None for sample in fit.samples.values()):
        sides: dict[str, Any] = {"stress": 1.0, "strength": 1.0} | fit.samples
        tests = checks.ranking_test(**sides).values()
        yield f"The ranking made no mistakes ({', '.join(_p(test.pvalue) for test in tests)})."
    if fit.margin:
        yield "Each stress and its strength were measured on one unit."
    elif len(fit.samples) == 2:
        yield "Stress and strength are independent."
