"""The manual's commands print what it says, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest

from tests.support import EXAMPLES, ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))
    steps = re.findall(
        r"```sh\nexactfl (.*?)\n```\n\n```text\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL
    )
    assert len(steps) == 4
    for command, printed in steps:
        outcome = run(*shlex.split(command))
        assert (outcome.exit_code, outcome.stdout[: len(printed)]) == (0, printed)
    assert all(
        (tmp_path / "examples" / name).stat().st_size for name in ("map.png", "plan.xlsx", "plan.html")
    )


def test_the_python_page():
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    assert "assert" in example
    exec(example, {})


def test_the_table_of_sources_names_real_files_and_tests():
    page = (ROOT / "docs/sources.md").read_text()
    files = [
        path
        for folder in ("exactfl", "packing_qe", "proofs", "tests")
        for path in (ROOT / folder).rglob("*.py")
    ]
    tests = {name for path in files for name in re.findall(r"def (test_\w+)", path.read_text())}
    assert [
        name for name in re.findall(r"[\w/]+\.py", page) if not any(path.match(name) for path in files)
    ] == []
    assert set(re.findall(r"(?<![\w/])test_\w+(?![\w.])", page)) <= tests


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!http|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
