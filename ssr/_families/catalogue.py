"""Every family that a model can name."""

from ssr._families.family import BaseFamily
from ssr._families.gamma import Gamma, Nakagami
from ssr._families.gumbel import Gumbel
from ssr._families.loglogistic import LogLogistic
from ssr._families.normal import Lognormal, Normal
from ssr._families.power import Power
from ssr._families.ready_forms import Burr3, Burr12, GeneralizedExponential, Gompertz
from ssr._families.weibull import Exponential, InverseWeibull, Weibull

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
