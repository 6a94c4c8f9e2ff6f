import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from antighost import InputError, InputWarning, Sky, load_scenario, predict, vet
from antighost.simulation.calibration import Corruption
from antighost.validation.vet_rates import summarise
from antighost.validation.vet_trials import run_trials
from scenarios import HOSTILE, regular_array, source_at, write_scenario

EXAMPLE = Path(__file__).parents[3] / "config" / "examples" / "ilt-j225347"
BEAM = {"model": "gaussian", "fwhm_deg": 1.2}
SHORT = {"duration_s": 7200}
MODEL = [source_at("cal", 0.5, 0, 1.0)]


def observed(tmp_path, *unmodelled, model=MODEL, kinds=("anti_ghost",), **changes):
    """A scenario, and the beam-corrected catalogue that a perfect source finder would make of it."""
    scenario = load_scenario(
        write_scenario(tmp_path, model=model, unmodelled=list(unmodelled), beam=BEAM, **changes)
    )
    prediction = predict(scenario)
    sources, ghosts = prediction.sources, prediction.ghosts
    ghosts = ghosts[
        ghosts.kind.isin(kinds) & (ghosts.parent == "burst") & ghosts.mirror.str.startswith("cal")
    ]
    real = sources.assign(flux_jy=(sources.peak_jy + sources.change_jy) / sources.beam)
    table = pd.concat([real, ghosts.assign(name=ghosts.kind, flux_jy=ghosts.corrected_jy)], ignore_index=True)
    return scenario, table[["name", "ra_deg", "dec_deg", "flux_jy", "beam"]]


def verdicts_of(scenario, table, **options):
    size, error = (np.radians(table.get(column, 0) / 3600) for column in ("arcsec", "error_arcsec"))
    position = np.radians(table.ra_deg), np.radians(table.dec_deg)
    sky = Sky.build(
        list(table.name), *position, table.flux_jy, major_rad=size, minor_rad=size, position_error_rad=error
    )
    return vet(scenario, sky, **options).set_index("name")


def test_a_ghost_that_outshines_its_parent_is_still_the_ghost(tmp_path):
    scenario, table = observed(
        tmp_path, source_at("burst", -0.1, 0, 0.2), source_at("bystander", 0.2, 0.5, 0.03)
    )
    verdicts = verdicts_of(scenario, table)
    assert verdicts.flux_jy["anti_ghost"] > verdicts.flux_jy["burst"]
    assert verdicts.verdict.to_dict() == {
        "burst": "real",
        "bystander": "real",
        "cal": "real",
        "anti_ghost": "ghost",
    }
    assert verdicts.parent["anti_ghost"] == "burst"
    assert verdicts.predicted_jy["anti_ghost"] == pytest.approx(verdicts.flux_jy["anti_ghost"], rel=0.02)


def test_apparent_fluxes_and_any_order_give_the_same_verdicts(tmp_path):
    scenario, table = observed(tmp_path, source_at("burst", -0.1, 0, 0.1))
    corrected = verdicts_of(scenario, table)
    apparent = verdicts_of(scenario, table.assign(flux_jy=table.flux_jy * table.beam)[::-1], apparent=True)
    assert apparent.verdict.to_dict() == corrected.verdict.to_dict()
    assert apparent.verdict["anti_ghost"] == "ghost"
    assert apparent.predicted_jy["anti_ghost"] == pytest.approx(
        corrected.predicted_jy["anti_ghost"] * table.beam.iloc[-1]
    )


@pytest.mark.parametrize(
    ("factor", "verdict"),
    [(0.7, "ghost"), (1.05, "ghost"), (1.5, "ambiguous"), (3, "real"), (0.2, "ambiguous")],
)
def test_the_flux_at_the_mirror_point_decides(tmp_path, factor, verdict):
    scenario, table = observed(tmp_path, source_at("burst", 0.1, 0.2, 0.08))
    table.loc[table.name == "anti_ghost", "flux_jy"] *= factor
    assert verdicts_of(scenario, table).verdict.to_dict() == {
        "burst": "real",
        "cal": "real",
        "anti_ghost": verdict,
    }


