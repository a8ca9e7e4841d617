"""Exact numbers: to and from text past Python's cap on digits, and on a common scale."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd, lcm

from . import limits

# Python's cap cannot be set below 640 digits.
_CHUNK = 600


def integer_from_digits(digits: str) -> int:
    """Convert text that is already known to be an optional minus sign and ASCII digits."""
    if len(digits) <= _CHUNK:
        return int(digits)
    limits.enforce(len(digits), limits.DIGITS, "the length of a number")
    if digits[0] == "-":
        return -integer_from_digits(digits[1:])
    half = len(digits) // 2
    shift: int = 10**half
    return integer_from_digits(digits[:-half]) * shift + integer_from_digits(digits[-half:])


def exact_text(value: Fraction | int) -> str:
    """Write a number as "p" or "p/q"."""
    if value.denominator != 1:
        return f"{exact_text(value.numerator)}/{exact_text(value.denominator)}"
    whole = value.numerator
    if whole.bit_length() <= 3 * _CHUNK:
        return str(whole)
    if whole < 0:
        return "-" + exact_text(-whole)
    half = whole.bit_length() // 7
    high, low = divmod(whole, 10**half)
    return exact_text(high) + exact_text(low).zfill(half)


def common_multiple(denominators: Iterable[int], entries: int) -> int:
    """The least one, if so many numbers fit in memory on that scale."""
    scale = 1
    for denominator in denominators:
        scale = lcm(scale, denominator)
        limits.enforce_table(scale, entries)
    return scale


def on_common_scale(numbers: Sequence[Fraction]) -> tuple[list[int], int]:
    """Numerators over the least common denominator, and that denominator."""
    scale = common_multiple({number.denominator for number in numbers}, len(numbers))
    return [number.numerator * (scale // number.denominator) for number in numbers], scale


def common_unit(numbers: Sequence[Fraction]) -> Fraction:
    """The largest number of which all are multiples, or 0 if all are 0."""
    numerators, scale = on_common_scale(numbers)
    return Fraction(gcd(*numerators), scale)


def brief(value: Fraction | int) -> str:
    """A number for a message: exact if it is short, else with the middle of each part left out."""
    parts = exact_text(value).split("/")
    return "/".join(p if len(p) <= 40 else f"{p[:12]}...{p[-12:]} ({len(p)} digits)" for p in parts)
