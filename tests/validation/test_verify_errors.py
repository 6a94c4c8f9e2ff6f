"""The errors of `verify` beside the scatter of noisy runs."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from antighost.instrument.coordinates import direction_from_lm
from antighost.simulation.calibration import Corruption
from antighost.simulation.visibilities import Sources
from antighost.validation.random_scenes import SceneDraw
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


@pytest.mark.parametrize(
    ("lm_deg", "flux_jy", "noise_jy", "seed"),
    [
        ([[0.0028, -0.0879], [-0.1813, 0.2202]], 0.748, 0.0397, 336354222),
        ([[-0.1098, -0.0472], [-0.099, -0.4241]], 1.189, 0.0337, 472804758),
    ],
)
def test_amplitudes_that_absorbed_a_bright_transient_do_not_pass_for_noise(
    monkeypatch, lm_deg, flux_jy, noise_jy, seed
):
    """If they did, the intervals would be widened past those of the first solve."""
    calibrator, source = direction_from_lm(np.radians(lm_deg))
    errors = Corruption(noise_jy=noise_jy, gain_phase_rad=np.radians(20), seed=seed)
    monkeypatch.setattr(SceneDraw, "model", lambda _: Sources.points(calibrator, 1.0))
    monkeypatch.setattr(SceneDraw, "transient", lambda *_: (source, flux_jy))
    monkeypatch.setattr(SceneDraw, "corruption", lambda *_: errors)
    run = run_one("kat-7", "full-complex", 0, transient=True)
    assert (run["source"], run["ghost"]) == ("real", "ghost")
    assert run["after_jy"] == pytest.approx(flux_jy, rel=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_a_transient_is_never_swapped_with_its_ghost(seed):
    run = run_one("kat-7", "full-complex", seed, transient=True)
    assert run["source"] in ("real", "ambiguous")
    assert run["ghost"] != "real"


def test_raw_data_decide_what_the_calibrated_data_leave_open():
    runs = run_many("kat-7", "full-complex", range(3)).dropna(subset="source").groupby("mode")
    assert "ambiguous" in runs.get_group("full-complex").source.tolist()
    assert set(runs.get_group("full-complex, raw data kept").source) == {"real"}


def test_a_wrong_verdict_counts_apart_if_nothing_warned():
    runs = pd.DataFrame(
        {"source": ["absent", "real", "absent", "real"], "ghost": ["real", "real", "ghost", "ghost"]}
    ).assign(warned=[True, False, False, False], mode="a", true_jy=0.3, after_jy=0.3, sigma_jy=0.1, found=0)
    counts = summarise(runs).iloc[0]
    assert (counts.source_rejected, counts.ghost_real, counts.wrong_with_no_warning) == (2, 2, 2)
