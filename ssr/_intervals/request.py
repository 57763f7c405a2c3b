"""What an interval method is asked for, and what it gives back."""

from typing import Any, NamedTuple

import numpy as np

from ssr._numerics.arrays import Floats

#: Limits in log odds, with shape (probabilities, stack), and how many resamples had no estimate.
Limits = tuple[Floats, Any]


class Request(NamedTuple):
    """Each limit should lie above the truth with its probability."""

    probabilities: Floats
    #: How many draws to make, if the method simulates and the user has said.
    n_resamples: int | None
    rng: int | np.random.Generator
    #: Whether a table of R may be made, which pays only if there are many draws.
    tables: bool = True

    def seed(self) -> int:
        """Return a seed, by which simulated pivots can be kept and used again."""
        return (
            int(self.rng.integers(2**63)) if isinstance(self.rng, np.random.Generator) else self.rng
        )

    def draws(self, usual: int) -> int:
        """Return the number of draws, if it can place each limit with one of them beyond it."""
        count = usual if self.n_resamples is None else self.n_resamples
        tail = np.minimum(self.probabilities, 1 - self.probabilities).min()
        if tail * (count + 1) < 1 - 1e-7:
            raise ValueError(
                f"n_resamples={count} is too few for this confidence level. Use {10 / tail:.0f} or "
                "more, or a method that does not simulate."
            )
        return count
