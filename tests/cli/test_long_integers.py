"""Answers that hold integers past Python's cap on printed digits."""

import pytest

from tests.support import run, run_json

LONG = "1" + "0" * 5000


def test_a_long_count_of_production_lines_is_printed_in_full(tmp_path):
    (path := tmp_path / "one.txt").write_text("1 1\n1 3\n1e5000\n0\n")
    command = ["solve", path, "--problem", "soft-capacitated"]
    assert f"Production lines: {LONG} at " in run(*command).stdout
    assert list(run_json(*command)["lines"].values()) == [LONG]


@pytest.mark.parametrize(
    ("count", "written"), [("1e4299", 10**4299), ("1e4300", LONG[:4301])], ids=["int", "text"]
)
def test_a_count_stays_an_integer_while_json_can_read_it(count, written):
    assert run_json("pack", "fit", "--radii", f"{count}x0.2", "--container", "1x1")["count"] == written


def test_a_long_coefficient_is_written_as_text():
    answer = run_json("pack", "best", 1, "--container", "1x2e-5000")
    assert answer["radius_polynomial"] == [LONG, -1]
