"""What is read from a parset, a QuartiCal config and CASA arguments. `peers` checks that it is right."""

import contextlib
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from antighost import Calibration, InputError, InputWarning
from antighost.formats.solvers import casa, dp3, quartical
from antighost.formats.solvers.common import Resolution

DATA = Resolution(integration_s=8.0, channel_mhz=0.5, n_channels=10)
GAINCAL = "steps=[g]\ng.type=gaincal\ng.caltype=scalarphase\n"
DDECAL = "steps=[ddecal]\nddecal.sourcedb=a.txt\nddecal.directions=[[a,b]]\n"
TYPED = """\
# My solve
msin = "my #1.ms"
steps = [ count ,
          gaincal2 ]   # the type follows from the name

gaincal2.caltype = 'ScalarPhase'
gaincal2.solint = 1
gaincal2.solint = 3 # the later one counts
gaincal2.uvlambdamin = 1e3
gaincal2.uvmmax = 1e15
gaincal2.baseline = *&
gaincal2.blrange = []
"""


def from_file(package, folder, text, encoding="utf-8"):
    (folder / "settings").write_bytes(text.encode(encoding))
    return Calibration(**package.read_solve(folder / "settings", DATA))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (GAINCAL, {"interval_s": 8, "interval_channels": 0}),
        (
            GAINCAL + "g.solint=0\ng.nchan=4\ng.uvmmin=150",
            {"interval_s": "all", "interval_channels": 4, "min_baseline_m": 150},
        ),
        (DDECAL, {"mode": "full-complex", "interval_s": 8}),
        (DDECAL + "ddecal.mode=phaseonly\nddecal.nchan=4", {"interval_s": 8, "interval_mhz": 2.5}),
    ],
)
def test_dp3(tmp_path, text, expected):
    assert from_file(dp3, tmp_path, text) == Calibration(split_at_scans=False, **expected)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_parset_typed_and_saved_another_way_is_the_same(tmp_path, encoding):
    plain = from_file(dp3, tmp_path, GAINCAL + "g.solint=3\ng.uvlambdamin=1000")
    assert from_file(dp3, tmp_path, TYPED.replace("\n", "\r\n"), encoding) == plain


def test_dp3_counts_what_its_averager_leaves(tmp_path):
    text = GAINCAL + "steps=[avg,g]\navg.type=average\navg.timestep=2\navg.freqstep=3\ng.solint=4\ng.nchan=2"
    with pytest.warns(InputWarning, match="first averages 2 time steps and 3 channels"):
        settings = from_file(dp3, tmp_path, text)
    assert (settings.interval_s, settings.interval_channels) == (64, 6)


def test_a_mistyped_key_of_the_solve_is_not_passed_over(tmp_path):
    with pytest.warns(InputWarning, match="g.solnit=4 is not a key"):
        from_file(dp3, tmp_path, GAINCAL + "g.solnit=4")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("solver: {terms: [G]}", {"mode": "full-complex"}),
        (
            "G: {type: phase, time_interval: 60s, freq_interval: '1200kHz'}",
            {"objective": "quartical", "interval_times": 8, "interval_channels": 3},
        ),
        (
            "solver: {terms: [K, P], iter_recipe: [0, 9]}\nK: {type: delay}\nP: "
            "{type: phase, time_interval: 0, freq_interval: 0, respect_scan_boundaries: false}\ninput_ms: "
            "{weight_column: WEIGHT, group_by: [FIELD_ID], time_chunk: 50, select_uv_range: [100, 0]}",
            {"objective": "quartical", "interval_times": 50, "interval_channels": 0, "min_baseline_m": 100}
            | dict.fromkeys(["unit_weights", "split_at_scans", "split_at_windows"], False),
        ),
    ],
)
def test_quartical(tmp_path, text, expected):
    defaults = dict.fromkeys(["unit_weights", "split_at_scans", "split_at_windows"], True)
    assert from_file(quartical, tmp_path, text) == Calibration(**defaults | expected)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({}, {}),
        (
            {"calmode": "P", "solint": "1.5 min"},
            {"mode": "phase-only", "objective": "casa", "interval_s": 90},
        ),
        ({"solint": "int", "calwt": [True, False]}, {"interval_s": None, "update_weights": False}),
        (
            {"solint": 30, "combine": "scan, spw"},
            {"interval_s": 30, "split_at_scans": False, "interval_mhz": "all"},
        ),
        ({"solint": float("inf"), "uvrange": ">0.2km", "spw": ""}, {"min_baseline_m": 200}),
        ({"uvrange": "1~50klambda"}, {"min_baseline_lambda": 1e3, "max_baseline_lambda": 5e4}),
        (
            {"uvrange": "<900", "interp": "nearest,linear"},
            {"max_baseline_m": 900, "interpolation": "nearest"},
        ),
    ],
)
def test_casa(arguments, expected):
    defaults = {"mode": "full-complex", "interval_s": "all", "split_at_scans": True, "interval_mhz": "window"}
    applied = {"interpolation": "linear", "update_weights": True}
    assert Calibration(**casa.read_solve(arguments, DATA)) == Calibration(**defaults | applied | expected)


