"""Sampling until the interval for R has a set width.

A rule measures stress and strength in equal numbers, stops at a size N that the data decide, and
reports the estimate plus or minus `half_width`. `Nonparametric` is for data of any shape, and is
the one to use when in doubt. The others are for exponential data. `TwoStage` and `PurelySequential`
are the rules of Khalifeh, Mahmoudi and Dolati (2019), and can cover R less often than they claim.
`Calibrated` covers at least as often as it claims, whatever R is.
"""

from ssr.sequential._fixed_size import fixed_coverage, optimal_size
from ssr.sequential._nonparametric import Nonparametric
from ssr.sequential._results import Characteristics, Decision, Runs
from ssr.sequential._rules import Calibrated, PurelySequential, TwoStage, smallest_pilot

__all__ = [
    "Calibrated",
    "Characteristics",
    "Decision",
    "Nonparametric",
    "PurelySequential",
    "Runs",
    "TwoStage",
    "fixed_coverage",
    "optimal_size",
    "smallest_pilot",
]
