from pathlib import Path

import pytest

from antighost import InputWarning, load_scenario
from antighost.paper.experiments.surveys import summarise, transient_in_survey
from antighost.settings.scenario import make_scenario
from antighost.settings.scenario_file import read_scenario_file
from antighost.tools.description import describe
from scenarios import write_scenario

SURVEYS = Path(__file__).parents[3] / "config" / "surveys"


def test_short_solutions_give_one_part_in_n_and_long_ones_far_less(tmp_path):
    def table(calibration):
        changes = {"beam": {"model": "gaussian", "fwhm_deg": 6}, "observation": {"w_term": False}}
        scenario = load_scenario(write_scenario(tmp_path, calibration=calibration, **changes))
        return summarise(transient_in_survey(scenario, [0.01], 3, 5, seed=0).assign(survey="kat-7"))

    short, long = table({}), table({"interval_s": 7200})
    assert list(short.model) == ["one source", "a field"]
    assert [short.lost_percent[0], short.ghost_percent[0]] == pytest.approx([100 / 7] * 2, rel=0.15)
    assert short.ghost_percent[1] < 0.9 * short.ghost_percent[0]
    assert long.lost_percent[0] < short.lost_percent[0] / 2


@pytest.mark.parametrize(
    ("name", "antennas", "solve"),
    [
        ("lofar", 62, "8 s (1 step) × 1.9531 MHz (20 channels); baselines from 150 m"),
        ("askap", 36, "60 s (6 steps) × 288 MHz (288 channels); baselines from 200 m"),
        ("meerkat", 64, "32 s (4 steps) × 428 MHz (512 channels); baselines from 100 m"),
    ],
)
def test_the_shipped_surveys_have_their_pipelines_solves(name, antennas, solve):
    path = SURVEYS / f"{name}.yaml"
    with pytest.warns(InputWarning):
        scenario = make_scenario(*read_scenario_file(path), path, most_visibilities=100_000)
    assert scenario.observation.array.n_antennas == antennas
    assert solve in describe(scenario)["Solve"]
