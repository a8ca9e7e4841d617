"""Answers that hold integers past Python's cap on printed digits."""

import pytest

from tests.support import refusal, run_json

LONG = "1" + "0" * 5000


def soft_command(folder, demand):
    (path := folder / "two.txt").write_text(f"2 2\n5 10\n5 3.5\n2\n1 8\n{demand}\n2 9\n")
    return "solve", path, "--problem", "soft-capacitated", "--time-limit", 0.2


def test_the_longest_counts_of_production_lines_are_saved_and_read_back(tmp_path):
    answer = run_json(*soft_command(tmp_path, "4e4000"), "-o", tmp_path / "proof.json")
    assert sum(answer["lines"].values()) >= 8 * 10**3999
    assert run_json("check", tmp_path / "proof.json")["upper"] == answer["upper"]


def test_more_production_lines_than_a_certificate_can_count_are_refused(tmp_path):
    assert "cannot count so many production lines" in refusal(*soft_command(tmp_path, "5e4000"))


@pytest.mark.parametrize(
    ("count", "written"), [("1e4299", 10**4299), ("1e4300", LONG[:4301])], ids=["int", "text"]
)
def test_a_count_stays_an_integer_while_json_can_read_it(count, written):
    assert run_json("pack", "fit", "--radii", f"{count}x0.2", "--container", "1x1")["count"] == written


def test_a_long_coefficient_is_written_as_text():
    answer = run_json("pack", "best", 1, "--container", "1x2e-5000")
    assert answer["radius_polynomial"] == [LONG, -1]
