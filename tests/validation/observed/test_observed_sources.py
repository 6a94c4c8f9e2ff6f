"""Getting the data. Every download here is from a server on loopback."""

import hashlib
import os
import tarfile
import threading
import zipfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from antighost import InputError
from antighost.validation.observed import sources

SET = {"table.dat": b"main", "ANTENNA/table.dat": b"antennas"}


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A folder and its address. pip sees no other index, and nothing goes through a proxy."""
    (tmp_path / "served").mkdir()
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")
    with HTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        address = f"http://127.0.0.1:{running.server_port}"
        for name in [name for name in os.environ if name.startswith("PIP_")]:
            monkeypatch.delenv(name)
        settings = {"CONFIG_FILE": os.devnull, "INDEX_URL": address, "NO_CACHE_DIR": "1"}
        for name, value in (settings | {"DISABLE_PIP_VERSION_CHECK": "1"}).items():
            monkeypatch.setenv(f"PIP_{name}", value)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield tmp_path / "served", address
        running.shutdown()


@pytest.fixture(autouse=True)
def small_data(monkeypatch):
    monkeypatch.setattr(sources, "RS509_FILES", {"test/a.dat": hashlib.sha256(b"snapshot").hexdigest()})
    listed = "".join(f"{hashlib.sha256(SET[name]).hexdigest()}  {name}\n" for name in sorted(SET))
    monkeypatch.setattr(sources, "VLA_SHA256", hashlib.sha256(listed.encode()).hexdigest())


def contents(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def write_wheel(folder, files):
    folder.mkdir(exist_ok=True)
    with zipfile.ZipFile(folder / "pyuvdata-2.4.2-py3-none-any.whl", "w") as wheel:
        info = "pyuvdata-2.4.2.dist-info"
        wheel.writestr(f"{info}/METADATA", "Metadata-Version: 2.1\nName: pyuvdata\nVersion: 2.4.2\n")
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        for name, content in files.items():
            wheel.writestr(f"pyuvdata/data/{sources.VLA_SET}/{name}", content)


def test_a_download_is_kept_only_if_its_checksum_is_right(server, tmp_path):
    (served, address), target = server, tmp_path / "out"
    with pytest.raises(InputError, match=r"test/a\.dat: cannot be downloaded.*404.*observed\.folder"):
        sources.fetch_files(sources.RS509_FILES, target, None, address)
    (served / "test").mkdir()
    (served / "test" / "a.dat").write_bytes(b"snap")
    with pytest.raises(InputError, match="SHA-256"):
        sources.fetch_files(sources.RS509_FILES, target, None, address)
    assert not target.exists()
    (served / "test" / "a.dat").write_bytes(b"snapshot")
    sources.fetch_files(sources.RS509_FILES, target, None, address)
    assert contents(target) == {"a.dat": b"snapshot"}


def test_pip_gets_the_wheel(server, tmp_path):
    with pytest.raises(InputError, match=r"(?s)Downloading pyuvdata==2\.4\.2 failed.*observed\.folder"):
        sources.fetch_vla(tmp_path / "out", None)
    write_wheel(server[0] / "pyuvdata", SET)
    sources.fetch_vla(tmp_path / "out", None)
    assert contents(tmp_path / "out") == SET


def test_a_local_folder_is_checked_too(tmp_path):
    folder, target = tmp_path / "local data", tmp_path / "out"
    write_wheel(folder, SET | {"table.dat": b"other"})
    with pytest.raises(InputError, match=r"holds no a\.dat"):
        sources.fetch_files(sources.RS509_FILES, target, str(folder), "")
    with pytest.raises(InputError, match="SHA-256"):
        sources.fetch_vla(target, str(folder))
    (folder / sources.VLA_ARCHIVE).write_bytes(b"\x1f\x8b")
    with pytest.raises(InputError, match="cannot be unpacked"):
        sources.fetch_vla(target, str(folder))
    assert not target.exists()

    (tmp_path / "set" / "ANTENNA").mkdir(parents=True)
    for name, content in SET.items():
        (tmp_path / "set" / name).write_bytes(content)
    with tarfile.open(folder / sources.VLA_ARCHIVE, "w:gz") as archive:
        archive.add(tmp_path / "set", sources.VLA_SET)
    sources.fetch_vla(target, str(folder))
    assert contents(target) == SET
