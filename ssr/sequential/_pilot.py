"""The pilot that the two-stage rule needs."""

import bisect
import math

from ssr.sequential._rules import TwoStage


def smallest_pilot(reliability: float, *, half_width: float, confidence_level: float = 0.95) -> int:
    """Return the smallest pilot at which the two-stage rule truly covers R as often as it claims.

    Coverage need not rise with the pilot. The search tries every pilot up to 10, then grows by a
    tenth at a time and bisects the step in which coverage first reaches the level.

    Parameters
    ----------
    reliability : float
        The true R, strictly between 0 and 1. The answer holds for this R alone.
    half_width : float
        Half the width of the interval, strictly between 0 and 0.5.
    confidence_level : float, default 0.95
        The nominal level of the rule, and the coverage to reach.

    Returns
    -------
    int
        The number of pairs in the pilot.

    Examples
    --------
    >>> from ssr.sequential import smallest_pilot
    >>> smallest_pilot(2 / 3, half_width=0.1377)
    15
    """

    def covers(pilot: int) -> bool:
        rule = TwoStage(half_width=half_width, pilot=pilot, confidence_level=confidence_level)
        return rule.characteristics(reliability).coverage >= rule.confidence_level

    short, enough = 1, 2
    while not covers(enough):
        short, enough = enough, enough + math.ceil(enough / 10)
    return short + 1 + bisect.bisect(range(short + 1, enough), False, key=covers)
