"""`search`, from a set to its files."""

import numpy as np
import pandas as pd
import pytest
from astropy.io import fits

from antighost import InputError, InputWarning, search
from antighost.formats.ms_writer import write_measurement_set
from antighost.simulation.visibilities import visibilities
from antighost.tools.search import rounds
from antighost.tools.survey.merge import merge
from antighost.tools.survey.worker import verify_row
from searches import EMPTY, FLARE, MODEL, OBSERVATION, SIGMA_JY, STEADY, P, Q, during, fringe, observed
from verification import FIELD, checksums, make, sampling, seen, sky

pytestmark = pytest.mark.xdist_group("search")
CHANGES = {"eclipse": ((10, 3), -0.008), "flare": (FLARE, 0.005), "hosted": ((-3, -9), 0.004)}


def real_changes(table):
    return table[(table.verdict == "real") & table.varies]


def arcmin_of(table):
    directions = FIELD.direction(*np.radians([table.fitted_ra_deg, table.fitted_dec_deg]))
    return np.degrees(directions[:, :2]) * 60


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("search")
    extra = during(sum(jy * fringe(place) for place, jy in CHANGES.values())) + 0.003 * fringe(EMPTY)
    ms = observed(folder, extra)
    before = checksums(ms)
    table = search(ms, out=folder / "out", beam="gaussian:0.5", inject=32)
    assert checksums(ms) == before
    return table, folder / "out"


def test_flares_and_an_eclipse_are_found_and_ranked(searched):
    table = searched[0]
    found = real_changes(table)
    assert found.index.tolist() == [0, 1, 2]
    assert found.found.all()
    assert np.abs(arcmin_of(found) - [place for place, _ in CHANGES.values()]).max() < 0.2
    assert (np.abs(found.change_jy - [jy for _, jy in CHANGES.values()]) < 4 * found.change_sigma_jy).all()
    assert ((found.end_mjd - found.start_mjd) * 86400).tolist() == pytest.approx([1800] * 3)
    steady = table[(table.verdict == "real") & ~table.varies]
    assert np.abs(arcmin_of(steady) - [EMPTY]).max() < 0.2
    assert steady.start_mjd.isna().all()


def test_completeness_rises_with_flux_and_sets_the_limits(searched):
    table, out = searched
    found, limits = pd.read_csv(out / "completeness.csv"), pd.read_csv(out / "limits.csv")
    assert found.injected.sum() == 32
    assert found.flux_jy.is_monotonic_increasing
    assert found.completeness[0] < 0.3 < 0.7 < found.completeness.iloc[-1]
    assert len(table.attrs["limits"]) == len(limits) == 3 * 4
    apparent, inner = limits[limits.least_beam.isna()], limits[limits.least_beam == 0.5]
    assert apparent.measured.tolist() == [True, False, False, False]
    assert 6 < apparent.flux_limit_jy.iloc[0] / (SIGMA_JY * np.sqrt(3)) < 14
    assert apparent.events.sum() == 2
    assert inner.flux_limit_jy.tolist() == pytest.approx(2 * apparent.flux_limit_jy)
    assert inner.area_deg2.tolist() == pytest.approx([np.pi * 0.25**2] * 4, rel=0.05)


def test_the_maps_give_the_flux_that_is_found_half_the_time(searched):
    apparent, intrinsic = (
        fits.getdata(searched[1] / f"sensitivity{each}.fits") for each in ("", "_intrinsic")
    )
    assert np.median(apparent) == pytest.approx(6.2 * SIGMA_JY * np.sqrt(3), rel=0.2)
    offset_deg = 60 * fits.getheader(searched[1] / "sensitivity.fits")["CDELT2"]
    assert (apparent / intrinsic)[128, [128, 188]] == pytest.approx(
        [1, 0.5 ** (4 * offset_deg**2 / 0.5**2)], abs=0.02
    )


