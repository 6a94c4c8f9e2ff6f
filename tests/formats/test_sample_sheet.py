import pytest

from antighost import InputError, InputWarning
from antighost.formats.sample_sheet import read_sheet

CLEAN = "name\tms\tdetections\n007\ta b.ms\t\nNA\tb.ms\tb.csv\n"


def read(folder, text, encoding="utf-8"):
    (folder / "samples.tsv").write_bytes(text.encode(encoding))
    return read_sheet(folder / "samples.tsv")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN.replace("\n", "\r\n"), "utf-16"),
        (CLEAN.replace("\t", ", "), "utf-8-sig"),
        (CLEAN.replace("\t", ";") + ";;\n", "utf-8"),
        ("Night 3\n\n" + CLEAN.replace("name\tms", "Name \tMS") + "# gone\tc.ms\n", "utf-8"),
        ("# " + CLEAN.replace("\t\n", "\tNA\n"), "utf-8"),
        ('name  ms  detections\n007  "a b.ms"\nNA   b.ms  b.csv', "utf-8"),
    ],
)
def test_a_sheet_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    expected = {"007": {"ms": "a b.ms"}, "NA": {"ms": "b.ms", "detections": "b.csv"}}
    assert read(tmp_path, text, encoding) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample\tpath\na\ta.ms\n", "no header with the columns name and ms"),
        ("name\tms\n", "no rows"),
        ("name\tms\tms\na\tb\tc\n", "ms is there twice"),
        (CLEAN + "007\tc.ms\n", "line 4: the name '007' is on line 2 too"),
        (CLEAN + "\tc.ms\n", "line 4: the name is empty"),
        (CLEAN + "c\tc.ms\tc.csv\tmore\n", "line 4: 4 values under 3 headings"),
        (CLEAN + "c  c.ms\n", "line 4: .*separator"),
    ],
)
def test_a_bad_sheet_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_misspelt_column_is_not_dropped_silently(tmp_path):
    with pytest.warns(InputWarning, match="ignoring the columns detection\\."):
        assert read(tmp_path, "name,ms,detection\na,a.ms,a.csv\n") == {"a": {"ms": "a.ms"}}
