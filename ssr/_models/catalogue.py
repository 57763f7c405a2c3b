"""From the arguments of `fit` to a model."""

from functools import lru_cache

from ssr import _checks
from ssr._models import shifted
from ssr._models.family import Family
from ssr._models.location_scale import EXPONENTIAL, INVERSE_WEIBULL, WEIBULL, LocationScale
from ssr._models.nakagami import NAKAGAMI
from ssr._models.normal import LOGNORMAL, NORMAL
from ssr._models.pair import Pair
from ssr._models.power import POWER
from ssr._models.ready_forms import READY
from ssr._models.user_forms import Declaration, UserForm

Model = str | Declaration

FAMILIES = {
    family.name: family
    for family in (
        EXPONENTIAL,
        WEIBULL,
        INVERSE_WEIBULL,
        NORMAL,
        LOGNORMAL,
        *READY,
        NAKAGAMI,
        POWER,
    )
}

_pair = lru_cache(maxsize=64)(Pair)


def _family(model: Model) -> Family:
    if isinstance(model, Declaration):
        return UserForm(model)
    if not isinstance(model, str) or model not in FAMILIES:
        raise ValueError(
            f"model={model!r} is not known. Choose from {_checks.listed(FAMILIES)}, or give an "
            f"ssr.ExponentialForm or ssr.InverseExponentialForm. There are also {shifted.NAME!r} "
            "and 'nonparametric', which must serve both sides."
        )
    return FAMILIES[model]


def pair(
    model: Model | tuple[Model, Model], common: str | None, shape: float | None, method: str
) -> Pair:
    """Return the model that these arguments name."""
    one, two = model if isinstance(model, tuple | list) and len(model) == 2 else (model, model)
    x = _family(one)
    y = x if two == one else _family(two)
    if x is NORMAL and common == "scale":
        common = "shape"
    if common not in (None, "shape"):
        raise ValueError(f"common={common!r} is not offered for {x.name}. Use 'shape' or None.")
    if (common or shape is not None) and x is not y:
        raise ValueError(
            f"{x.name} and {y.name} are different families, so they cannot share a shape. "
            "Leave out common and shape."
        )
    if shape is not None:
        if x.known_shape is not None or x is NORMAL:
            raise ValueError(f"{x.name} has no shape to set. Leave out shape={shape!r}.")
        shape = _checks.between("shape", shape, 0, float("inf"), "Leave it out to estimate it.")
    shapes = x.known_shape or shape, y.known_shape or shape
    if x.bounded and (common or shape):
        raise ValueError(
            f"{x.name} is offered only with a shape of its own. Leave out common and shape."
        )
    if (x.bounded or y.bounded) and not all(
        isinstance(f, LocationScale) or f is NAKAGAMI for f in (x, y)
    ):
        raise ValueError(f"{x.name} and {y.name} cannot be paired. Use another model for one side.")
    if method not in ("ml", "mml"):
        raise ValueError(f"method={method!r} is not known. Use 'ml' or 'mml'.")
    linear = all(isinstance(family, LocationScale) and not family.bounded for family in (x, y))
    if method == "mml" and (not linear or any(shapes)):
        raise ValueError(
            "method='mml' needs a location-scale model whose shape is unknown, such as 'weibull'. "
            "Use method='ml'."
        )
    return _pair((x, y), shapes, common is not None and shapes[0] is None, method)
