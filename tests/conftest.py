import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
pytest.register_assert_rewrite("tests.support")


@pytest.fixture(autouse=True)
def usual_limits():
    yield
    os.environ.pop("EXACTFL_RAISE_LIMITS", None)
