"""The checker stands alone."""

import ast
import shutil
import subprocess
import sys

import pytest

from exactfl import solve
from tests.support import EXAMPLES, ROOT

CHECKER = ROOT / "exactfl" / "check"
MODULES = sorted(CHECKER.rglob("*.py"))


def label(path):
    return str(path.relative_to(CHECKER))


@pytest.mark.parametrize("path", MODULES, ids=label)
def test_it_imports_only_itself_and_the_standard_library(path):
    depth = len(path.relative_to(CHECKER).parts)
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            assert all(alias.name.split(".")[0] in sys.stdlib_module_names for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert 0 < node.level <= depth or (
                not node.level and node.module.split(".")[0] in sys.stdlib_module_names
            )


@pytest.mark.parametrize("path", MODULES, ids=label)
def test_it_is_small_and_has_no_floats_or_evaluation(path):
    source = path.read_text()
    assert len(source.splitlines()) <= 330
    for node in ast.walk(ast.parse(source)):
        assert not isinstance(node, ast.Assert), "python -O would skip it"
        assert not (isinstance(node, ast.Constant) and isinstance(node.value, float))
        assert not (isinstance(node, ast.Name) and node.id in ("float", "eval", "exec", "__import__"))


def test_a_copy_runs_without_site_packages(tmp_path):
    shutil.copytree(CHECKER, tmp_path / "copied")
    solve(EXAMPLES / "depots.json").write_certificate(tmp_path / "true.json.gz")
    (tmp_path / "false.json").write_text("{}")

    def status(*arguments):
        command = [sys.executable, "-S", "-E", "-m", "copied", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True).returncode

    assert [status("true.json.gz"), status("false.json"), status("absent.json"), status()] == [0, 1, 2, 2]


def test_running_it_in_the_package_loads_nothing_else_of_ours():
    script = (
        "import sys, exactfl.check.__main__; print(*(m for m in sys.modules if m.startswith('exactfl.')))"
    )
    loaded = subprocess.run(
        [sys.executable, "-S", "-c", script], cwd=ROOT, capture_output=True, text=True
    ).stdout
    assert loaded.split()
    assert all(name.startswith("exactfl.check") for name in loaded.split())
