import gzip

import pytest

from exactfl.check import Rejected, Unreadable, limits, load, verify
from tests.support import envelope


@pytest.mark.parametrize(
    ("content", "error", "reason"),
    [
        (b'{"a": 1, "a": 1}', Rejected, "appears twice"),
        (b'{"a": 1.0}', Rejected, "not a JSON integer"),
        (b'{"a": NaN}', Rejected, "not a JSON integer"),
        (b'{"a": ', Unreadable, "not a JSON certificate"),
        (b"[" * 10**5, Unreadable, "depth of nesting"),
        (gzip.compress(b"{}" * 100)[:-12], Unreadable, "cannot read it"),
    ],
    ids=range(6),
)
def test_doubtful_files_get_no_verdict_of_true(tmp_path, content, error, reason):
    (tmp_path / "c").write_bytes(content)
    with pytest.raises(error, match=reason):
        load(tmp_path / "c")


def test_the_number_of_values_is_limited(tmp_path, monkeypatch):
    (tmp_path / "c").write_text(str([[]] * 200))
    monkeypatch.setattr(limits, "VALUES", 100)
    with pytest.raises(Unreadable, match="number of values"):
        load(tmp_path / "c")


def test_a_list_is_no_certificate():
    with pytest.raises(Rejected, match="must be an object"):
        verify([])


def test_many_small_lists_are_not_nesting(tmp_path):
    (tmp_path / "c").write_text("\n" + str([[]] * 200))
    assert load(tmp_path / "c") == [[]] * 200


def test_brackets_in_strings_are_not_nesting(tmp_path):
    (tmp_path / "c").write_text('["\\"' + "[" * 200 + '"]')
    assert load(tmp_path / "c") == ['"' + "[" * 200]


def test_the_unpacked_size_is_limited_and_can_be_raised(tmp_path, monkeypatch):
    (tmp_path / "c").write_bytes(gzip.compress(b" " * 1500 + b"{}"))
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    with pytest.raises(Unreadable, match="--raise-limits"):
        load(tmp_path / "c")
    monkeypatch.setenv(limits.FACTOR_VARIABLE, "2")
    assert load(tmp_path / "c") == {}


def test_a_later_version_asks_for_an_upgrade():
    with pytest.raises(Unreadable, match="upgrade"):
        verify(envelope({}, {}, {}) | {"version": 2, "signature": ""})
