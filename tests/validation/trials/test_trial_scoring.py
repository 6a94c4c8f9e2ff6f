import numpy as np
import pytest

from antighost.validation.trials.cases import CASES
from antighost.validation.trials.commands import ask
from antighost.validation.trials.scoring import foreseen, judged, predicted_fluxes, transient_fate

CALIBRATOR, TRANSIENT, MIRROR, FIELD, FAINT, EMPTY = (
    64 + 64j,
    84 + 64j,
    44 + 64j,
    30 + 100j,
    100 + 20j,
    20 + 20j,
)


@pytest.mark.parametrize(
    ("excess", "place", "expected"),
    [
        ({}, CALIBRATOR, "model source"),
        ({TRANSIENT: -0.01}, TRANSIENT, "transient"),
        ({FIELD: 0.005}, FIELD, "field source"),
        ({MIRROR: 0.01}, MIRROR, "anti-ghost"),
        ({EMPTY: 0.01}, EMPTY, "other ghost"),
        ({}, EMPTY, "artefact"),
        ({EMPTY: 2e-5}, EMPTY, "artefact"),
        ({}, -50 + 0j, "artefact"),
        ({FAINT: 0.01}, FAINT, "source under a ghost"),
        ({FAINT + 2.5: 0.001}, FAINT + 2.5, "source under a ghost"),
        ({FAINT + 3: 0.01}, FAINT + 3, "other ghost"),
        ({CALIBRATOR: 1.2, MIRROR: 1, TRANSIENT: -0.3}, CALIBRATOR, "source under a ghost"),
    ],
)
def test_classes(truth_with, excess, place, expected):
    assert truth_with(excess).classify(place) == expected


def test_the_place_of_a_flare_that_is_off_holds_no_source(truth_with):
    assert truth_with({TRANSIENT: 0.01}, transient_jy=0).classify(TRANSIENT) == "other ghost"


def test_every_detection_gets_a_row_whatever_the_tool_answers(truth_with, table_at):
    truth, detections = truth_with({MIRROR: 0.01}), table_at([TRANSIENT, MIRROR, FIELD])
    verdicts = table_at(
        [FAINT, MIRROR, TRANSIENT],
        verdict=["real", "ghost", "real"],
        found=[True, False, False],
        after_jy=0.33,
    )
    rows = judged(truth, detections, verdicts)
    assert list(rows.verdict) == ["real", "ghost", "no row", "real"]
    assert list(rows.truth) == ["transient", "anti-ghost", "field source", "field source"]
    assert list(rows.found) == [False, False, False, True]
    assert transient_fate(truth, rows) == {"transient": "recovered", "flux_ratio": pytest.approx(1.1)}

    rows = judged(truth, detections, None)
    assert list(rows.verdict) == 3 * ["failed"]
    assert transient_fate(truth, rows) == {"transient": "failed"}


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        (["real", "ambiguous"], "recovered"),
        (["real", "real"], "with its ghost"),
        (["ghost", "real"], "swapped"),
        (["ambiguous", "ambiguous"], "ambiguous"),
        (["absent", "ghost"], "missed"),
    ],
)
def test_fates(truth_with, table_at, verdicts, expected):
    truth, places = truth_with({MIRROR: 0.01}), [TRANSIENT, MIRROR]
    rows = judged(truth, table_at(places), table_at(places, verdict=verdicts))
    assert transient_fate(truth, rows)["transient"] == expected


def test_predictions_are_measured_in_the_image_less_the_control(truth_with, table_at):
    truth = truth_with({MIRROR + 2: 0.01, TRANSIENT: -0.02, EMPTY: 0.004})
    ghosts = table_at(
        [TRANSIENT, 300 + 0j, 110 + 110j, MIRROR],
        kind=["secondary", "line", "scattered", "anti_ghost"],
        apparent_jy=[-0.03, 0.02, 1e-6, 0.012],
    )
    table = predicted_fluxes(truth, ghosts, table_at([CALIBRATOR, TRANSIENT], change_jy=[0, -0.03]))
    assert list(table.kind) == ["anti_ghost", "secondary"]
    expected = [[0.012, 0.005, 0.01, 0.5], [-0.03, -0.02, -0.02, np.nan]]
    np.testing.assert_allclose(
        table[["predicted_jy", "dirty_jy", "cleaned_jy", "offset_beams"]], expected, 1e-3
    )
    detections = table_at([MIRROR + 2, EMPTY, FIELD])
    assert foreseen(truth, detections, ghosts) == {"ghosts_detected": 2, "ghosts_foreseen": 1}


def test_a_failed_command_is_a_result(tmp_path):
    answer = ask("vet", CASES["natural"], tmp_path, tmp_path)
    assert answer.status == "failed"
    assert "scenario.yaml" in answer.message
    assert answer.table("verdicts.csv") is None
