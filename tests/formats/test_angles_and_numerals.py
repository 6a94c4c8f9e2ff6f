from contextlib import suppress
from math import degrees, isfinite

import pytest
from hypothesis import given
from hypothesis import strategies as st

from antighost.formats.angles import parse_angle
from antighost.formats.numerals import decimal_mark, parse_number


@pytest.mark.parametrize(
    ("text", "hours", "expected"),
    [
        ("12.5", True, 12.5),
        ("12:30:00", True, 187.5),
        ("12:30", True, 187.5),
        ("12 30 00", False, 12.5),
        ("12h30m00s", False, 187.5),
        ("12ʰ 30ᵐ 00ˢ", True, 187.5),
        ("187d30m00s", True, 187.5),
        ("-06:00:00.0", True, -90.0),
        ("-00:15:00", False, -0.25),
        ("−00° 15′ 36″", False, -0.26),
        ("-00.15.36,0", False, -0.26),
        ("+086.18.59.2", False, 86 + 18 / 60 + 59.2 / 3600),
        ("13:00:01.06581e-11", True, 195.0),
        ("1.5rad", True, degrees(1.5)),
        ("1e1 deg", False, 10.0),
    ],
)
def test_angles(text, hours, expected):
    assert parse_angle(text, hours=hours) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "not an angle"),
        ("nan", "not an angle"),
        ("1e999", "not a finite"),
        ("12:61:00", "below 60"),
        ("12:-5:00", "not an angle"),
        ("187:30:00", "past 24 hours"),
        ("12.30.00.0", "hours or degrees"),
    ],
)
def test_bad_right_ascensions_give_a_reason(text, reason):
    with pytest.raises(ValueError, match=reason):
        parse_angle(text, hours=True)


@given(
    st.sampled_from("+-−"),
    st.tuples(st.integers(0, 89), st.integers(0, 59), st.floats(0, 59.99)),
    st.sampled_from(["{}:{}:{:09.6f}", "{} {} {:f}", "{:02}.{:02}.{:09.6f}", "{}d{}m{:f}s", "{}°{}'{:f}\""]),
)
def test_every_sexagesimal_form_keeps_value_and_sign(sign, parts, form):
    expected = (1 if sign == "+" else -1) * (parts[0] + parts[1] / 60 + parts[2] / 3600)
    assert parse_angle(sign + form.format(*parts), hours=False) == pytest.approx(expected, abs=1e-9)


@given(st.text("0123456789:.,-+ hdmse°'\"", max_size=14))
def test_any_text_is_a_finite_angle_or_a_value_error(text):
    with suppress(ValueError):
        assert isfinite(parse_angle(text, hours=True))


@pytest.mark.parametrize(
    ("text", "mark", "expected"),
    [
        ("1.234", ".", 1.234),
        ("1,234", ",", 1.234),
        ("−1,5E+3", ".", -1500),
        ("1.4D9", ".", 1.4e9),
        ("5,109,243.25", ".", 5109243.25),
        ("5.109.243,25", ",", 5109243.25),
        ("5 109 243,25", ",", 5109243.25),
    ],
)
def test_numbers(text, mark, expected):
    assert parse_number(text, mark) == expected


@pytest.mark.parametrize(("text", "mark"), [("1,234", "."), ("1.234", ",")])
def test_a_separator_that_reads_both_ways_is_refused(text, mark):
    with pytest.raises(ValueError, match="thousands separator"):
        parse_number(text, mark)


def test_only_unambiguous_cells_set_the_decimal_mark():
    assert decimal_mark(["1,234", "7", "a,b"]) is None
    assert decimal_mark(["1,234", "0.5"]) == "."
    assert decimal_mark(["1.234", "0,500"]) == ","
