"""The certificates of format version 1, for the tests that damage them."""

from fractions import Fraction

from tests.check.test_version_1 import FILES


def frozen(*kinds):
    return [path for path in FILES if path.stem.startswith(kinds)]


def numbers(vector):
    return [Fraction(word) for word in vector.split()]
