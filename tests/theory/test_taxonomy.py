from collections import Counter

import numpy as np
import pytest

from antighost.theory.taxonomy import classify
from antighost.theory.tracks import Tracks
from oracles import SOLVES, SOURCE, kat7_tracks, local_array

CENSUS = {
    "phase-only": {
        ("blue", "proto", "line"): 1,
        ("red", "proto", "line"): 1,
        ("blue", "proto", "scattered"): 10,
        ("red", "proto", "scattered"): 10,
    },
    "full-complex": {
        ("blue", "proto", "line"): 2,
        ("red", "deutero", "line"): 1,
        ("blue", "proto", "scattered"): 10,
        ("red", "deutero", "scattered"): 30,
    },
    "no-autocorrelations": {
        ("blue", "proto", "line"): 1,
        ("blue", "deutero", "line"): 1,
        ("blue", "proto", "scattered"): 10,
        ("red", "deutero", "scattered"): 30,
    },
}


@pytest.mark.parametrize("solve", SOLVES)
def test_the_census_of_a_kat7_baseline(solve):
    ghosts = classify(kat7_tracks(), (4, 5), SOURCE, SOLVES[solve])
    assert Counter((ghost.colour, ghost.order, ghost.spread) for ghost in ghosts) == CENSUS[solve]


def test_red_proto_ghosts_stand_where_a_full_complex_solve_has_deutero_ghosts():
    phase, full = (
        {
            tuple(g.position)
            for g in classify(kat7_tracks(), (4, 5), SOURCE, SOLVES[solve])
            if g.colour == "red"
        }
        for solve in ("phase-only", "full-complex")
    )
    assert set() < phase < full


def test_every_ghost_of_the_shortest_baseline_of_a_regular_line_is_a_line_ghost():
    tracks = Tracks.of(local_array(np.outer(range(5), [36.0, 0, 0])), -0.9, 1.4e9)
    assert {ghost.spread for ghost in classify(tracks, (0, 1), SOURCE, SOLVES["full-complex"])} == {"line"}
