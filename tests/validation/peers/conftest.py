import sys

import numpy as np
import pytest

from antighost.instrument.beam import GaussianBeam
from antighost.instrument.coordinates import Field, direction_from_lm
from antighost.instrument.observation import observe
from antighost.instrument.sky import Sky
from antighost.instrument.telescopes import kat7
from antighost.measurement.imaging.clean import Cleaning
from antighost.paper.experiments.spiral import Spiral
from antighost.paper.experiments.transient import TransientExperiment
from antighost.simulation.scenario import Imaging, Scenario


@pytest.fixture(scope="session")
def experiment():
    """KAT-7 with a 1 Jy calibrator, and a transient that is the brighter source near the centre."""
    centre = Field(np.radians(60), np.radians(-74))
    observation = observe(kat7(), centre, frequencies_hz=1.4e9, n_times=24, integration_s=1800, w_term=False)
    model = Sky.build(["calibrator"], *centre.radec(direction_from_lm(np.radians([[0.2, 0.1]]))), [1.0])
    imaging = Imaging(size=512, pixel_rad=np.radians(0.008))
    scenario = Scenario(observation, model, beam=GaussianBeam(np.radians(1)), imaging=imaging)
    return TransientExperiment(scenario, 2.0, Cleaning(), 0.03)


@pytest.fixture(scope="session")
def spiral():
    """A₂ < A₁ from step 6 on."""
    return Spiral(steps=11, max_radius_deg=1.0)


@pytest.fixture
def environment_with(tmp_path):
    """Make a folder that is laid out as a package's environment, around a script of the test's own."""

    def make(name, program):
        folder = tmp_path / "an environment" / "bin"
        folder.mkdir(parents=True)
        (folder / "python").symlink_to(sys.executable)
        (folder / name).write_text(program, encoding="utf-8")
        return folder.parent

    return make
