import gzip
import io
import tarfile

import pytest

from antighost.errors import InputError, InputWarning
from antighost.formats.text import read_text

TEXT = "name,dec\nBoötes,−30°\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_give_the_same_text(tmp_path, encoding, newline):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


def test_bytes_that_are_not_utf8_are_windows_1252_and_spoil_no_others(tmp_path):
    (tmp_path / "a").write_bytes("Boötes\n".encode() + "–30°".encode("cp1252"))
    with pytest.warns(InputWarning, match="line 2: not UTF-8"):
        assert read_text(tmp_path / "a") == "Boötes\n–30°"


def test_the_size_limit_holds_after_decompression(tmp_path):
    (tmp_path / "a").write_bytes(gzip.compress(b"x" * 2**21))
    assert len(read_text(tmp_path / "a")) == 2**21
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_text(tmp_path / "a", limit=2**20)


def tarball():
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("empty"))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04rest", "Save it as CSV"),
        (tarball(), "Unpack it"),
        (b"\x89PNG\0\0\0\x01", "not a text file"),
        (gzip.compress(b"abc" * 99)[:-9], "cut short"),
    ],
    ids=["xlsx", "tar", "binary", "gzip"],
)
def test_other_kinds_of_file_are_named(tmp_path, content, message):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a")


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)
