"""From the arguments of `fit` to the kind of estimate that they ask for."""

from collections.abc import Callable

from ssr._data import schemes
from ssr._data.sample import Sample
from ssr._estimates import cautious, nonparametric, parametric, shifted_exponential
from ssr._estimates.batched import Batched
from ssr._estimates.estimate import Estimate, Options
from ssr._estimates.imperfect_ranking import Stratified
from ssr._estimates.parametric import Parametric

# The models that are not a family for each side.
_WHOLE: dict[str, Callable[..., Estimate]] = {
    shifted_exponential.NAME: shifted_exponential.ShiftedExponential,
    nonparametric.NAME: nonparametric.Nonparametric,
}


def estimate_for(options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]) -> Estimate:
    """Fit the kind of model that the options name."""
    if cautious.is_named(options.model):
        return cautious.fitted(options, samples, stack, estimate_for)
    whole = _WHOLE.get(options.model) if isinstance(options.model, str) else None
    if any(sample.scheme == "batched" for sample in samples):
        whole = Batched
    if options.ranking == "perfect" or all(sample.rank is None for sample in samples):
        return (whole or Parametric.from_samples)(options, samples, stack)
    for name, sample in zip(options.measured, samples, strict=True):
        if not schemes.balanced(sample):
            raise ValueError(
                f"The design of {name} is unbalanced: its ranks were not measured equally often, "
                "so its values are not a fair sample, and no bound can allow for mistakes in the "
                "ranking. If you are sure that there were none, use ranking='perfect'."
            )
    if whole or parametric.pair_for(options).irregular:
        simple = tuple(map(schemes.unranked, samples))
        estimate = (whole or Parametric.from_samples)(options, simple, stack)
    else:
        estimate = Stratified.from_samples(options, samples, stack)
    estimate.name += ", imperfect ranking"
    return estimate