@pytest.mark.parametrize(
    ("package", "text", "message"),
    [
        (dp3, GAINCAL + "g.caltype=tec", "caltype=tec: antighost does not simulate"),
        (dp3, "steps=[gaincal]", "caltype is missing"),
        (dp3, "steps=[average]", "no gaincal or ddecal"),
        (dp3, GAINCAL + "steps=[g,gaincal]", "several solves"),
        (dp3, GAINCAL + "steps=[filter,g]", "filter step"),
        (dp3, GAINCAL + "g.baseline=CS*&", "choice of baselines"),
        (dp3, GAINCAL + "g.uvlambdarange=[1..2]", "limits other than"),
        (dp3, GAINCAL + "msin.nchan=4", "a part of a Measurement Set"),
        (dp3, GAINCAL + "g.solint=2.5", "whole number"),
        (dp3, GAINCAL + "g.uvmmin=far", "needs a number"),
        (dp3, DDECAL + "ddecal.directions=[[a],[b]]", "several directions"),
        (dp3, DDECAL + "ddecal.directions=[]", "every patch"),
        (dp3, DDECAL + "ddecal.smoothnessconstraint=2e6", "smoothed in frequency"),
        (dp3, "G:\n  type: phase", "line 1: not `key=value`"),
        (quartical, GAINCAL, "not a QuartiCal config"),
        (quartical, "G: {type: delay_and_offset}", "G.type is delay_and_offset"),
        (quartical, "solver: {terms: [G, B], iter_recipe: [5, 5]}", "solved terms but one"),
        (quartical, "G: {direction_dependent: true}", "several directions"),
        (quartical, "solver: {robust: true}", "robust"),
        (quartical, "G: {time_intervall: 4}", "not a key of a term"),
        (quartical, "G: {time_interval: 1min}", "whole number, alone or with s"),
        (quartical, "input_ms: {select_uv_range: 100}", "two lengths"),
    ],
)
def test_what_is_not_simulated_is_refused_by_name(tmp_path, package, text, message):
    with pytest.raises(InputError, match=f"settings.*{message}"):
        from_file(package, tmp_path, text)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"gaintype": "K"}, "delays"),
        ({"calmode": "a"}, "other than p or ap"),
        ({"solmode": "L1R"}, "robust"),
        ({"spw": "0:10~20"}, "spectral_window"),
        ({"solint": "inf,4ch"}, "solint"),
        ({"uvrange": "1~2km,3~4km"}, "one range"),
        ({"solnit": "int"}, "Did you mean solint"),
        ({"calwt": "maybe"}, "true or false"),
    ],
)
def test_casa_arguments_that_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        casa.read_solve(arguments, DATA)


@given(
    st.sampled_from(
        [(dp3, TYPED), (quartical, "G:\n type: phase\n time_interval: 8s\nsolver:\n terms: [G]\n")]
    ),
    st.data(),
)
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, sample, data):
    package, text = sample
    start = data.draw(st.integers(0, len(text)))
    damaged = text[:start] + data.draw(st.text("[]=:,#'\n .0a-", max_size=4)) + text[start + 3 :]
    with warnings.catch_warnings(), contextlib.suppress(InputError):
        warnings.simplefilter("ignore", InputWarning)
        assert from_file(package, tmp_path_factory.mktemp("damaged"), damaged).interval_times >= 0


def solve_after(folder, steps, text):
    solve = "s.type=ddecal\ns.mode=scalarphase\ns.h5parm=g.h5\n"
    return from_file(dp3, folder, f"steps=[{steps}]\n{solve}{text}")


COLUMN = "s.modeldatacolumns=[MODEL_DATA]\n"


def test_models_reused_from_facets_are_several_directions(tmp_path):
    with pytest.raises(InputError, match="direction"):
        solve_after(tmp_path, "f,s", "f.type=wgridderpredict\ns.reusemodel=[f.*]")


@pytest.mark.parametrize(("table", "updated"), [("g.h5", True), ("another.h5", False)])
def test_a_later_applycal_of_these_gains_updates_the_weights(tmp_path, table, updated):
    text = f"{COLUMN}applycal.parmdb={table}\napplycal.updateweights=true"
    assert solve_after(tmp_path, "s,applycal", text).update_weights == updated


def test_dp3_rounds_half_a_step_up(tmp_path):
    with warnings.catch_warnings(action="ignore"):
        assert solve_after(tmp_path, "average,s", f"{COLUMN}average.timeresolution=20").interval_s == 24


def test_a_filter_by_length_is_a_shortest_baseline(tmp_path):
    with pytest.warns(InputWarning, match="blrange"):
        found = solve_after(tmp_path, "filter,s", f"{COLUMN}filter.blrange=[75,1e7]")
    assert found.min_baseline_m == 75


def test_one_solution_for_each_direction_is_no_choice(tmp_path):
    plain = solve_after(tmp_path, "s", COLUMN)
    assert solve_after(tmp_path, "s", f"{COLUMN}s.solutions_per_direction=[1]\ns.datause=dual") == plain


def test_a_key_may_be_blank_only_if_the_scenario_gives_it(tmp_path):
    with pytest.raises(InputError, match="solint"):
        solve_after(tmp_path, "s", f"{COLUMN}s.solint=")
    assert dp3.read_solve(tmp_path / "settings", DATA, {"interval_s"})["mode"] == "phase-only"


def test_gaincals_own_interp_is_for_its_earlier_tables():
    with pytest.warns(InputWarning, match="gaincal's own"):
        keys = casa.read_solve({"gaintable": ["a.K", "b.B"], "interp": ["linear", "nearest"]}, DATA)
    assert keys["interpolation"] == "linear"


def test_spw_may_name_the_whole_band_but_no_part():
    assert casa.read_solve({"spw": "0:0~9"}, DATA) == casa.read_solve({}, DATA)
    with pytest.raises(InputError, match="part of the band"):
        casa.read_solve({"spw": "0:0~8"}, DATA)
