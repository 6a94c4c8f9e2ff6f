from datetime import datetime

import pytest

from antighost.errors import InputError
from antighost.formats.yaml_text import parse_yaml, read_yaml


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.4e9", 1.4e9),
        ("1e-8", 1e-8),
        ("-.5", -0.5),
        ("060", 60),
        ("089", 89),
        ("43_200", 43200),
        ("-30:15:00", "-30:15:00"),
        ("12:30:00.5", "12:30:00.5"),
        ("0x10", "0x10"),
        ("'1e3'", "1e3"),
        ("true", True),
        ("2016-06-14T00:00:00", datetime(2016, 6, 14)),
    ],
)
def test_scalars(text, expected):
    value = parse_yaml(f"key: {text}", "a.yaml")["key"]
    assert (value, type(value)) == (expected, type(expected))


def test_a_windows_file_with_a_merge_key(tmp_path):
    (tmp_path / "a.yaml").write_bytes("a: &a {x: 1, y: 2}\r\nb: {<<: *a, y: 3}\r\n".encode("utf-16"))
    assert read_yaml(tmp_path / "a.yaml")["b"] == {"x": 1, "y": 3}


BOMB = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' is already set on line 1"),
        ("a: 1\nb: [1, 2\nc: 3", "line 3: .* on line 2"),
        ("a:\n\tb: 1", "line 2: .*not tabs"),
        ("a: 1\nb: 2016-13-45", "line 2: '2016-13-45' is not a valid"),
        ("a: !!python/name:os.getcwd", "line 1"),
        ("a: 1\nb: \x07", "line 2: .*control"),
        ("a: &a [*a]", "alias holds itself"),
        (BOMB, "aliases expand"),
    ],
    ids=["duplicate", "syntax", "tab", "date", "tag", "control", "cycle", "bomb"],
)
def test_errors_name_the_file_and_line(text, message):
    with pytest.raises(InputError, match=rf"a\.yaml.*{message}"):
        parse_yaml(text, "a.yaml")
