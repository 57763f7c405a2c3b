"""What every rule does with a user's measurements, before and after its own work."""

from numpy.typing import ArrayLike

from ssr._data.sample import Sample, check_scheme
from ssr._numerics import arguments
from ssr._numerics.arrays import Floats
from ssr.sequential._results import Decision


def measurements(name: str, values: Sample | ArrayLike, *, positive: bool = False) -> Floats:
    """Return one side's values, in the order in which they were taken."""
    if isinstance(values, Sample):
        check_scheme(name, values, ("simple",), "A sequential rule", "Use ssr.fit.")
        values = values.values
    series = arguments.series(name, values)
    if positive:
        arguments.positive(name, series, "this model")
    arguments.warn_if_sorted(name, series, "A sequential rule's answer")
    return series


def decide(
    size: int, estimate: float | None, taken: tuple[int, int], half_width: float, *, forecast: bool
) -> Decision:
    """Return the answer of a rule that wants `size` pairs, when each side has `taken` values."""
    n, interval = min(size, *taken), None
    if estimate is not None and n == size:
        interval = max(estimate - half_width, 0.0), min(estimate + half_width, 1.0)
    return Decision(
        stopped=n == size,
        n=n,
        estimate=estimate,
        interval=interval,
        more=size - n,
        more_stress=max(size - taken[0], 0),
        more_strength=max(size - taken[1], 0),
        forecast=forecast,
    )
