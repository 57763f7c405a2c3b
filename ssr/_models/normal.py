"""The normal and lognormal families. The solver's shape is one over the standard deviation."""

from typing import Any

import numpy as np

from ssr._checks import Floats
from ssr._distribution import scipy_stats
from ssr._models import laws
from ssr._models.family import Curve
from ssr._models.location_scale import LocationScale


class Normal(LocationScale):
    """Normal on the family's axis."""

    def encode(self, shape: Any) -> Any:
        return 1 / shape

    def decode(self, shape: Floats) -> Floats:
        return 1 / shape

    def parameters(self, curve: Curve) -> dict[str, Floats]:
        mean, sd = curve.centre + curve.shift / curve.shape, 1 / curve.shape
        if self.logarithmic:
            return {"shape": sd, "scale": np.exp(mean)}
        return {"location": mean, "scale": sd}

    def distribution(self, **parameters: Any) -> Any:
        if self.logarithmic:
            return scipy_stats().lognorm(parameters["shape"], scale=parameters["scale"])
        return scipy_stats().norm(parameters["location"], parameters["scale"])


NORMAL = Normal("normal", laws.GAUSSIAN, logarithmic=False)
LOGNORMAL = Normal("lognormal", laws.GAUSSIAN)