def test_a_source_beside_the_mirror_point_is_real(tmp_path):
    scenario, table = observed(tmp_path, source_at("burst", 0.1, 0.2, 0.08))
    table.loc[table.name == "anti_ghost", "dec_deg"] += 0.3
    assert set(verdicts_of(scenario, table).verdict) == {"real"}


def test_a_ghost_detected_twice_is_a_ghost_twice(tmp_path):
    scenario, table = observed(tmp_path, source_at("burst", 0.1, 0.2, 0.3))
    twin = table.tail(1).assign(
        name="twin", dec_deg=lambda t: t.dec_deg + 0.01, flux_jy=lambda t: 0.9 * t.flux_jy
    )
    verdicts = verdicts_of(scenario, pd.concat([table, twin]))
    assert verdicts.verdict[["anti_ghost", "twin"]].tolist() == ["ghost", "ghost"]


def test_a_cross_term_of_two_model_sources_is_found(tmp_path):
    model = [source_at("cal", 0.2, 0, 1.0), source_at("second", -0.1, 0.4, 0.7)]
    scenario, table = observed(
        tmp_path, source_at("burst", 0.4, 0.5, 0.2), model=model, kinds=["cross_anti_ghost"]
    )
    assert verdicts_of(scenario, table).verdict["cross_anti_ghost"] == "ghost"


