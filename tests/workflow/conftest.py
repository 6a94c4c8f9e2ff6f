import pytest

from projects import built_project


@pytest.fixture
def project(tmp_path_factory):
    return built_project(tmp_path_factory)
