"""The table of verdicts, rule by rule. Fluxes are in units of the error."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from antighost.tools.verification.decide import TABLE, decide, reason_for
from antighost.tools.verification.evidence.record import Evidence
from antighost.tools.verification.fitting.solution import Cause

GAINS = Cause("calibration", "It is the mirror image of {parent}.")
SOURCE = Evidence(flux_jy=20, error_jy=1, before_jy=20, claimed_jy=20, places=1e4)
FLARE = replace(SOURCE, is_change=True, noise_jy=1, windows=10)
NOTHING = replace(SOURCE, flux_jy=0, before_jy=0)
GHOST = replace(SOURCE, flux_jy=0, cause=GAINS)
WANDERER = replace(FLARE, error_jy=10, wander=0.03, beam_wanders=True)

# For each rule: evidence that it decides, its verdict, words of its reason, and changes that each escape it.
CASES = [
    (replace(SOURCE, failure="It broke."), "ambiguous", "It broke.", [{"failure": ""}]),
    (replace(GHOST, rival_sigmas=3.9), "ambiguous", "shifted sky", [{"rival_sigmas": 4.1}]),
    (replace(FLARE, mirror_sigmas=2.9), "ambiguous", "shifted sky", [{"mirror_sigmas": 3.1}, {"flux_jy": 0}]),
    (
        replace(FLARE, distrusted=0.7, stronger_jy=21, claimed_jy=90),
        "ambiguous",
        "a stronger change",
        [{"distrusted": 0.6}, {"stronger_jy": 19}, {"flux_jy": 0}],
    ),
    (
        replace(FLARE, flux_jy=0, claimed_jy=4.9, distrusted=0.7, stronger_jy=21),
        "ambiguous",
        "a stronger change",
        [{"claimed_jy": 5.1}],
    ),
    (
        replace(FLARE, antenna="m007", without_jy=3, without_error_jy=1.1),
        "absent",
        "antenna m007",
        [
            {"without_jy": 3.4},
            {"without_error_jy": 6},
            {"without_jy": 10.5, "without_error_jy": 3.6, "flux_jy": 21.5, "error_jy": 9},
            {"flux_jy": -20, "without_jy": -20},
        ],
    ),
    (
        replace(FLARE, found=True, antenna="m007", without_jy=17, without_error_jy=6),
        "ambiguous",
        "without antenna m007",
        [{"found": False}, {"without_jy": 19}],
    ),
    (
        replace(FLARE, is_an_event=True, antenna="m007", without_jy=17, without_error_jy=6),
        "ambiguous",
        "without antenna m007",
        [{"is_an_event": False}],
    ),
    (replace(FLARE, clean_sigmas=2.9), "ambiguous", "satellite", [{"clean_sigmas": 3.1}, {"flux_jy": 0}]),
    (replace(FLARE, lead_sigmas=3.9), "ambiguous", "few antennas", [{"lead_sigmas": 4.1}, {"flux_jy": 0}]),
    (
        replace(FLARE, flux_jy=-20, lowest_jy=-11),
        "ambiguous",
        "below zero",
        [{"lowest_jy": -9}, {"flux_jy": -2}],
    ),
    (
        replace(SOURCE, calibrator_share=0.04, used_share=0.6),
        "ambiguous",
        "so few baselines",
        [{"calibrator_share": 0.06}, {"used_share": 0.4}, {"flux_jy": 0}],
    ),
    (
        replace(SOURCE, coarse_parent_jy=41),
        "ambiguous",
        "too long",
        [{"coarse_parent_jy": 39}, {"flux_jy": 0}],
    ),
    (
        replace(SOURCE, flux_jy=13.9, before_jy=100),
        "ambiguous",
        "remnant",
        [{"flux_jy": 14.1}, {"flux_jy": 4.8, "before_jy": 9.5}, {"flux_jy": 0}],
    ),
    (
        replace(SOURCE, flux_jy=4.6, before_jy=4.6),
        "real",
        "It stays",
        [{"places": 1e5}, {"windows": 10}, {"found": True}, {"flux_jy": -4.6}, {"flux_jy": 3.9, "places": 1}],
    ),
    (replace(FLARE, flux_jy=-20), "real", "fades by 20.0σ", [{"is_change": False}]),
    (
        replace(GHOST, flux_jy=3.1),
        "ambiguous",
        "too faint to tell",
        [{"flux_jy": 2.9}, {"is_change": True}, {"searched_windows": 10}],
    ),
    (replace(FLARE, flux_jy=3.1, before_jy=6), "ambiguous", "too faint to tell", [{"before_jy": 7}]),
    (
        replace(GHOST, under_jy=21),
        "ambiguous",
        "another source",
        [{"under_jy": 19}, {"under_jy": 2.9, "before_jy": 0}],
    ),
    (replace(GHOST, throughput=0.04), "ambiguous", "absorbed", [{"throughput": 0.06}]),
    (replace(NOTHING, claimed_jy=0), "ambiguous", "no flux to rule out", [{"claimed_jy": 1}]),
    (
        WANDERER,
        "ghost",
        "wanders by 3.0%",
        [{"wander": 0.11}, {"beam_wanders": False}, {"noise_jy": 7}, {"claimed_jy": 51}],
    ),
    (replace(NOTHING, flux_jy=2, claimed_jy=4.9), "ambiguous", "not rule out", [{"claimed_jy": 5.1}]),
    (replace(WANDERER, beam_wanders=False), "ambiguous", "the beam, the gains", [{"claimed_jy": 51}]),
    (replace(NOTHING, flux_jy=-2, claimed_jy=2.9), "ambiguous", "not rule out", [{"claimed_jy": 3.1}]),
    (replace(FLARE, flux_jy=-2, claimed_jy=-4.9), "ambiguous", "not rule out", [{"flux_jy": 2}]),
    (
        replace(GHOST, recovered=0.14),
        "ambiguous",
        "your calibration would have absorbed",
        [{"recovered": 0.16}],
    ),
    (replace(GHOST, filled=0.14), "ambiguous", "shorter than a time step", [{"filled": 0.16}]),
    (GHOST, "ghost", "mirror image of X", [{"cause": Cause("sidelobe", "")}]),
    (replace(GHOST, cause=Cause("direction", "Gains.")), "ghost", "Gains.", [{"cause": Cause("noise", "")}]),
    (NOTHING, "absent", "Noise", [{"flux_jy": 20}]),
]


@pytest.mark.parametrize(("evidence", "verdict", "words", "escapes"), CASES)
def test_each_rule_decides_its_case_and_no_more(evidence, verdict, words, escapes):
    rule = decide(evidence)
    assert rule.verdict == verdict
    assert words in reason_for(rule, evidence, "X")
    assert [each for each in escapes if decide(replace(evidence, **each)) is rule] == []


def test_every_rule_has_a_case():
    assert {decide(evidence) for evidence, *_ in CASES} == set(TABLE)


def test_the_manual_prints_the_table():
    page = (Path(__file__).parents[3] / "docs" / "method.md").read_text()
    assert "\n".join(f"| {rule.when} | `{rule.verdict}` |" for rule in TABLE) in page


def test_a_parents_name_stays_text():
    assert "{e.flux_jy} {0}" in reason_for(decide(GHOST), GHOST, "{e.flux_jy} {0}")


@settings(derandomize=True, max_examples=300)
@given(st.floats(-50, 50), st.floats(0, 1), st.floats(0, 1), st.floats(-2.99, 2.99), st.floats(-99, 99))
def test_a_change_of_the_claimed_flux_is_never_rejected(claimed_jy, recovered, filled, noise, before_jy):
    flux_jy = claimed_jy * recovered * filled + noise
    fluxes = {"claimed_jy": claimed_jy, "flux_jy": flux_jy, "before_jy": before_jy}
    evidence = replace(FLARE, recovered=recovered, filled=filled, cause=GAINS, **fluxes)
    assert decide(evidence).verdict in ("real", "ambiguous")
    assert not np.isnan(evidence.false_alarm)
