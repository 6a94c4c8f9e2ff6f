from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from antighost import InputError, Sky, load_scenario, predict, vet
from antighost.tools.vetting.judge import compare
from antighost.validation.vet_rates import summarise
from antighost.validation.vet_trials import run_trials
from scenarios import HOSTILE, source_at, write_scenario

EXAMPLE = Path(__file__).parents[3] / "config" / "examples" / "ilt-j225347"
BEAM = {"model": "gaussian", "fwhm_deg": 1.2}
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
    real = sources.assign(flux_jy=(sources.apparent_jy + sources.change_jy) / sources.beam)
    table = pd.concat([real, ghosts.assign(name=ghosts.kind, flux_jy=ghosts.corrected_jy)], ignore_index=True)
    return scenario, table[["name", "ra_deg", "dec_deg", "flux_jy", "beam"]]


def verdicts_of(scenario, table, **options):
    sky = Sky.build(list(table.name), np.radians(table.ra_deg), np.radians(table.dec_deg), table.flux_jy)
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


def test_a_dominant_transient_is_told_from_its_brighter_ghost_by_the_calibrator(tmp_path):
    scenario, table = observed(tmp_path, source_at("burst", -0.1, 0.2, 0.9))
    apparent = (table.flux_jy * table.beam).set_axis(table.name)
    assert apparent["anti_ghost"] > 2 * apparent["burst"]
    assert verdicts_of(scenario, table).verdict[["burst", "anti_ghost"]].tolist() == ["real", "ghost"]
    without = verdicts_of(scenario, table[table.name != "cal"])
    assert set(without.verdict) == {"ambiguous"}
    assert "calibrator" in without.reason["burst"]
    assert verdicts_of(scenario, table[table.name != "burst"]).verdict["anti_ghost"] == "ambiguous"


def test_faint_detections_beside_a_dominant_transient_cannot_be_cleared(tmp_path):
    scenario, table = observed(tmp_path, source_at("burst", -0.1, 0.2, 0.9))
    extra = pd.DataFrame([source_at("faint", 0.0, -0.25, 0.08), source_at("bright", 0.3, 0.55, 0.6)])
    verdicts = verdicts_of(scenario, pd.concat([table, extra.head(1)]))
    assert verdicts.verdict["faint"] == "ambiguous"
    assert verdicts_of(scenario, pd.concat([table, extra.tail(1)])).verdict["bright"] == "real"


@given(st.floats(1e-3, 1e3), st.floats(-1e3, 1e3), st.floats(0, 1e3))
def test_only_a_ghost_that_holds_most_of_the_flux_condemns_a_detection(detected, predicted, sigma):
    verdict = compare(detected, predicted, sigma)
    assert verdict == compare(-detected, -predicted, sigma)
    assert verdict != ("ghost" if predicted < detected / 2 else "real")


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
