import shutil

import pytest

from verification import Case, make, sampling


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return make(tmp_path_factory.mktemp("a case"), observation=sampling(24, 2, 2e6))


@pytest.fixture(scope="module")
def plain(case):
    return case.verify()


@pytest.fixture
def copy(case, tmp_path):
    shutil.copytree(case.path, tmp_path / "copy.ms")
    return Case(tmp_path / "copy.ms", case.observation)
