import pandas as pd
import pytest

from antighost.paper.experiments.two_source import TwoSource, pattern_table
from antighost.paper.tables import flux_table, index_table, position_table
from antighost.simulation.solve.settings import MODES
from oracles import SOLVES, SOURCE, kat7_tracks

# Table 3 of Grobler et al. (2016), in % for N = 7, 14, 27 and 100, to the digits printed there.
PRINTED = {
    ("primary", "full-complex"): "14 7 4 1",
    ("secondary", "full-complex"): "27 14 7 2",
    ("secondary", "phase-only"): "14 7 4 1",
    ("anti_ghost", "full-complex"): "2 0.5 0.1 0.01",
    ("anti_ghost", "phase-only"): "14 7 4 1",
    ("proto", "full-complex"): "0.6 0.07 0.01 0.0002",
    ("proto", "phase-only"): "0.3 0.04 0.005 0.0001",
    ("deutero", "full-complex"): "0.1 0.006 0.0004 0.000002",
}
CLASSES = [("blue", "proto"), ("red", "proto"), ("blue", "deutero"), ("red", "deutero"), ("all", "all")]


@pytest.fixture(scope="module")
def patterns():
    experiment = TwoSource(kat7_tracks(), SOURCE, (4, 5), plane=None)
    tables = {mode: pattern_table(experiment, SOLVES[mode]) for mode in MODES}
    return pd.concat(tables, names=["mode"]).reset_index(0)


def test_table_3_rounds_to_the_printed_entries():
    table = flux_table([7, 14, 27, 100]).set_index(["ghost", "mode"]).drop(columns="formula")
    for row, printed in PRINTED.items():
        for value, entry in zip(table.loc[row], printed.split(), strict=True):
            assert f"{value:.{len(entry.partition('.')[2])}f}" == entry, row
    assert table.drop(list(PRINTED)).to_numpy().tolist() == [[0] * 4] * 2


@pytest.mark.parametrize(
    ("make", "full_complex"), [(index_table, [11, 0, 0, 31, 42]), (position_table, [12, 0, 0, 31, 43])]
)
def test_tables_1_and_2_have_the_right_sizes(patterns, make, full_complex):
    table = make(patterns).set_index(["mode", "colour", "order"])
    assert [table["size"]["phase-only", *kind] for kind in CLASSES] == [11, 11, 0, 0, 22]
    assert [table["size"]["full-complex", *kind] for kind in CLASSES] == full_complex
    assert [len(set(members.split()) - {"none"}) for members in table.members] == table["size"].tolist()


def test_members_and_symbols(patterns):
    indices, positions = (f(patterns).set_index("set").members for f in (index_table, position_table))
    blue = {f"({r},5)" for r in range(7) if r != 5} | {f"(4,{s})" for s in range(7) if s != 4}
    assert set(indices[r"\mathcal{I}_{PB}"].split()) == set(indices[r"\mathcal{J}_{PB}"].split()) == blue
    assert "(-1.000,0.000)" in positions[r"\mathcal{T}_{pq}^{PR}"].split()
    assert {"(0.000,0.000)", "(1.000,0.000)"} < set(positions[r"\mathcal{S}_{pq}^{PB}"].split())