def test_a_flare_that_rivals_the_field_is_found_at_its_own_place(tmp_path):
    phases = np.exp(1j * during(np.random.default_rng(1).normal(0, 1, (24, 1, 12))))
    found = real_changes(search(observed(tmp_path, during(3 * fringe(FLARE)), phases)))
    assert np.abs(arcmin_of(found) - [FLARE]).max() < 0.05
    assert found.change_jy.tolist() == pytest.approx([3], rel=0.01)


def test_a_gust_and_a_satellite_are_no_real_changes(tmp_path):
    random = np.random.default_rng(2)
    gains = random.normal(0, 0.1, 12)
    gains += 1.02 - gains.mean()
    gust = during((gains[P] * gains[Q] - 1) * fringe(STEADY["second"][0]) * 0.6)
    unfocused = np.exp(1j * random.normal(0, 0.6, 12))
    satellite = during(1.0 * unfocused[P] * unfocused[Q].conj() * fringe(FLARE), slice(20, 21))
    table = search(observed(tmp_path, gust + satellite * (np.arange(8) == 3)[:, None]))
    assert real_changes(table).empty
    assert (table.verdict[table.start_mjd.notna()] != "real").any()


def test_a_cap_on_the_events_is_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(rounds, "MOST_EVENTS", 1)
    with pytest.warns(InputWarning, match="dropped"):
        table = search(observed(tmp_path, during(0.005 * (fringe(FLARE) + fringe(EMPTY)))))
    assert table.caveats.str.contains("dropped").all()


def test_a_whole_fit_is_searched_too(tmp_path):
    def add_a_flare(columns):
        flare = during(0.03 * visibilities(sampling(), seen(sky({"a": (FLARE, 1.0)}), sampling())))
        columns["DATA"] = columns["DATA"] * (1 + flare / columns["CORRECTED_DATA"])
        columns["CORRECTED_DATA"] = columns["CORRECTED_DATA"] + flare

    table = search(make(tmp_path, change=add_a_flare).path, inject=1)
    assert table.attrs["summary"]["Fit"] == "all gains and sources together"
    assert np.abs(arcmin_of(real_changes(table)) - [FLARE]).max() < 0.2
    assert table.attrs["completeness"][0]["found"] == 1
    assert table.attrs["summary"]["Flux limits"] == "measured with 1 added flare"
    assert sorted(table.after_jy[(table.verdict == "real") & ~table.varies]) == pytest.approx(
        [0.02, 0.3], abs=0.003
    )


@pytest.mark.parametrize("inject", [-1, 2.5, "many"])
def test_a_bad_number_of_flares_is_refused_before_any_work(inject):
    with pytest.raises(InputError, match="--inject"):
        search("missing.ms", inject=inject)


@pytest.mark.filterwarnings("default")
def test_a_survey_searches_rows_without_a_list_and_adds_up_their_limits(tmp_path):
    short, model = (
        OBSERVATION.select_times(slice(0, 2)),
        visibilities(OBSERVATION, seen(MODEL, OBSERVATION))[:2],
    )
    noise = np.random.default_rng(0).normal(0, 0.01, (*model.shape, 2)) @ [1, 1j]
    write_measurement_set(tmp_path / "short.ms", short, {"DATA": model + noise, "MODEL_DATA": model})
    with pytest.raises(InputError, match="3 or more time steps"):
        search(tmp_path / "short.ms")
    rows = {
        "quiet": {"ms": str(observed(tmp_path)), "beam": "airy"},
        "short": {"ms": str(tmp_path / "short.ms")},
    }
    for name, row in rows.items():
        verify_row(row, tmp_path / name, 1).write(tmp_path / name)
    sets = merge({name: tmp_path / name[:5] for name in ("quiet", "quiet again", "short")}, tmp_path / "out")
    assert sets.status.tolist() == ["verified"] * 3
    assert sets.real.sum() == 0
    assert "too few time steps" in sets.warnings[2]
    one, both = (
        pd.read_csv(tmp_path / name / "limits.csv").dropna(subset="least_beam") for name in ("quiet", "out")
    )
    assert sorted(both.upper_limit_deg2) == pytest.approx(sorted(one.upper_limit_deg2 / 2))
