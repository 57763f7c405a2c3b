"""Every family that a model can name."""

from ssr._families.extreme_value import Exponential, Gumbel, InverseWeibull, Weibull
from ssr._families.family import BaseFamily
from ssr._families.forms import Burr3, Burr12, GeneralizedExponential, Gompertz
from ssr._families.gamma_nakagami import Gamma, Nakagami
from ssr._families.loglogistic import LogLogistic
from ssr._families.normal import Lognormal, Normal
from ssr._families.power import Power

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
