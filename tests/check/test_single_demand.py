"""Each condition of the single-demand kind, broken alone."""

import pytest

from tests.support import assert_rejected, envelope

PROBLEM = {
    "kind": "single-demand",
    "names": ["a", "b", "c"],
    "amount_denominator": "1",
    "demand": "10",
    "capacities": "6 6 10",
    "cost_denominator": "1",
    "opening_costs": "6 7 20",
    "unit_costs": "0 0 0",
}
CLAIM = {"status": "optimal", "lower": "13", "upper": "13"}
BY_SCANS = envelope(PROBLEM, CLAIM, {"open": "0 1", "scans": ["1", "0", ""]})
BY_TREE = envelope(
    PROBLEM, {"status": "bounded", "lower": "11"}, {"open": "2", "tree": [{"multipliers": {"price": "7/6"}}]}
)


@pytest.mark.parametrize(
    ("certificate", "changes", "reason"),
    [
        (BY_SCANS, {"problem.names.1": "a"}, "share a name"),
        (BY_SCANS, {"problem.unit_costs": "0 0 -1"}, "negative number"),
        (BY_SCANS, {"problem.opening_costs": "6 7 -1"}, "negative number"),
        (BY_SCANS, {"problem.capacities": "6 6 -1"}, "negative number"),
        (BY_SCANS, {"problem.demand": "-1"}, "negative number"),
        (BY_SCANS, {"problem.amount_denominator": "0"}, "must be positive"),
        (BY_SCANS, {"problem.demand": "0"}, "positive demand"),
        (BY_SCANS, {"problem.demand": "23"}, "enough capacity"),
        (BY_SCANS, {"problem.opening_costs": "6 7 12"}, "shows only 'bounded'"),
        (BY_SCANS, {"proof.open": "0"}, "too little capacity"),
        (BY_SCANS, {"proof.scans": [""]}, "shows only 'bounded'"),
        (BY_SCANS, {"proof.scans": ["1"]}, "1 of its scans missing"),
        (BY_SCANS, {"proof.scans": ["", ""]}, "after the proof is complete"),
        (BY_SCANS, {"proof.scans": ["0", ""]}, "site 0, which is not big"),
        (BY_TREE, {"proof.tree.0.multipliers.price": "2"}, "above the proved 9"),
        (BY_TREE, {"proof.tree.0.multipliers.price": "-2"}, "above the proved 0"),
    ],
)
def test_one_broken_condition_is_rejected(certificate, changes, reason):
    assert_rejected(certificate, changes, reason)
