"""Numbers, vectors and limits."""

from fractions import Fraction
from pathlib import Path

import pytest

from exactfl.check import Rejected, Unreadable, fields, limits, load, verify
from exactfl.check.finding import enclosure
from exactfl.check.numerals import exact_text, on_common_scale
from tests.support import changed


@pytest.mark.parametrize("number", [7**6001, -(7**6001), 10**5000], ids=["long", "negative", "zeros"])
def test_long_integers_go_to_text_and_back(number):
    assert fields.integers(f"1 {exact_text(number)}", "v") == [1, number]


def test_digits_are_limited(monkeypatch):
    monkeypatch.setattr(limits, "DIGITS", 700)
    assert fields.integers("9" * 699 + " " + "9" * 700, "v") == [10**699 - 1, 10**700 - 1]
    with pytest.raises(Unreadable, match="length of a number"):
        fields.integers("1 " + "9" * 701, "v")


def test_a_vector_cannot_be_too_long():
    with pytest.raises(Rejected, match="3 entries, not 2"):
        fields.integers("1 2 3", "v", 2)


@pytest.mark.parametrize("factor", ["0", "x", "\N{SUPERSCRIPT TWO}", "9" * 20])
def test_the_factor_on_limits_is_a_positive_integer(monkeypatch, factor):
    monkeypatch.setenv(limits.FACTOR_VARIABLE, factor)
    with pytest.raises(Unreadable, match="must be a positive integer"):
        limits.enforce(2, 1, "it")


HUGE = "9" * 3000


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("uncapacitated", {"proof.scale": HUGE}),
        ("capacitated", {"problem.facilities.0.opening_cost": f"1/{HUGE}"}),
        ("capacitated", {"proof.tree.0.multipliers.unit": HUGE}),
        ("capacitated", {"proof.tree.0.multipliers.unit": f"1/{HUGE}"}),
        ("capacitated", {"proof.tree.0.multipliers.prices": f"-{HUGE}" + " 0" * 9}),
        (
            "soft-capacitated",
            {
                "proof.tree.0.multipliers.unit": HUGE,
                "proof.tree.0.multipliers.prices": "0 0 0 0 0",
                "proof.tree.0.multipliers.rents": "0 0 0",
            },
        ),
        ("soft-capacitated", {"proof.tree.0.multipliers.prices": f"-{HUGE} 0 0 0 0"}),
        ("single-demand", {"proof.tree.0.multipliers.price": HUGE}),
        ("single-demand-scans", {"problem.capacities": HUGE + " 9" * 8}),
    ],
    ids=range(9),
)
def test_one_long_number_cannot_fill_a_table(monkeypatch, name, changes):
    monkeypatch.setattr(limits, "TABLE_BITS", 30_000)
    certificate = load(Path(__file__).parent / "version_1" / f"{name}.json")
    verify(certificate)
    with pytest.raises(Unreadable, match="on a common scale"):
        verify(changed(certificate, changes))


def test_many_denominators_are_limited(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BITS", 1000)
    with pytest.raises(Unreadable, match="on a common scale"):
        on_common_scale([Fraction(1, k) for k in range(1, 100)])


def test_crossed_bounds_are_never_reported():
    with pytest.raises(Rejected, match="above the upper bound"):
        enclosure("it", Fraction(2), Fraction(1))
