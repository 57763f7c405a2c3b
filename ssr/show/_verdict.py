"""Deciding whether a printed figure agrees with a computed one."""

from decimal import Decimal, InvalidOperation


def parse(text: object) -> Decimal:
    """Return a printed figure as a decimal, which remembers how many digits it has."""
    try:
        figure = Decimal(text.replace("\N{MINUS SIGN}", "-")) if isinstance(text, str) else None
    except InvalidOperation:
        figure = None
    if figure is None or not figure.is_finite():
        raise ValueError(
            f"printed holds {text!r}. Give each figure as text, such as '0.9500', so that its "
            "last digit is known."
        )
    return figure


def places(figure: Decimal) -> int:
    """Return the number of decimal places that were printed."""
    return -int(figure.as_tuple().exponent)


def agrees(figure: Decimal, value: float, standard_error: float) -> bool:
    """Say whether a value is within three standard errors of one that would be printed so.

    A printed simulation has both noise and rounding, or truncation, so the two allowances add.
    """
    unit, gap = 10.0 ** -places(figure), value - float(figure)
    # A tie in decimal is seldom a tie in binary.
    slack = 1e-6 * unit
    outwards = -gap if figure.is_signed() else gap
    noise = 3 * standard_error
    return -unit / 2 - slack - noise <= outwards < unit - slack + noise
