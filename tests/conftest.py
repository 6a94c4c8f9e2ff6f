import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """The folder of public sample files, which are not part of the project."""
    folder = os.environ.get("ANTIGHOST_SAMPLES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set ANTIGHOST_SAMPLES to the folder of public sample files")
    return Path(folder)
