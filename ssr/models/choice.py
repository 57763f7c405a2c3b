"""From the arguments of `fit` to the kind of estimate that they ask for."""

from collections.abc import Callable

from ssr.data import schemes
from ssr.data.sample import Sample
from ssr.inference.pair import Options, pair_for
from ssr.models import cautious, nonparametric
from ssr.models.base import Estimate
from ssr.models.batches import Batched
from ssr.models.parametric import Parametric
from ssr.papers import records
from ssr.papers.ranked_sets import Stratified

# The models that are not a family for each side.
_WHOLE: dict[str, Callable[..., Estimate]] = {
    records.NAME: records.ShiftedExponential,
    nonparametric.NAME: nonparametric.NoModel,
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
    if whole or pair_for(options).irregular:
        simple = tuple(map(schemes.unranked, samples))
        estimate = (whole or Parametric.from_samples)(options, simple, stack)
    else:
        estimate = Stratified.from_samples(options, samples, stack)
    estimate.name += ", imperfect ranking"
    return estimate
