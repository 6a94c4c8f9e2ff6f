"""Any catalogue, written in any dialect, reads back the same; a damaged one raises `InputError` or reads."""

import json
import sqlite3
import warnings
from contextlib import closing, suppress
from math import log, pi, radians
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from astropy.table import Table
from hypothesis import given, settings
from hypothesis import strategies as st

from antighost.errors import InputError, InputWarning
from antighost.formats.skies import read_catalogue
from antighost.formats.skies.dialects import DIALECTS


def decimals(low, high):
    return st.integers(round(low * 1000), round(high * 1000)).map(lambda n: n / 1000)


# Degrees, Jy at 200 MHz, an index, a curvature in natural logarithms, and arcseconds.
SOURCES = st.lists(
    st.builds(
        SimpleNamespace,
        ra=decimals(0, 359.9),
        dec=decimals(-89.9, 89.9),
        jy=decimals(0.001, 900),
        index=decimals(-3, 2),
        q=decimals(-0.5, 0.5),
        a=decimals(50, 900),
        b=decimals(1, 49),
        pa=decimals(1, 179),
    ),
    min_size=1,
    max_size=3,
)


def parts(value, marks):
    total = round(abs(value) * 3.6e9)
    numbers = (
        "-" * (value < 0) + str(total // 3_600_000_000),
        total // 60_000_000 % 60,
        total % 60_000_000 / 1e6,
    )
    return "{}{}{:02d}{}{:09.6f}{}".format(*(x for pair in zip(numbers, marks, strict=True) for x in pair))


def cells(source, number):
    """All the ways in which the templates below spell a source."""
    s = source
    return vars(s) | {
        "n": number,
        "mjy": 1000 * s.jy,
        "q10": s.q * log(10),
        "a_deg": s.a / 3600,
        "b_deg": s.b / 3600,
        "ex": radians(s.a / 7200),
        "ey": radians(s.b / 7200),
        "ep": radians(s.pa) - pi / 2,
        "hms": parts(s.ra / 15, "hms"),
        "dms": parts(s.dec, "dms"),
        "h_m_s": parts(s.ra / 15, [" ", " ", ""]),
        "d_m_s": parts(s.dec, [" ", " ", ""]),
        "colons": parts(s.ra / 15, [":", ":", ""]),
        "dots": parts(s.dec, [".", ".", ""]),
    }


# Each dialect's columns. One that has no {index}, {q} or {a} holds no such thing.
TABLES = {
    "plain table": "name=s{n} ra_deg={ra} dec_deg={dec} flux_mjy={mjy} spi={index} reference_mhz=200",
    "Selavy": "component_id=s{n} ra_deg_cont={ra} dec_deg_cont={dec} freq=200 flux_peak=1 "
    "flux_int={mjy} maj_axis=999 "
    "maj_axis_deconv={a} min_axis_deconv={b} pos_ang_deconv={pa} spectral_index={index} "
    "spectral_curvature={q}",
    "VAST sources": "id=s{n} wavg_ra={ra} wavg_dec={dec} avg_flux_peak=1 avg_flux_int={mjy}",
    "VAST measurements": "name=s{n} ra={ra} dec={dec} flux_int={mjy} bmaj=999 pa=0 psf_bmaj={a} psf_bmin={b} "
    "psf_pa={pa} forced=False",
    "TraP running catalogue": "id=s{n} wm_ra={ra} wm_decl={dec} avg_f_peak=1 avg_f_int={jy}",
    "TraP extracted sources": "id=9{n} ra={ra} dec={dec} int_flux={jy} im_id=0 src_id=s{n}",
    "Aegean": "island={n} source=0 ra_str={colons} ra={ra} dec={dec} peak_flux=1 int_flux={jy} uuid=s{n}",
    "PySE": "id=s{n} peak={jy} flux={jy} ra={ra} dec={dec} smaj_asec=9 smin_asec=9 theta_celes=0",
    "PyBDSF": "Source_id=s{n} Isl_id=0 RA={ra} DEC={dec} Total_flux={jy} DC_Maj={a_deg} "
    "DC_Min={b_deg} DC_PA={pa}",
    "LoTSS": "Source_Name=s{n} RA={ra} DEC={dec} Total_flux={mjy} E_Total_flux=1 DC_Maj={a} "
    "DC_Min={b} PA=0 DC_PA={pa} "
    "Isl_rms=1 S_Code=S Mosaic_ID=P1",
    "RACS": "source_name=s{n} source_id=x tile_id=t ra={ra} dec={dec} total_flux_source={mjy} "
    "dc_maj={a} dc_min={b} "
    "dc_pa={pa} s_code=S",
    "GLEAM": "GLEAM=s{n} RAJ2000={ra} DEJ2000={dec} Fpwide=1 Fintwide={jy} Fint076=1 alpha={index}",
    "TGSS": "TGSSADR=s{n} RAJ2000={ra} DEJ2000={dec} Stotal={mjy} Speak=1",
    "NVSS": "NVSS=s{n} _RAJ2000={ra} _DEJ2000={dec} RAJ2000={colons} S1.4={mjy} MajAxis={a} "
    "MinAxis={b} PA={pa}",
    "VLSS": "VLSS=s{n} RAJ2000={colons} DEJ2000={dec} Si={jy} MajAx={a} MinAx={b} PA={pa}",
    "WENSS": "Name=s{n} RAB1950=1 DEB1950=1 _RA.icrs={ra} _DE.icrs={dec} flg1=S Speak=1 Sint={mjy}",
    "8C": "8C=s{n} _RAJ2000={ra} _DEJ2000={dec} RAB1950=1 DEB1950=1 Speak=1 Sinteg={jy}",
    "hyperdrive FITS (LoBES)": "NAME=s{n} RA={ra} DEC={dec} MAJOR_DC={a_deg} MINOR_DC={b_deg} "
    "PA_DC={pa} MOD_TYPE=cpl "
    "COMP_TYPE=G NORM_COMP_PL=0 ALPHA_PL=0 NORM_COMP_CPL={jy} ALPHA_CPL={index} CURVE_CPL={q}",
    "hyperdrive FITS (GLEAM-X)": "Name=s{n} RAJ2000={ra} DEJ2000={dec} S_200={jy} alpha={index} "
    "beta={q} a={a} b={b} "
    "pa={pa}",
}
# Formats of their own: a header, and a row.
TEXTS = {
    "VLSSr": ("VLSSr,RAJ2000,DEJ2000,Sp,MinAx", "s{n},{ra},{dec},{jy},0"),
    "Selavy fit results": (
        "# ID RA DEC F_int F_int(fit) Maj(fit_deconv.) Min(fit_deconv.) P.A.(fit_deconv.)\n"
        "# -- [deg] [deg] [Jy] [mJy] [arcsec] [arcsec] [deg]",
        "s{n} {ra} {dec} 1 {mjy} {a} {b} {pa}",
    ),
    "makesourcedb": (
        "FORMAT = Name, Type, Ra, Dec, I, ReferenceFrequency='2e8', SpectralIndex, MajorAxis, "
        "MinorAxis, Orientation",
        "s{n}, GAUSSIAN, {colons}, {dots}, {jy}, , [{index}, {q10}], {a}, {b}, {pa}",
    ),
    "OSKAR": (
        "Format = Name RaD DecD I ReferenceFrequency SpectralIndex SpectralCurvature MajorAxis "
        "MinorAxis PositionAngle",
        "s{n} {ra} {dec} {jy} 2e8 {index} {q} {a} {b} {pa}",
    ),
    "OSKAR, fixed": (
        "# RA (deg), Dec (deg), I (Jy), Q (Jy), U (Jy), V (Jy), Ref. freq. (Hz), Spectral index",
        "{ra}, {dec}, {jy}, 0, 0, 0, 2e8, {index}, 0, {a}, {b}, {pa}",
    ),
    "Tigger": (
        "#format: name ra_h ra_m ra_s dec_d dec_m dec_s i i spi emaj_s emin_s pa_d freq0 tags...",
        "s{n} {h_m_s} {d_m_s} 0 {jy} [{index}, {q}] {a} {b} {pa} 2e8 +a,b=1",
    ),
    "simms": (
        "#format: name ra dec stokes_i emaj emin pa cont_reffreq cont_coeff_1 cont_coeff_2",
        "s{n} {hms} {dms} {mjy}mJy {a}arcsec {b_deg} {pa}deg 0.2GHz {index} {q}",
    ),
    "SAGECal": (
        "# name h m s d m s I Q U V si0 si1 si2 RM eX eY eP f0",
        "Gs{n} {h_m_s} {d_m_s} {jy} 0 0 0 {index} {q} 0 0 {ex} {ey} {ep} 2e8",
    ),
    "AO sky model": (
        "skymodel fileformat 1.1",
        'source {{\n name "s{n}"\n component {{\n type gaussian\n position {hms} {dms}\n shape {a} '
        "{b} {pa}\n sed {{\n"
        "frequency 200 MHz\n fluxdensity Jy {jy} 0 0 0\n spectral-index {{ {index}, {q10} }}\n }}\n }}\n}}",
    ),
    "hyperdrive": (
        "",
        "s{n}:\n- ra: {ra}\n  dec: {dec}\n  comp_type:\n    gaussian: {{maj: {a}, min: {b}, pa: "
        "{pa}}}\n  flux_type:\n"
        "    curved_power_law: {{si: {index}, q: {q}, fd: {{freq: 200000000.0, i: {jy}}}}}",
    ),
}
TEXTS["hyperdrive, JSON"] = TEXTS["hyperdrive"]
CONTAINERS = [
    "csv",
    "ascii.tab",
    "ascii.commented_header",
    "ascii.ecsv",
    "fits",
    "votable",
    "parquet",
    "sqlite",
]


def write(path, dialect, container, sources):
    """Returns the template, which shows what the file holds."""
    rows = [cells(source, number) for number, source in enumerate(sources)]
    if dialect in TEXTS:
        header, template = TEXTS[dialect]
        text = "\n".join([header, *(template.format(**row) for row in rows)])
        path.write_text(json.dumps(yaml.safe_load(text)) if "JSON" in dialect else text)
        return template
    table = pd.DataFrame(
        [dict(pair.split("=") for pair in TABLES[dialect].format(**row).split()) for row in rows]
    )
    for heading in table:
        with suppress(ValueError):
            table[heading] = pd.to_numeric(table[heading])
    if container == "parquet":
        table.to_parquet(path)
    elif container == "sqlite":
        with closing(sqlite3.connect(path)) as database:
            table.to_sql("sources", database, index=False)
    else:
        with warnings.catch_warnings(action="ignore"):
            Table(table.to_dict("list")).write(path, format=container)
    return TABLES[dialect]


def test_every_dialect_has_a_writer():
    assert {each.name for each in DIALECTS if not each.lacks_fluxes} <= {*TABLES, *TEXTS}


@pytest.mark.filterwarnings("ignore:.*no integrated flux, so 'Sp'")
@pytest.mark.parametrize("dialect", [*TABLES, *TEXTS])
@settings(max_examples=12)
@given(SOURCES, st.sampled_from(CONTAINERS))
def test_any_catalogue_reads_back_the_same(tmp_path_factory, dialect, sources, container):
    path = tmp_path_factory.mktemp("sky") / "a"
    template = write(path, dialect, container, sources)
    catalogue = read_catalogue(path)
    sky = catalogue.sky
    assert catalogue.dialect == dialect.partition(",")[0]
    for n, s in enumerate(sources):
        assert "s{n}" not in template or sky.names[n].removeprefix("G") == f"s{n}"
        assert np.degrees([sky.ra_rad[n], sky.dec_rad[n]]) == pytest.approx([s.ra, s.dec], abs=1e-7)
        exponent = s.index * ("{index}" in template) + s.q * log(3) * ("{q" in template)
        assert sky.flux_at([2e8, 6e8])[n] == pytest.approx([s.jy, s.jy * 3**exponent])
        shape = np.degrees([3600 * sky.major_rad[n], 3600 * sky.minor_rad[n], sky.position_angle_rad[n]])
        assert shape == pytest.approx(
            [s.a, s.b, s.pa] if "{pa}" in template or "{ep}" in template else [0] * 3
        )


DAMAGE = st.one_of(
    st.binary(max_size=3),
    st.text(",;:=\"'#[]{}<- \n.e0", max_size=3).map(str.encode),
    st.sampled_from([b"nan", b"inf", b"1e999", b"e300", b"-99", b"[]", b"[1,2]", b"null"]),
)


@pytest.mark.parametrize("dialect", [*TABLES, *TEXTS])
@settings(max_examples=4)
@given(
    SOURCES,
    st.sampled_from(CONTAINERS),
    st.lists(st.tuples(st.integers(0, 10**6), DAMAGE), min_size=12, max_size=12),
)
def test_a_damaged_file_raises_an_input_error_and_nothing_else(
    tmp_path_factory, dialect, sources, container, blows
):
    path = tmp_path_factory.mktemp("sky") / "a"
    write(path, dialect, container, sources)
    whole = path.read_bytes()
    filled = [place for place, byte in enumerate(whole) if byte not in b"\0 "]
    for count, (where, damage) in enumerate(blows):
        place = filled[(where + 7919 * count) % len(filled)]
        # In turn: overwritten, put in, and cut short.
        path.write_bytes(
            whole[:place] + damage + (whole[place + len(damage) :], whole[place:], b"")[count % 3]
        )
        with warnings.catch_warnings(action="ignore", category=InputWarning), suppress(InputError):
            sky = read_catalogue(path).sky
            assert np.isfinite([sky.ra_rad, sky.dec_rad, sky.flux_jy]).all()
