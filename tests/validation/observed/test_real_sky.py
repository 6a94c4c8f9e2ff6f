import numpy as np
import pandas as pd
import pytest

from antighost.validation.observed import m87, rs509, sources, tart, vla


def test_rs509s_ghost_is_rejected_and_cyg_a_kept(samples, tmp_path):
    sources.fetch_files(sources.RS509_FILES, tmp_path, str(samples / "observed"), "")
    snapshot = rs509.examine(tmp_path)
    fluxes = snapshot.table.set_index(["stage", "source"])
    station, incomplete = fluxes.loc["station"], fluxes.loc["incomplete"]
    # With X paired to Y between inner and outer dipoles, the scatter would be twice this.
    assert station.scatter.iloc[0] < 0.025
    assert abs(station.flux_over_scatter[rs509.GHOST]) < 1.5
    ghost = incomplete.loc[rs509.GHOST]
    assert ghost.flux > 2.5 * ghost.scatter
    assert abs(ghost.flux - ghost.predicted) < ghost.scatter
    after = fluxes.loc["verified"]
    assert list(after.verdict[:4]) == ["real", "real", "real", "ghost"]
    assert after.parent[rs509.GHOST] == "Cyg A"
    assert abs(after.flux_over_scatter[rs509.GHOST]) < 2
    assert after.flux["Cyg A"] / after.flux["Cas A"] == pytest.approx(station.flux["Cyg A"], abs=0.03)
    cyg_a = station.loc["Cyg A", ["l", "m"]].to_numpy(float)
    pixel = tuple(rs509.SKY_GRID.pixel_of(cyg_a).round().astype(int))
    assert snapshot.images["station"][pixel] == pytest.approx(station.flux["Cyg A"], abs=0.05)


def test_a_transient_injected_into_the_vla_scan_comes_back_and_its_ghost_goes(samples, tmp_path):
    sources.fetch_vla(tmp_path / "vla.ms", str(samples / "observed"))
    scan = vla.read_scan(tmp_path / "vla.ms")
    weights = scan.observation.weights
    # The gains and the noise describe the data, and the gains are not yet taken out.
    assert np.mean((weights * np.abs(scan.data - scan.phases) ** 2)[weights > 0]) == pytest.approx(2, rel=0.1)
    assert abs(scan.phases.mean()) < 0.5

    rows = vla.inject_many(scan, [0.5], 8, seed=1)
    assert (rows.transient_verdict == "real").all()
    assert ((rows.transient_after - 0.5).abs() < 3 * rows.transient_error).all()
    assert rows.transient_error.median() < 0.006
    assert ((rows.ghost_before - rows.ghost_predicted).abs() < 4 * rows.ghost_error).all()
    detected = rows[rows.ghost_before > 5 * rows.ghost_error]
    assert len(detected) >= 2
    assert (detected.ghost_verdict == "ghost").all()
    assert (rows.ghost_verdict != "real").all()


def test_only_a_recovered_transient_with_a_rejected_ghost_counts():
    columns = ["transient_after", "transient_verdict", "ghost_before", "ghost_verdict"]
    cases = [
        (0.52, "real", 0.06, "ghost"),
        (0.54, "real", 0.06, "ghost"),
        (0.50, "ambiguous", 0.01, "absent"),
        (0.50, "real", 0.01, "ambiguous"),
    ]
    injections = pd.DataFrame(cases, columns=columns)
    injections = injections.assign(flux=0.5, transient_error=0.01, ghost_error=0.01, others_called_real=0)
    table = vla.summarise(injections).set_index("flux")[["injections", "recovered", "recovered_and_rejected"]]
    assert table.loc["all"].tolist() == [4, 2, 1]
    assert table.loc["ghost over 5 sigma"].tolist() == [2, 1, 1]


def test_tarts_ghosts_go_and_its_satellites_stay(samples):
    table = tart.examine(samples / "real" / sources.TART_FILE)[0].table
    real, ghosts = (table[table.verdict == each] for each in ("real", "ghost"))
    assert len(real) >= 17
    assert len(ghosts) >= 3
    assert real.beams_from_one.max() < 1 < ghosts.beams_from_one.min()


def test_m87s_false_counter_jet_is_as_predicted_and_goes(samples):
    outcome, fluxes = m87.examine(samples / "real" / sources.M87_FILE)
    flux_jy, table = fluxes.set_index("stage").counter_jet_jy, outcome.table
    assert flux_jy["incomplete"] == pytest.approx(flux_jy["predicted"], rel=0.2)
    assert max(flux_jy["own"], flux_jy["verified"]) < flux_jy["incomplete"] / 4
    counter_jet = table[table.along_jet_mas < -1.5]
    assert (counter_jet.after_jy.abs() < 3 * counter_jet.sigma_jy).all()
    assert set(counter_jet.verdict) == {"ghost"}
    on_the_jet = table.verdict[table.along_jet_mas > 1]
    assert set(on_the_jet) <= {"real", "ambiguous"}
    assert (on_the_jet == "real").sum() >= 2
    assert (table.after_jy > table.before_jy / 2)[on_the_jet.index].all()
