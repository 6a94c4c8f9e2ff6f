import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import beta

from antighost.errors import InputError
from antighost.validation.trials.intervals import rate_interval
from antighost.validation.trials.limits import require_limits
from antighost.validation.trials.tables import case_table, predict_table, transient_table, verdict_table

LIMITS = {
    "vet_right_percent": 80,
    "verify_right_percent": 80,
    "predict_error_percent": 10,
    "verify_error_percent": 2,
}
RIGHT = [("transient", "real"), ("anti-ghost", "ghost"), ("model source", "real")]


def tables_of(*seeds, status="clean", flux_ratio=1.0, predicted_jy=1.0):
    """Each seed is a list of (truth, verdict), which both judges give."""
    detections = pd.DataFrame(
        {"case": "natural", "seed": seed, "tool": tool, "truth": truth, "verdict": verdict, "found": False}
        for seed, pairs in enumerate(seeds)
        for tool in ("vet", "verify")
        for truth, verdict in pairs
    )
    runs = pd.DataFrame(
        {"case": "natural", "seed": seed, "tool": tool}
        for seed in range(len(seeds))
        for tool in ("predict", "vet", "verify")
    ).assign(
        status=status, transient="recovered", flux_ratio=flux_ratio, ghosts_detected=1, ghosts_foreseen=1
    )
    flux = {"predicted_jy": predicted_jy, "dirty_jy": 1, "cleaned_jy": 1, "offset_beams": 0}
    fluxes = pd.DataFrame([{"case": "natural", "seed": 0, "quantity": "brightest ghost", **flux}])
    return {
        "verdicts": verdict_table(detections, runs),
        "cases": case_table(detections, runs),
        "transients": transient_table(runs),
        "predict": predict_table(fluxes, runs),
    }


@pytest.mark.parametrize("hits", [1, 10, 19])
def test_one_event_a_run_gives_jeffreys_interval(hits):
    expected = beta.ppf([0.025, 0.975], hits + 0.5, 20.5 - hits)
    assert rate_interval(np.arange(20) < hits, np.ones(20)) == pytest.approx(expected, abs=0.01)


def test_many_detections_in_few_runs_do_not_narrow_the_interval():
    assert rate_interval([500] * 3, [500] * 3) == pytest.approx(rate_interval([1] * 3, [1] * 3))
    assert rate_interval([500] * 3, [500] * 3)[0] < 0.5


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.lists(st.tuples(st.integers(0, 50), st.integers(0, 50)).filter(any), min_size=1, max_size=8))
def test_the_interval_holds_the_rate(runs):
    hits, totals = np.cumsum(runs, axis=1).T
    low, high = rate_interval(hits, totals)
    assert 0 <= low <= hits.sum() / totals.sum() <= high <= 1
    assert low < high


def test_ambiguous_and_failed_rows_count_against_the_rate_but_are_not_wrong():
    ghosts = [("other ghost", verdict) for verdict in ("ghost", "absent", "real", "ambiguous")]
    tables = tables_of([*ghosts, ("source under a ghost", "ghost")], [("anti-ghost", "failed")])
    table = tables["verdicts"].set_index(["tool", "truth"]).loc["verify"]
    columns = [
        "detections",
        "runs",
        "ambiguous",
        "failed",
        "wrong_unwarned",
        "right_percent",
        "wrong_percent",
    ]
    assert list(table.loc["all ghosts", columns]) == [5, 2, 1, 1, 1, 40, 20]
    assert table.wrong_percent["source under a ghost"] == 100
    assert table.detections["artefact"] == 0
    assert list(tables["cases"].iloc[-1][["ghosts", "ghosts_right", "ghosts_wrong"]]) == [5, 2, 1]
    assert tables["predict"].agree_percent[0] == 50  # the second run predicted nothing


def test_an_unknown_verdict_is_not_dropped():
    with pytest.raises(ValueError, match="perhaps"):
        tables_of([("transient", "perhaps")])


@pytest.mark.parametrize(
    ("pairs", "changes", "message"),
    [
        (RIGHT, {"status": "failed"}, "vet failed in 1 of the runs of natural"),
        (RIGHT, {"flux_ratio": 0.95}, "verify's fluxes are off by 5.0%"),
        (RIGHT, {"flux_ratio": np.nan}, "verify's fluxes are off by nan%"),
        (RIGHT, {"predicted_jy": 1.2}, "predict's fluxes are off by 20.0%"),
        ([*RIGHT, ("other ghost", "ambiguous")], {}, "verify is right about 50.0% of all ghosts"),
        ([*RIGHT, ("field source", "ghost")], {}, "vet is right about 50.0% of all sources"),
        (RIGHT[:1], {}, "nan% of all ghosts"),
    ],
)
def test_the_check_fails(pairs, changes, message):
    require_limits(tables_of(RIGHT), LIMITS)
    with pytest.raises(InputError, match=message):
        require_limits(tables_of(pairs, **changes), LIMITS)
