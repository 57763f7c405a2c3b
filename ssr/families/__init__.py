"""Every family that a model can name. Each owns all that is particular to it."""

from ssr.families.base import BaseFamily
from ssr.families.forms import Burr3, Burr12, GeneralizedExponential, Gompertz
from ssr.families.gamma import Gamma, Nakagami
from ssr.families.loglogistic import LogLogistic
from ssr.families.normal import Lognormal, Normal
from ssr.families.power import Power
from ssr.families.weibull import Exponential, Gumbel, InverseWeibull, Weibull

FAMILIES: dict[str, BaseFamily] = {
    family.name: family
    for family in (
        Exponential(),
        Weibull(),
        InverseWeibull(),
        Normal(),
        Lognormal(),
        Gumbel(),
        Gamma(),
        Burr12(),
        Gompertz(),
        Burr3(),
        GeneralizedExponential(),
        Nakagami(),
        Power(),
        LogLogistic(),
    )
}
