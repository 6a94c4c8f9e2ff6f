"""The errors of `verify` beside the scatter of noisy runs."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from antighost.validation.verify_errors import run_many, run_one, summarise


def test_errors_are_true_and_noise_yields_no_source():
    runs = run_many("kat-7", "phase-only", range(12))
    real = runs[runs.source == "real"]
    assert len(real) >= 8
    chi2 = np.sum(((real.after_jy - real.true_jy) / real.sigma_jy) ** 2)
    assert 0.001 < stats.chi2.cdf(chi2, len(real)) < 0.999
    table = summarise(runs)
    assert table.runs.sum() == 24
    assert not table[["runs_with_a_found_source", "source_rejected", "ghost_real"]].any(axis=None)


@pytest.mark.parametrize("seed", [36, 74])
def test_amplitudes_that_absorbed_a_bright_transient_do_not_pass_for_noise(seed):
    """If they did, the intervals would be widened past those of the first solve."""
    run = run_one("kat-7", "full-complex", seed, transient=True)
    assert run["true_jy"] > 0.7
    assert (run["source"], run["ghost"]) == ("real", "ghost")
    assert run["after_jy"] == pytest.approx(run["true_jy"], rel=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_a_transient_is_never_swapped_with_its_ghost(seed):
    run = run_one("kat-7", "full-complex", seed, transient=True)
    assert run["source"] in ("real", "ambiguous")
    assert run["ghost"] != "real"


def test_a_wrong_verdict_counts_apart_if_nothing_warned():
    runs = pd.DataFrame(
        {"source": ["absent", "real", "absent", "real"], "ghost": ["real", "real", "ghost", "ghost"]}
    ).assign(warned=[True, False, False, False], mode="a", true_jy=0.3, after_jy=0.3, sigma_jy=0.1, found=0)
    counts = summarise(runs).iloc[0]
    assert (counts.source_rejected, counts.ghost_real, counts.wrong_with_no_warning) == (2, 2, 2)
