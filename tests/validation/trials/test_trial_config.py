import pytest
import yaml

from antighost.errors import InputError
from antighost.validation.trials.cases import planned_runs
from antighost.workflow.config import checked_config
from projects import ROOT


def trials_of(values):
    block = checked_config(values, yaml.safe_load((ROOT / "config/config.yaml").read_bytes()))["trials"]
    return planned_runs(block["cases"], block["first_seed"], block["seeds"])


def test_the_config_of_ci_names_four_known_cases():
    assert len(trials_of(yaml.safe_load((ROOT / "config/examples/few-trials.yaml").read_bytes()))) == 4


@pytest.mark.parametrize("cases", ["wide-band", ["Wide_Band"]])
def test_a_case_can_be_named_in_other_ways(cases):
    assert trials_of({"trials": {"cases": cases, "first_seed": 5, "seeds": 1}}) == [("wide-band", 5)]


@pytest.mark.parametrize("block", [{"cases": []}, {"seeds": 0}, {"limits": {"vet_right_percent": 101}}])
def test_bad_settings_are_refused(block):
    with pytest.raises(InputError, match=f"trials.{next(iter(block))}"):
        trials_of({"trials": block})