@pytest.mark.parametrize("ratio", [0.75, 0.9, 1.1, 1.3, 2.0])
@pytest.mark.parametrize("missed", ["nothing", "cal", "burst"])
def test_a_rival_and_its_ghost_are_never_called_the_wrong_way_round(tmp_path, ratio, missed):
    burst, errors = source_at("burst", 0.5, 0.3, 0.8 * ratio), {"gain_phase_deg": 40}
    scenario, table = observed(
        tmp_path, burst, model=[source_at("cal", 0.5, -0.3, 0.8)], corruption=errors, observation=SHORT
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The calibrator")
        verdicts = verdicts_of(
            replace(scenario, corruption=None), table[(table.name != missed) & (table.flux_jy > 0)]
        )
    assert verdicts.verdict.get("burst") != "ghost"
    assert verdicts.verdict["anti_ghost"] != "real" or (ratio < 1 and missed == "burst")


@pytest.mark.parametrize(("modelled_jy", "verdict"), [(0.02, "ghost"), (0.2, "ambiguous"), (5, "ghost")])
def test_the_models_flux_scale_is_not_trusted(tmp_path, modelled_jy, verdict):
    scenario, table = observed(tmp_path, source_at("burst", -0.5, 0.1, 0.2))
    wrong = replace(scenario, model=replace(scenario.model, flux_jy=np.array([modelled_jy])))
    with pytest.warns(InputWarning, match=r"calibrator \(cal\) is detected at 0.6\d+ Jy but modelled at"):
        verdicts = verdicts_of(wrong, table)
    # A burst with just the model's flux is what a solve that had locked onto a transient would show.
    assert verdicts.verdict[["burst", "anti_ghost"]].tolist() == [verdict.replace("ghost", "real"), verdict]
    assert verdicts.predicted_jy["anti_ghost"] == pytest.approx(verdicts.flux_jy["anti_ghost"], rel=0.03)


def test_a_full_complex_solve_is_simulated_too(tmp_path):
    burst, settings = source_at("burst", -0.1, 0, 0.2), {"mode": "full-complex"}
    verdicts = verdicts_of(*observed(tmp_path, burst, calibration=settings))
    assert verdicts.verdict.to_dict() == {"burst": "real", "cal": "real", "anti_ghost": "ghost"}


@pytest.mark.parametrize("ghost_arcsec", [300, 0])
def test_the_ghost_of_a_resolved_parent_is_known_by_its_integrated_flux(tmp_path, ghost_arcsec):
    scenario, table = observed(tmp_path, source_at("burst", 0.1, 0.2, 0.1) | {"major_arcsec": 300})
    burst = predict(scenario).sources.iloc[0]
    table.loc[0, "flux_jy"] = 0.1 * (1 - burst.percent_lost / 100)
    table.loc[2, "flux_jy"] *= burst.apparent_jy / burst.peak_jy
    assert burst.apparent_jy > 2 * burst.peak_jy
    assert verdicts_of(scenario, table.assign(arcsec=[300, 0, ghost_arcsec])).verdict["anti_ghost"] == "ghost"


def test_one_detection_of_a_double_calibrator_is_in_the_model(tmp_path):
    lobes = [source_at("cal", 0.2, m, 0.5) for m in (-0.07, 0.07)]
    scenario = load_scenario(write_scenario(tmp_path, model=lobes, beam=BEAM))
    found = [
        source_at("double", 0.2, 0, 1.0),
        source_at("a", -0.3, 0.4, 0.05),
        source_at("b", 0.1, -0.5, 0.01),
    ]
    verdicts = verdicts_of(scenario, pd.DataFrame(found).assign(arcsec=[600, 0, 0]))
    assert set(verdicts.verdict) == {"real"}
    assert verdicts.reason["double"] == "It is in the calibration model."


def test_a_ghost_on_a_faint_model_source_is_not_that_source(tmp_path):
    _, table = observed(tmp_path, source_at("burst", 0.1, 0.2, 0.08))
    faint = {"ra_deg": float(table.ra_deg[2]), "dec_deg": float(table.dec_deg[2]), "flux_jy": 0.002}
    scenario = load_scenario(write_scenario(tmp_path, model=[*MODEL, faint], beam=BEAM))
    table.loc[2, "flux_jy"] += 0.002
    assert verdicts_of(scenario, table).verdict["anti_ghost"] == "ghost"
    table.loc[2, "flux_jy"] = 0.003
    assert verdicts_of(scenario, table).verdict["anti_ghost"] == "real"


def test_a_position_error_widens_the_match(tmp_path):
    scenario, table = observed(tmp_path, source_at("burst", 0.1, 0.2, 0.08))
    table.loc[table.name == "anti_ghost", "dec_deg"] += 0.08
    assert verdicts_of(scenario, table).verdict["anti_ghost"] == "real"
    assert verdicts_of(scenario, table.assign(error_arcsec=[0, 0, 120])).verdict["anti_ghost"] == "ghost"


def test_a_higher_order_ghost_on_the_line_is_named(tmp_path):
    scenario, table = observed(tmp_path, source_at("burst", 0.2, 0.1, 0.3), kinds=["anti_ghost", "line"])
    verdicts = verdicts_of(scenario, table.head(4))
    assert verdicts.verdict["line"] == "ghost"
    assert "higher-order ghost of burst" in verdicts.reason["line"]


def test_a_ghost_on_no_mirror_point_is_ambiguous(tmp_path):
    burst, changes = source_at("burst", 0.2, 0.15, 0.2), regular_array(tmp_path)
    scenario, table = observed(
        tmp_path, burst, model=[source_at("cal", 0, 0, 1.0)], kinds=["line"], **changes
    )
    found = verdicts_of(scenario, table.head(3)).loc["line"]
    assert (found.verdict, found.parent) == ("ambiguous", "burst")
    assert "scattered ghosts" in found.reason


@pytest.mark.parametrize("seed", range(3))
def test_the_draw_of_the_scenarios_noise_is_not_in_the_prediction(tmp_path, seed):
    scenario, table = observed(tmp_path, source_at("burst", 0.1, 0.2, 0.005))
    # One draw leaves 0.35 mJy in each beam, and the ghost has 0.6.
    noisy = replace(scenario, corruption=Corruption(noise_jy=0.03, seed=seed))
    quiet_jy, noisy_jy = (verdicts_of(each, table).predicted_jy["anti_ghost"] for each in (scenario, noisy))
    assert noisy_jy == pytest.approx(quiet_jy, rel=0.05)
    assert noisy_jy != pytest.approx(quiet_jy, rel=1e-4)


def test_a_flare_outside_the_image_is_warned_of_and_can_be_named(tmp_path):
    flare = source_at("burst", 0.1, 0.2, 0.3) | {"on_s": [0, 120]}
    changes = {"calibration": {"interval_s": 240}, "imaging": {"time_steps": [1, 2]}}
    scenario, table = observed(tmp_path, flare, **changes)
    table = table[table.name != "burst"]
    with pytest.warns(InputWarning, match="covers 1 of the 2 time steps"):
        named, unnamed = (verdicts_of(each, table) for each in (scenario, replace(scenario, on_s=None)))
    assert (named.parent["anti_ghost"], unnamed.verdict["anti_ghost"]) == ("burst", "real")
    assert named.verdict["anti_ghost"] != "real"


def test_a_detected_flare_takes_its_times_from_the_scenario(tmp_path):
    scenario, table = observed(tmp_path, source_at("burst", 0.1, 0.2, 0.4) | {"on_s": [0, 4800]})
    timed, steady = (
        verdicts_of(each, table).predicted_jy["anti_ghost"]
        for each in (scenario, replace(scenario, on_s=None))
    )
    detected = table.flux_jy.iloc[-1]
    assert abs(timed - detected) < 0.5 * abs(steady - detected)


def test_the_worked_example(tmp_path):
    verdicts = vet(EXAMPLE / "scenario.yaml", EXAMPLE / "detections.csv", out=tmp_path).set_index("name")
    assert verdicts.verdict[["ILT J225347+862146", "candidate 2"]].tolist() == ["real", "ghost"]
    assert verdicts.parent["candidate 2"] == "ILT J225347+862146"
    assert list(pd.read_csv(tmp_path / "verdicts.csv"))[:5] == [
        "name",
        "verdict",
        "parent",
        "predicted_jy",
        "reason",
    ]
    # Without its w-term the scenario looks for the ghost more than a beam away.
    scenario = load_scenario(EXAMPLE / "scenario.yaml")
    flat = replace(scenario, observation=replace(scenario.observation, w_term=False))
    assert "ghost" not in set(vet(flat, EXAMPLE / "detections.csv").verdict)


def test_hostile_repeated_and_absent_names_reach_the_files(tmp_path):
    scenario, table = observed(tmp_path, source_at("burst", 0.1, 0.2, 0.08))
    verdicts_of(scenario, table.assign(name=[HOSTILE[0], HOSTILE[1], HOSTILE[1]]), out=tmp_path / "out")
    written = pd.read_csv(tmp_path / "out" / "verdicts.csv")
    assert (written.verdict[2], written.parent[2]) == ("ghost", "'" + HOSTILE[0])
    assert verdicts_of(scenario, table.head(0), out=tmp_path / "none").empty
    assert (tmp_path / "none" / "verdicts.png").stat().st_size > 1000


def test_detections_of_another_field_are_refused(tmp_path):
    scenario, table = observed(tmp_path, source_at("burst", 0.1, 0.2, 0.08))
    with pytest.raises(InputError, match="no detection lies inside"):
        verdicts_of(scenario, table.assign(dec_deg=10.0))
    with pytest.raises(InputError, match="tolerance"):
        verdicts_of(scenario, table, tolerance=float("nan"))


def test_ghosts_found_in_noisy_images_are_caught():
    rates = summarise(run_trials("kat-7", "weaker", range(6))).iloc[-1]
    assert rates.ghosts >= 3
    assert rates.real_sources >= 12
    assert (rates.caught_percent, rates.called_real) == (100, 0)
    assert rates.called_ghost_percent < 10
