import io
import json
import subprocess
import sys

import pandas as pd
import pytest

import antighost
from antighost.cli import main
from scenarios import BURST, HOSTILE, write_scenario


@pytest.fixture
def run(monkeypatch, capsys):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["antighost", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return call


def test_help_does_not_load_the_numerical_stack():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "antighost", "--help"], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "predict" in done.stdout
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "pandas", "numba", "astropy", "matplotlib", "snakemake"}


def test_every_public_name_exists():
    assert len(antighost.__all__) > 10
    assert all(getattr(antighost, name).__name__ == name for name in antighost.__all__)


@pytest.mark.parametrize(
    ("typed", "passed"),
    [
        ("--configfile my.yaml -- paper check", "--configfile my.yaml -- paper check"),
        ("-- --configfile my.yaml -- check", "--configfile my.yaml -- check"),
        ("-- --cores 2 paper", "--cores 2 paper"),
        ("--directory here paper --cores 2", "paper --cores 2"),
    ],
)
def test_reproduce_keeps_the_dashes_that_end_snakemakes_options(run, monkeypatch, typed, passed):
    calls = []
    monkeypatch.setattr(antighost, "reproduce", lambda options, directory: calls.append(options) or 0)
    assert run("reproduce", *typed.split())[0] == 0
    assert calls == [passed.split()]


def test_flux(run):
    status, out, _ = run(
        "flux", "--antennas", 7, "--ratio", 0.2, "--mode", "full-complex", "--autocorrelations", "--json"
    )
    result = json.loads(out)
    assert status == 0
    assert result["exact"] == pytest.approx(
        {"primary": -14.47, "secondary": -27.15, "anti_ghost": 2.50}, abs=0.07
    )
    assert result["first_order"] == pytest.approx(
        {"primary": -100 / 7, "secondary": -1300 / 49, "anti_ghost": 100 / 49}
    )
    assert "3.03" in run("flux", "--antennas", 33, "--ratio", 0.1, "--objective", "quartical")[1]


def test_layout(run, tmp_path):
    summary = json.loads(run("layout", "kat-7", "--json")[1])
    expected = {
        "antennas": 7,
        "shortest_baseline_m": 25.6,
        "longest_baseline_m": 185.3,
        "longitude_deg": 21.4,
        "latitude_deg": -30.7,
    }
    assert {key: summary[key] for key in expected} == pytest.approx(expected, abs=0.05)
    (tmp_path / "a.csv").write_text("name,east,north,up\na,0,0,0\nb,30,0,0\nc,0,40,0\n")
    assert "--site" in run("layout", tmp_path / "a.csv")[2]
    placed = json.loads(run("layout", tmp_path / "a.csv", "--site", "-107.6,34:06:00,2000", "--json")[1])
    assert (placed["longest_baseline_m"], placed["latitude_deg"]) == pytest.approx((50, 34.1))


def test_sky(run, tmp_path):
    header = "FORMAT = Name, Type, Ra, Dec, I, ReferenceFrequency='1e8', SpectralIndex='[]'\n"
    (tmp_path / "m.txt").write_text(header + "a, POINT, 01:00:00, -00.30.00, 4, , [-1]\n")
    table = pd.read_csv(io.StringIO(run("sky", tmp_path / "m.txt", "--frequency-mhz", 200, "--csv")[1]))
    assert table.to_dict("records") == [{"name": "a", "ra_deg": 15, "dec_deg": -0.5, "flux_jy": 2}]
    assert "15.0000" in run("sky", tmp_path / "m.txt")[1]


def test_predict_then_vet_with_hostile_names(run, tmp_path):
    path = write_scenario(tmp_path, unmodelled=[BURST | {"name": "[red]\x1b[2Jx"}])
    status, out, _ = run("predict", path, "--out", tmp_path / "p")
    assert status == 0
    assert "[red]" in out
    assert "\x1b" not in out
    assert "solutions of 120 s (1 step)" in out
    ghosts = pd.read_csv(tmp_path / "p" / "ghosts.csv").set_index("kind")
    found = ghosts.loc[["secondary", "anti_ghost"]].assign(
        name=HOSTILE[1:3], flux_jy=lambda t: t.corrected_jy.add([0.2, 0])
    )
    found = found.assign(odd=1e3 * found.flux_jy)
    found[["name", "ra_deg", "dec_deg", "odd"]].to_csv(tmp_path / "found.csv", index=False)
    status, out, _ = run(
        "vet", path, tmp_path / "found.csv", "--out", tmp_path / "v", "--columns", "flux=odd [mJy]"
    )
    assert "natural weights" in out
    assert (status, out.splitlines()[0]) == (0, "1 ghost, 0 ambiguous, 1 real")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("flux --antennas 2 --ratio 0.1", "from 3 to"),
        ("flux --antennas 7 --ratio nan", "ratio"),
        ("flux --antennas 7 --ratio 0.1 --mode both", "phase-only"),
        ("layout nowhere", "nowhere: no such file"),
        ("layout kat-7 --site 1", "LON,LAT,HEIGHT"),
        ("sky absent.csv", "absent.csv"),
        ("sky absent.csv --frequency-mhz -1", "--frequency-mhz"),
        ("predict absent.yaml --out out", "absent.yaml"),
        ("predict scenario.yaml --out scenario.yaml", "cannot write there"),
        ("vet scenario.yaml absent.csv --out out", "absent.csv"),
        ("reproduce --directory scenario.yaml", "not a folder"),
    ],
)
def test_bad_input_is_one_message_and_status_2(run, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    write_scenario(tmp_path)
    status, out, err = run(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["scenario.yaml"]
