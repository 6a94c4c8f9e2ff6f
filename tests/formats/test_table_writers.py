import csv
import html
import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from antighost.formats.results import read_result
from antighost.formats.tables import cell_text, csv_text, latex_text, markdown_text, write_csv, write_table

HOSTILE = [
    "=1+1",
    "+1",
    "-2+3",
    "@SUM(A1)",
    "\t=1",
    'a,"b"\n=c',
    "a|b\\|c\\",
    "<b>x</b> &amp;",
    "[x](y) ![x](y)",
    "`x` *y* _z_ $w$",
    r"\input{x} 5% #1 & ^^5c ~",
    "[2pt] 30°",
]


def table_of(text):
    return pd.DataFrame({"name": [text, "plain"], "flux": [-1.5, 2.0]})


def assert_stays_text_in_csv(text):
    rows = list(csv.reader(io.StringIO(csv_text(table_of(text)), newline="")))
    guarded = f"'{text}" if text[:1] in set("=+-@\t\r") else text
    assert rows == [["name", "flux"], [guarded, "-1.5"], ["plain", "2"]]


def rendered_cells(table):
    page = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(markdown_text(table, "Title"))
    return re.findall(r"<td>(.*?)</td>", page)


@pytest.mark.parametrize("text", HOSTILE)
def test_csv_cells_are_never_formulae(text):
    assert_stays_text_in_csv(text)


@given(st.text("=+-@\t\n,;\"' a1é", max_size=8))
def test_any_text_stays_in_its_csv_cell(text):
    assert_stays_text_in_csv(text)


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_every_kind_of_text_column_is_guarded(dtype):
    table = pd.DataFrame({"name": pd.Series(["=1", None], dtype=dtype), "n": [-1, 2]})
    assert csv_text(table) == "name,n\n'=1,-1\n,2\n"


@pytest.mark.parametrize("text", HOSTILE)
def test_markdown_renders_text_as_written(text):
    first, *rest = rendered_cells(table_of(text))
    assert "<" not in first
    assert html.unescape(first).split() == text.split()
    assert rest == ["-1.5", "plain", "2"]


@pytest.mark.parametrize("text", HOSTILE)
def test_latex_has_no_live_character_from_a_cell(text):
    lines = latex_text(table_of(text), "Title").split("\n")
    cell, flux = lines[5].rsplit(" & ", 1)
    assert (len(lines), flux) == (11, r"-1.5 \\")
    escapes = r"\\text(backslash|asciitilde|asciicircum|less|greater|bar|degree)\{\}|\\[&%$#_{}]|\{[\[*]\}"
    assert not set(re.sub(escapes, "", cell)) & set("\\{}&%$#_^~<>|[°")
    assert re.findall(r"\d", cell) == re.findall(r"\d", text)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (np.nan, ""),
        (pd.NA, ""),
        (-0.0, "0"),
        (14.28571, "14.29"),
        (123456.7, "123457"),
        (2e-6, "2e-06"),
        (7, "7"),
    ],
)
def test_numbers_for_people(value, text):
    assert cell_text(value) == text


def test_a_table_is_written_three_ways_with_its_own_mathematics_left_alive(tmp_path):
    table = pd.DataFrame({"ghost": ["anti_ghost"], "formula": ["1/N^2"], "flux": [100 / 49]})
    write_table(tmp_path / "table.csv", table, "50% off", math=["formula"])
    texts = {path.suffix: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()}
    assert texts[".csv"] == "ghost,formula,flux\nanti_ghost,1/N^2,2.040816327\n"
    assert r"| anti\_ghost | $1/N^2$ | 2.041 |" in texts[".md"]
    assert r"anti\_ghost & $1/N^2$ & 2.041 \\" in texts[".tex"]
    assert r"\caption*{50\% off}" in texts[".tex"]


def test_tildes_do_not_strike_text_out():
    assert rendered_cells(table_of("~~gone~~"))[0] == "~~gone~~"


def test_a_leading_star_is_not_taken_for_part_of_the_line_break():
    assert not re.search(r"\\\\\s*\*", latex_text(pd.DataFrame({"name": ["a", "*b"]}), "Title"))


@pytest.mark.parametrize("text", ["a\r=1+1", "\r=1+1"])
def test_a_carriage_return_does_not_start_a_row(text):
    _, *rows = csv.reader(io.StringIO(csv_text(table_of(text)), newline=""))
    assert [row[1:] for row in rows] == [["-1.5"], ["2"]]
    assert not rows[0][0].lstrip().startswith("=")


def test_text_reads_back_as_the_text_that_it_was(tmp_path):
    table = pd.DataFrame({"name": ["NA", "007", "", "=x"], "flux_jy": [1.0, None, 3.0, 4.0]})
    write_csv(tmp_path / "a.csv", table)
    read = read_result(tmp_path / "a.csv", text=["name"])
    assert read.name.tolist() == table.name.tolist()
    assert read.flux_jy.isna().tolist() == [False, True, False, False]
