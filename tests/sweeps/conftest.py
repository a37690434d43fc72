import pytest

from tests.sweeps.notebooks import Study


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path)
