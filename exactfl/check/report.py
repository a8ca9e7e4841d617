"""Put a verdict into words or JSON."""

from fractions import Fraction

from .finding import Finding
from .numerals import exact_text


def decimal_text(value: Fraction, up: bool, digits: int = 15) -> str:
    """A decimal of about `digits` significant digits, rounded in one direction so that it stays a bound."""
    if value == 0:
        return "0"
    magnitude = (abs(value.numerator).bit_length() - value.denominator.bit_length()) * 30103 // 100000
    while abs(value) < Fraction(10) ** magnitude:
        magnitude -= 1
    while abs(value) >= Fraction(10) ** (magnitude + 1):
        magnitude += 1
    plain = -7 < magnitude < digits + 15
    places = max(digits - 1 - magnitude, 0) if plain else digits - 1 - magnitude
    scaled = value * Fraction(10) ** places
    rounded = -(-scaled // 1) if up else scaled // 1
    if not plain and abs(rounded) == 10**digits:
        rounded, magnitude = rounded // 10, magnitude + 1
    point = places if plain else digits - 1
    figures = exact_text(abs(rounded)).zfill(point + 1)
    whole, fraction = figures[: len(figures) - point], figures[len(figures) - point :].rstrip("0")
    return f"{'-' * (rounded < 0)}{whole}{'.' * bool(fraction)}{fraction}{'' if plain else f'e{magnitude}'}"


def value_text(value: Fraction) -> str:
    """An exact value for people: its decimal if that is exact, else a fraction or an interval."""
    below, above = decimal_text(value, up=False), decimal_text(value, up=True)
    if below == above:
        return below
    exact = exact_text(value)
    return f"{exact} (between {below} and {above})" if len(exact) <= 40 else f"between {below} and {above}"


def finding_lines(finding: Finding) -> list[str]:
    lines = [f"verified: {finding.status}", f"  about: {finding.subject}"]
    if finding.lower is not None and finding.lower == finding.upper:
        lines.append(f"  value: {value_text(finding.lower)}")
    else:
        for name, bound in (("lower", finding.lower), ("upper", finding.upper)):
            if bound is not None:
                lines.append(f"  {name}: {decimal_text(bound, up=name == 'upper')}")
    short_facts = [(name, fact) for name, fact in finding.facts.items() if len(fact) <= 200]
    return lines + [f"  {name}: {fact}" for name, fact in short_facts]


def finding_json(finding: Finding) -> dict[str, object]:
    return {
        **finding.facts,
        "status": "verified",
        "claim": finding.status,
        "subject": finding.subject,
        "lower": None if finding.lower is None else exact_text(finding.lower),
        "upper": None if finding.upper is None else exact_text(finding.upper),
    }
