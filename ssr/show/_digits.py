"""Writing probabilities with the digits that mean something: two, counted from the nearer end."""

import re
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

# No sample can tell one probability below this from another.
_LEAST = 1e-12
# Closer to 1 than this, a reader would have to count the nines.
_MOST_NINES = Decimal("1e-5")


def plain(figure: str) -> str:
    """Write a figure such as 6.40E-03 as 0.00640, with the same digits. A table has one notation.

    A figure whose zeros would be too many to count keeps its exponent.
    """
    if not re.fullmatch(r"[-\N{MINUS SIGN}+]?[\d.]+e[-\N{MINUS SIGN}+]?\d+", figure.strip(), re.I):
        return figure
    number = Decimal(figure.replace("\N{MINUS SIGN}", "-"))
    return f"{number:f}" if abs(number.adjusted()) <= 12 else f"{number:e}"


def _two(probability: float, rounding: str) -> Decimal:
    return Context(2, rounding).create_decimal(f"{max(probability, _LEAST):.11e}")


def _small(probability: Decimal) -> str:
    return f"{probability:f}" if probability >= Decimal("1e-4") else f"{float(probability):.1e}"


def _reliability(reliability: float, failure: float, down: str, up: str) -> str:
    if reliability < 0.5:
        return _small(_two(reliability, down)) if reliability >= _LEAST else "0"
    risk = _two(failure, up)
    return f"{1 - risk:f}" if risk >= _MOST_NINES else f"1 \N{MINUS SIGN} {_small(risk)}"


def estimate(reliability: float, failure: float) -> str:
    """Write an estimate of R."""
    if failure < _LEAST:
        return f"above 1 \N{MINUS SIGN} {_LEAST:.0e}" if failure else "1"
    return _reliability(reliability, failure, ROUND_HALF_EVEN, ROUND_HALF_EVEN)


def at_least(reliability: float, failure: float) -> str:
    """Write a lower bound on R, rounded down."""
    return _reliability(reliability, failure, ROUND_FLOOR, ROUND_CEILING)


def chance(failure: float) -> str:
    """Write an estimate of the failure probability."""
    if failure < _LEAST:
        return f"below {_LEAST:.0e}" if failure else "0"
    return _small(_two(failure, ROUND_HALF_EVEN))
