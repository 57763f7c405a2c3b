"""The report's sentences on whether a fit can be believed."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ssr import checks
from ssr._data.sample import Sample, ends, uncensored
from ssr._fitting.result import Fit, system_of
from ssr.checks._models import Analyses
from ssr.checks._residuals import checked, is_checkable
from ssr.checks._tests import FEWEST as FEWEST_IN_ORDER
from ssr.checks._tests import TestResult, likelihood_ratio_test

# With fewer values than this, passing the goodness-of-fit test says nothing.
_FEWEST = 8
# With fewer batches than this, doubt about how they differ usually decides the bound.
_FEW_BATCHES = 5
# A p-value below this counts against the model.
_DOUBTFUL = 0.05
DEPENDENT = "they are not independent"


def _p(test: TestResult) -> str:
    if test.pvalue < 0.001:
        return "p < 0.001"
    return f"p = {test.pvalue:.{2 if test.pvalue >= 0.1 else 3}f}"


def _outcome(test: TestResult) -> str:
    return f"{'rejected' if test.pvalue < _DOUBTFUL else 'not contradicted'} ({_p(test)})"


def _verdict(side: str, sample: Sample, test: TestResult) -> str:
    """Say what the goodness-of-fit test shows about one side, and what it cannot."""
    values, figure = uncensored(sample), _p(test)
    if test.n < sample.values.size:
        figure += f", on a random {test.n:,} values"
    if test.pvalue < _DOUBTFUL:
        sentence = f"The model does not fit the {side} ({figure})."
        if np.unique(values).size < values.size / 2:
            sentence += " Many values are tied, and coarse rounding alone can cause this."
        return sentence
    if (failures := np.isfinite(ends(sample)[1]).sum()) < _FEWEST:
        return f"The {side} has too few uncensored values to check the model ({failures})."
    sentence = f"The model is not contradicted by the {side} ({figure})."
    if sample.scheme == "interval":
        sentence += " Intervals make this test weak, so look at the plot."
    return sentence


def _sharing(fit: Fit, options: Mapping[str, Any], analyses: Analyses) -> Iterator[str]:
    """Yield a sentence on the parameter that the sides are taken to share, if there is one."""
    if (common := options.get("common")) is None:
        return
    # The normal takes common="shape" for its scale.
    common = common if common in fit.params["stress"] else "scale"
    try:
        separate = analyses.fit({**options, "common": None})
        if separate.n_parameters > fit.n_parameters:
            test = likelihood_ratio_test(fit, separate, 999, None)
            yield f"A common {common} is {_outcome(test)}."
    except ValueError as error:
        yield f"The common {common} could not be tested. {error}"


def of_ranking(analyses: Analyses, trusted: bool) -> Iterator[str]:
    """Yield sentences on what is assumed of the ranks, and on whether the data agree."""
    if trusted:
        yield (
            "The analysis assumes perfect ranking, as it was told to. If the ranking made "
            "mistakes, the estimate and the bound are biased."
        )
    else:
        yield "The analysis allows for imperfect ranking, so the ranks need not be true."
    for side, test in checks.ranking_test(**analyses.data).items():
        if np.ptp(np.asarray(analyses.samples[side].rank)) == 0:
            yield f"The ranking of the {side} cannot be tested, since every unit has the same rank."
        else:
            yield f"Perfect ranking of the {side} is {_outcome(test)}."


def _extrapolation(fit: Fit) -> str:
    share, beyond = checks.extrapolation(fit), "a stress above, or a strength below,"
    if fit.margin:
        beyond = "a margin below"
    elif len(fit.samples) == 1:
        beyond = "a stress above" if "stress" in fit.samples else "a strength below"
    return f"{share:.0%} of the failure probability needs {beyond} any that was measured."


def of_order(side: str, sample: Sample) -> Iterator[str]:
    """Yield a sentence on whether one side's values can be taken as independent."""
    if sample.batch is not None:
        count = sample.batch.max() + 1
        sentence = f"The {side} comes in {count} batches, and R is for a unit from a new one."
        if count < _FEW_BATCHES:
            sentence += " So few batches make the bound low, and more of them would help most."
        yield sentence
    values = uncensored(sample)
    if sample.scheme not in ("simple", "censored") or values.size < FEWEST_IN_ORDER:
        return
    try:
        test = checks.independence_test(values)
    except ValueError:
        yield f"The values of {side} are sorted, so their independence cannot be tested."
        return
    if test.pvalue < _DOUBTFUL and test.statistic > 0:
        yield (
            f"Neighbouring values of {side} are alike (correlation {test.statistic:.2f}, "
            f"{_p(test)}). If they are in the order of measurement, {DEPENDENT}, and "
            "the bound is too high. Give their batches, or for a record take the largest value of "
            "each long block."
        )
    else:
        yield f"Neighbouring values of {side} are no more alike than independent ones would be."


def of_model(fit: Fit, options: Mapping[str, Any], analyses: Analyses) -> Iterator[str]:
    """Yield a sentence on each check, and on each assumption that the data cannot check."""
    if is_checkable(fit):
        part, names = checked(fit)
        testable = [side for side, sample in part.samples.items() if sample.scheme != "batched"]
        tests = checks.goodness_of_fit(fit) if testable else {}
        for side, sample in part.samples.items():
            if side in testable:
                yield _verdict(names[side], sample, tests[names[side]])
            else:
                yield f"Batches allow no test of the model for the {side}, so look at the plot."
        yield from _sharing(fit, options, analyses)
        yield _extrapolation(fit)
    elif fit.n_parameters:
        yield (
            "No unit failed, so the estimate says nothing and the data cannot check the model. The "
            "bound holds only if the model and its shape are right."
        )
    elif analyses.bound(fit).model:
        yield (
            "Where there are data, the cautious bound assumes no distribution. Beyond them it "
            "assumes a generalized Pareto tail, and it cannot allow for a kind of flaw or of load "
            "that the sample lacks."
        )
    else:
        yield (
            "This estimate assumes no distribution. It cannot show a failure probability "
            f"much below 1 in {min(sample.values.size for sample in fit.samples.values()):,}"
            f"{' for each load' if fit.n_loads > 1 else ''}"
            f"{' on each part' if fit.n_parts != 1 else ''}."
        )
    for side in analyses.data.keys() - analyses.samples.keys():
        yield f"The {side} is taken as exactly known. The bound allows for no error in it."
    if fit.n_loads > 1:
        yield (
            f"The {fit.n_loads:,.15g} loads are taken to be independent and alike, and to leave "
            "the strength as it was."
        )
    if parts := system_of(fit).label("strength"):
        batched = getattr(fit.samples.get("strength"), "batch", None) is not None
        how = "come from one batch or many, whichever is worse" if batched else "be independent"
        yield (
            f"R is the chance that {parts} hold. They are taken to be alike and to {how}, and a "
            "part that fails to pass none of its load to the others."
        )
