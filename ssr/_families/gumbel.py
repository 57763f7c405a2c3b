"""The Gumbel family, for largest values."""

from ssr._families.location_scale import LocationScale
from ssr._families.standard import MAXIMUM


class Gumbel(LocationScale):
    """F = exp(-exp(-(x - location) / scale))."""

    name, scipy_name, standard = "gumbel", "gumbel_r", MAXIMUM
