"""The LOFAR experiments, on fewer time steps and coarser pixels than the paper's."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from antighost.instrument.beam import GaussianBeam, NoBeam, StationBeam
from antighost.instrument.coordinates import Field
from antighost.instrument.observation import observe
from antighost.instrument.sky import Sky
from antighost.instrument.telescopes import lba_dipoles, lofar_lba
from antighost.measurement.fluxes import fit_points
from antighost.measurement.imaging.clean import Cleaning
from antighost.paper.experiments.fitted_spiral import fitted_spiral
from antighost.paper.experiments.hour_angles import Day
from antighost.paper.experiments.sensitivity import Variations, beam_models, remedies, w_term_loss
from antighost.paper.experiments.spiral import Spiral, by_step, crossings_deg
from antighost.paper.experiments.transient import SOURCES, TransientExperiment, take_snapshot
from antighost.simulation.scenario import Imaging, Scenario
from antighost.simulation.solve.settings import Calibration
from oracles import on_sky

SPIRAL = Spiral(200, 9.0)
POLE = Field(np.radians(15), np.pi / 2)


@pytest.fixture(scope="module")
def experiment():
    scenario = Scenario(
        observe(lofar_lba(), POLE, frequencies_hz=58.66e6, n_times=22, integration_s=30, w_term=False),
        Sky.build(["3C 61.1"], *POLE.radec(on_sky([1.302, -3.443])), 88.7),
        beam=GaussianBeam(np.radians(7.2)),
        imaging=Imaging(size=640, pixel_rad=np.radians(110 / 3600), max_baseline_m=3000.0),
    )
    return TransientExperiment(scenario, 60.0, Cleaning(), np.radians(9))


@pytest.fixture(scope="module")
def fitted_steps(experiment):
    """Every step of the spiral, fitted in the visibilities of all baselines."""
    experiment, rows = experiment.imaged_to(None), []
    for step in range(SPIRAL.steps):
        lm = SPIRAL.position(step)
        directions = experiment.directions(lm)
        true = np.array([88.7, 60, 0]) * experiment.scenario.power(directions)
        fluxes = {
            "source": SOURCES,
            "in_field": np.hypot(*directions.T[:2]) <= experiment.radius_rad,
            "true_apparent_jy": true,
            "measured_apparent_jy": true + experiment.fit(experiment.calibrate(lm), directions),
        }
        rows.append(SPIRAL.label(pd.DataFrame(fluxes), step))
    spiral = pd.concat(rows)
    return by_step(spiral).assign(anti_ghost_anywhere=by_step(spiral.assign(in_field=True)).anti_ghost)


def test_the_spiral_passes_the_papers_three_snapshots_turning_clockwise():
    assert [round(SPIRAL.radius_deg(step), 2) for step in (0, 7, 68, 77, 199)] == [0, 0.32, 3.08, 3.48, 9]
    assert_allclose(np.degrees(Spiral(37, 9.0).position(5)), [0, -1.25], atol=1e-12)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"imaging": Imaging()},
        {"calibration": Calibration(max_baseline_m=2000)},
        {"calibration": Calibration(mode="full-complex")},
        {"calibration": Calibration(interval_times=2)},
        {"observation": observe(lofar_lba(), POLE, frequencies_hz=6e7, n_times=9, integration_s=70)},
    ],
)
def test_the_quick_fit_is_the_general_one(experiment, changes):
    varied, spiral = experiment.varied(**changes), Spiral(5, 4.0)
    quick = fitted_spiral(varied, spiral)
    for step, rows in quick.groupby("step"):
        directions = varied.directions(spiral.position(step))
        calibrated = varied.calibrate(spiral.position(step))
        added = fit_points(varied.scenario.imaged(calibrated.observation), calibrated.artefacts, directions)
        expected = np.array([88.7, 60, 0]) * varied.scenario.power(directions) + added
        assert_allclose(rows.measured_apparent_jy, np.where(rows.in_field, expected, np.nan), rtol=1e-6)


def test_every_crossing_is_found():
    assert crossings_deg([0, 1, 2, 3, 4], [2, 0, 4, 3, 0.5]) == pytest.approx([0.5, 1.25, 3.8])


def test_the_hour_angles_of_a_beams_power_are_those_of_a_fine_search(experiment):
    day = Day(experiment, lambda observation: StationBeam.tracking(lba_dipoles("inner"), observation, 2))
    hours = np.linspace(0, 24, 145)
    above = np.array([day.calibrator_power(later) for later in hours]) > 0.547
    found = day.hours_passing(0.547)
    assert found == pytest.approx(hours[np.flatnonzero(np.diff(above))] + 1 / 12, abs=1 / 12)
    assert [day.calibrator_power(later) for later in found] == pytest.approx([0.547] * 4, abs=1e-5)
    assert day.hours_passing(0.9) == []


def test_a_quarter_of_a_day_turns_the_baselines_at_the_pole_by_a_right_angle(experiment):
    day = dict(Day(experiment, lambda observation: NoBeam()).evenly(4))
    assert list(day) == [0, 6, 12, 18]
    first, same, later = (
        each.scenario.observation.antenna_uvw_m[:, -1] @ [1, 1j, 0] for each in (experiment, day[0], day[6])
    )
    assert_allclose(same, first)
    assert_allclose(later / first, 1j, atol=0.01)
    assert day[6].scenario.modelled.mean_apparent_jy == pytest.approx(88.7)


def test_hour_angles_below_the_horizon_are_left_out(experiment):
    equator = Field(0.0, 0.0)
    observation = observe(lofar_lba(), equator, frequencies_hz=6e7, n_times=2, integration_s=10)
    rising = experiment.varied(observation=observation, model=Sky.build(["a"], 0.0, 0.01, 1.0))
    assert list(dict(Day(rising, lambda observation: NoBeam()).evenly(6))) == [0, 4, 20]


def test_the_regional_means_are_near_the_reference_ranges(fitted_steps):
    """The ranges span four hour angles and this is a fifth, so each is widened by its own width.

    They count the anti-ghost outside the field too.
    """
    inner, outer = fitted_steps[fitted_steps.inner], fitted_steps[~fitted_steps.inner]
    assert crossings_deg(fitted_steps.r_deg, fitted_steps.ratio) == pytest.approx([2.5], abs=0.05)
    assert 51 < inner.suppressor.mean() < 60
    assert 38 < inner.anti_ghost_anywhere.mean() < 47
    assert 3.5 < outer.suppressor.mean() < 4.4
    assert 4.0 < outer.anti_ghost_anywhere.mean() < 4.9
    assert inner.modelled_excess.mean() == pytest.approx(20, abs=3)


def test_the_anti_ghost_leaves_the_field_where_expected(fitted_steps):
    starts = [1.66, 2.53, 3.49, 4.46, 5.44, 6.42, 7.40, 8.38]
    ends = [1.76, 2.87, 3.91, 4.94, 5.96, 6.98, 7.99, 9.01]
    r = fitted_steps.r_deg.to_numpy()[:, None]
    clear = np.abs(r - [*starts, *ends]).min(axis=1) > 0.01
    outside = ((r > starts) & (r < ends)).any(axis=1)
    assert (fitted_steps.anti_ghost.isna() == outside)[clear].all()


def test_there_is_no_crossover_if_one_source_is_always_the_brighter(fitted_steps):
    for _, region in fitted_steps.groupby("inner"):
        assert crossings_deg(region.r_deg, region.ratio) == []


def test_image_fluxes_agree_with_the_fit_to_the_visibilities(experiment):
    fluxes = pd.concat(take_snapshot(experiment, SPIRAL.position(step)).fluxes for step in (7, 40, 77))
    errors = (fluxes.measured_apparent_jy / fluxes.fitted_apparent_jy - 1).abs()
    assert errors.notna().all()
    assert (errors.groupby(fluxes.source).median()[list(SOURCES)] < [0.02, 0.02, 0.1]).all()
    assert_allclose(fluxes.true_intrinsic_jy.iloc[:2], [88.7, 60])
    assert_allclose(fluxes.measured_intrinsic_jy, fluxes.measured_apparent_jy / fluxes.beam)
    assert fluxes.clean_converged.all()


def test_what_is_outside_the_field_or_under_the_floor_is_blank(experiment):
    fluxes = take_snapshot(
        replace(experiment.varied(beam_floor=0.5), radius_rad=0.1), SPIRAL.position(7)
    ).fluxes
    assert fluxes.in_field.tolist() == fluxes.measured_apparent_jy.notna().tolist() == [True, True, False]
    assert fluxes.measured_intrinsic_jy.notna().tolist() == [False, True, False]


def test_long_baselines_defocus_the_mirror_point_but_hardly_the_focus(experiment):
    short, long = w_term_loss(experiment, SPIRAL.position(77), [100, 10_000]).itertuples()
    assert short.at_mirror_percent == pytest.approx(short.no_w_term_percent, rel=0.1)
    assert long.at_mirror_percent < 0.4 * long.no_w_term_percent
    assert long.at_focus_percent > 0.7 * long.no_w_term_percent


def test_with_a_w_term_the_anti_ghost_is_measured_at_its_focus(experiment):
    lm = SPIRAL.position(77)
    with_w = experiment.varied(observation=replace(experiment.scenario.observation, w_term=True))
    flat_jy, focused_jy = (
        each.fit(each.calibrate(lm), each.directions(lm))[2] for each in (experiment, with_w)
    )
    assert np.degrees(np.linalg.norm(with_w.directions(lm)[2] - experiment.directions(lm)[2])) > 0.2
    assert focused_jy > 0.7 * flat_jy


def test_each_remedy_starts_from_the_plain_result_and_moves_it(experiment):
    trials = Variations(
        channels=4,
        bandwidth_mhz=16,
        interval_times=[1, 22],
        interval_channels=[1, 4],
        min_baseline_m=[0, 2000],
        noise_jy=[0, 20],
        gain_phase_deg=[0, 30],
        gain_amplitude=[0, 0.2],
        realisations=2,
        seed=0,
    )
    lm, beams = SPIRAL.position(77), beam_models(experiment)
    table = remedies(experiment, lm, trials, beams).set_index(["setting", "value"])
    percent, directions = table.percent_of_a2.to_dict(), experiment.directions(lm)
    ghost_jy = experiment.fit(experiment.calibrate(lm), directions)[2]
    plain = 100 * ghost_jy / (60 * experiment.scenario.power(directions)[1])
    zeros = [(setting, 0) for setting in ("min_baseline_m", "noise_jy", "gain_phase_deg", "gain_amplitude")]
    for same in [*zeros, ("interval_times", 1), ("beam", "as configured"), ("gain_phase_deg", 30)]:
        assert percent[same] == pytest.approx(plain, rel=1e-4), same
    for moved in [("min_baseline_m", 2000), ("noise_jy", 20), ("gain_amplitude", 0.2), ("beam", "none")]:
        assert percent[moved] != pytest.approx(plain, rel=1e-3), moved
    assert percent["interval_times", 22] < plain
    assert percent["interval_channels", 4] < percent["interval_channels", 1]
    assert table.corrected_jy.iloc[0] == pytest.approx(ghost_jy / experiment.scenario.power(directions)[2])
    assert beams["none"] == NoBeam()


def test_stations_without_a_solution_are_left_out_of_the_image(experiment):
    snapshot = take_snapshot(
        experiment.varied(calibration=Calibration(max_baseline_m=250)), SPIRAL.position(77)
    )
    assert snapshot.cleaned.image.restoring_beam.minor_rad > 1.1 * experiment.imager.restoring_beam.minor_rad
    assert_allclose(
        snapshot.fluxes.measured_apparent_jy[:2], snapshot.fluxes.fitted_apparent_jy[:2], rtol=0.02
    )
