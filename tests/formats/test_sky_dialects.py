"""Each writer's own traps. The tables are made up, in the shape of real ones."""

import sqlite3
import sys
import warnings
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.table import Table

from antighost.errors import InputError, InputWarning
from antighost.formats.layouts import read_layout
from antighost.formats.skies import read_catalogue, read_sky
from antighost.formats.skies.dialects import DIALECTS
from antighost.instrument.coordinates import Field

ARCSEC = np.radians(1 / 3600)


@pytest.fixture
def read(tmp_path):
    def read_content(text, columns=None):
        (tmp_path / "sky").write_text(text, encoding="utf-8")
        return read_sky(tmp_path / "sky", columns=columns)

    return read_content


def shape(sky, row=0):
    return [sky.major_rad[row] / ARCSEC, sky.minor_rad[row] / ARCSEC, np.degrees(sky.position_angle_rad[row])]


def votable(*tables):
    """Each table is its fields, as (name, UCD, unit), and its one row."""
    parts = [
        "<TABLE>"
        + "".join(
            f'<FIELD name="{n}" ucd="{ucd}" unit="{unit}" datatype="double"/>' for n, ucd, unit in fields
        )
        + f"<DATA><TABLEDATA><TR>{''.join(f'<TD>{value}</TD>' for value in row)}</TR>"
        + "</TABLEDATA></DATA></TABLE>"
        for fields, row in tables
    ]
    return f"<VOTABLE><RESOURCE>{''.join(parts)}</RESOURCE></VOTABLE>"


def test_selavy_text_has_units_in_a_comment_an_empty_last_column_and_null_spectra(read):
    sky = read(
        "#  flag ra_deg_cont dec_deg_cont  freq flux_int spectral_index spectral_curvature comment\n"
        "#             [deg]        [deg] [GHz]    [uJy]             --                 --\n"
        "      0        10.0        -20.0   1.0    500.0          -1.00             -99.00\n"
        "      0        11.0        -20.0   1.0    300.0         -99.00             -99.00 on edge\n"
    )
    assert sky.flux_at(2e9)[:, 0] == pytest.approx([250e-6, 300e-6])


def test_selavy_columns_under_their_votable_ids(read):
    assert read("col_ra_deg_cont,col_dec_deg_cont,col_flux_int\n1,2,30").flux_jy == pytest.approx([0.03])


def test_a_forced_vast_fit_is_a_point_and_a_light_curve_is_one_source(read):
    text = (
        "source,name,ra,dec,flux_int,psf_bmaj,psf_bmin,psf_pa,forced\n"
        "1,a,10,20,5,12,11,0,True\n1,b,10,20,90,4,3,20,False\n2,c,11,20,7,12,11,0,True\n"
    )
    with pytest.warns(InputWarning, match="3 rows measure 2 sources"):
        sky = read(text)
    assert sky.names == ("b", "c")
    assert [*sky.flux_jy, *shape(sky), *shape(sky, 1)] == pytest.approx([0.09, 0.007, 4, 3, 20, 0, 0, 0])
    assert len(read(text, "source=")) == 3


@pytest.mark.parametrize("save", [pd.DataFrame.to_parquet, pd.DataFrame.to_feather])
def test_vast_sources_are_named_by_their_index(tmp_path, monkeypatch, save):
    table = pd.DataFrame({"wavg_ra": [1.0, 2, 3], "wavg_dec": 2.0, "avg_flux_int": 30.0}, index=[17, 4, 8])
    save(table, tmp_path / "sources")
    sky = read_sky(tmp_path / "sources")
    assert (sky.names, sky.flux_jy[0]) == (("17", "4", "8"), 0.03)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="pip install pyarrow"):
        read_sky(tmp_path / "sources")


def test_astropy_units_in_parquet(tmp_path):
    Table({"ra": [1.0], "dec": [2.0], "flux": [30.0] * u.mJy}).write(tmp_path / "a.parquet")
    assert read_sky(tmp_path / "a.parquet").flux_jy == pytest.approx([0.03])


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_a_trap_database_gives_each_sources_brightest_and_is_left_as_it_was(tmp_path, journal):
    path = tmp_path / "a ?#%.db"
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            f"PRAGMA journal_mode = {journal}; CREATE TABLE images (id, ra, dec);"
            "CREATE TABLE extracted_sources (id, ra, dec, int_flux, uncertainty_ew, im_id, src_id);"
            "CREATE INDEX by_flux ON extracted_sources (int_flux);"
            "INSERT INTO extracted_sources VALUES (0, 10, 20, 9, 0.001, 0, 0), (1, 10, 20, 8, 0.001, 1, 0),"
            "(2, 11, 20, 3, 0.002, 1, 5), (3, 11, 20, NULL, NULL, 2, 5);"
        )
    before = path.read_bytes()
    with pytest.warns(InputWarning, match="failed fits|brightest"):
        sky = read_sky(path)
    assert (sky.names, sky.flux_jy.tolist()) == (("0", "5"), [9, 3])
    assert sky.position_error_rad / ARCSEC == pytest.approx([3.6, 7.2])
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


def test_aegean_sizes_lose_the_beam(read):
    def moments(major, minor, angle):
        axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        return axes.T @ np.diag([major**2, minor**2]) @ axes

    squares, axes = np.linalg.eigh(moments(30, 10, np.radians(120)) + moments(20, 15, np.radians(40)))
    fitted = f"{squares[1] ** 0.5},{squares[0] ** 0.5},{np.degrees(np.arctan2(axes[1, 1], axes[0, 1]))}"
    sky = read(
        "island,source,ra,dec,err_ra,int_flux,a,b,pa,psf_a,psf_b,psf_pa\n"
        f"3,0,1,2,-1,5,{fitted},20,15,40\n3,1,1,2,0.001,5,20,15,40,20,15,40\n"
    )
    assert sky.names == ("3-0", "3-1")
    assert [*shape(sky), *shape(sky, 1)] == pytest.approx([30, 10, 120, 0, 0, 0])
    np.testing.assert_allclose(sky.position_error_rad / ARCSEC, [np.nan, 3.6])


def test_nvss_has_limits_on_sizes_and_errors_in_seconds_of_time(read):
    header = "NVSS;RAJ2000;DEJ2000;e_RAJ2000;e_DEJ2000;S1.4;l_MajAxis;MajAxis;l_MinAxis;MinAxis;PA\n"
    header += ' ;"h:m:s";"d:m:s";s;arcsec;mJy;;arcsec;;arcsec;deg\n'
    sky = read(
        f"{header}a;01 00 00;+60 00 00;0.4;0.6;25;;50;<;20;-30\n"
        f"{header}b;02 00 00;+60 00 00;0;1;5;<;90;<;80;\n"
    )
    assert [*shape(sky), *shape(sky, 1)] == pytest.approx([50, 0, -30, 0, 0, 0])
    assert sky.position_error_rad / ARCSEC == pytest.approx([3, 1])


def test_a_racs_gaussian_has_its_own_flux_and_not_its_sources(read):
    sky = read("gaussian_id,source_id,ra,dec,total_flux_source,total_flux_gaussian\ng1,s,1,2,900,400")
    assert (sky.names, sky.flux_jy.tolist()) == (("g1",), [0.4])


def test_b1950_columns_are_converted_as_astropy_does(read):
    sky = read("RAB1950;DEB1950;Speak;Sinteg\n03 47 00;+83 51 00;5;9")
    expected = SkyCoord("03h47m +83d51m", frame="fk4").icrs
    assert SkyCoord(sky.ra_rad, sky.dec_rad, unit="rad").separation(expected).arcsec < 0.2


def test_ucds_outrank_headings_and_a_surveys_parts_are_joined(read):
    fields = [
        *[
            ("X", "pos.eq.ra;meta.main", "deg"),
            ("Y", "pos.eq.dec;meta.main", "deg"),
            ("ra", "pos.eq.ra", "deg"),
        ],
        *[
            ("P", "phot.flux.density", "mJy/beam"),
            ("F", "phot.flux.density", "mJy"),
            ("dF", "stat.error", ""),
        ],
        ("rms", "phot.flux.density", "mJy"),
    ]
    with pytest.warns(InputWarning, match="2 tables have the same columns"):
        sky = read(votable((fields, [1, 2, 3, 40, 50, 6, 7]), (fields, [4, 5, 6, 70, 80, 9, 1])))
    assert [*np.degrees(sky.ra_rad), *sky.flux_jy, *sky.flux_error_jy] == pytest.approx(
        [1, 4, 0.05, 0.08, 0.006, 0.009]
    )


@pytest.mark.parametrize(
    "stray", sorted({mark for each in DIALECTS for mark in each.marks.split() if "+" not in mark})
)
def test_one_stray_column_switches_no_dialect_on(tmp_path, stray):
    (tmp_path / "a").write_text(f"Source_Name,RA,DEC,Total_flux,{stray}\na,1,2,3,1")
    with warnings.catch_warnings(action="ignore"):
        catalogue = read_catalogue(tmp_path / "a")
    assert (catalogue.dialect, catalogue.sky.flux_jy[0]) == ("plain table", 3)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("x,y,S_int,flux\n15,2,30,9", "ra=x, dec=y,flux=S_int [mJy]"),
        ('x,y,"S, total (Jy)"\n1,2,30', {"ra": "X [h]", "dec": "y", "flux": "S, total (Jy) [mJy]"}),
        ("ra,dec,flux\n15,2,30", "flux=[mJy]"),
        ("ra dec S9\n15 2 30", "flux_mjy=S9"),
        ("a 2 15 30", {"ra": 3, "dec": 2, "flux": "4 [mJy]"}),
        ("format = Name, Ra, Dec, I\na, 15, 2, 0.03", "ra=[deg],dec=[deg]"),
        ("wavg_ra,wavg_dec,avg_flux_int,max_flux_peak\n15,2,9,30", "flux=max_flux_peak"),
        ("wavg_ra,wavg_dec,avg_flux_int,flux_jy\n15,2,9,0.03", None),
        (votable(([("x", "", "deg"), ("y", "", "deg"), ("z", "", "mJy")], [15, 2, 30])), "ra=x,dec=y,flux=z"),
    ],
)
def test_the_user_names_columns_and_units(read, text, columns):
    sky = read(text, columns)
    assert [*np.degrees([sky.ra_rad[0], sky.dec_rad[0]]), sky.flux_jy[0]] == pytest.approx([15, 2, 0.03])


def test_a_surveys_frequency_is_not_that_of_another_flux(read):
    text = "GLEAM,RAJ2000,DEJ2000,Fintwide,Fint076,alpha\na,1,2,1,2,-1"
    with pytest.warns(InputWarning, match="no reference frequency"):
        read(text, "flux=Fint076")
    assert read(text, "flux=Fint076,frequency=76 MHz").flux_at(152e6).item() == pytest.approx(1)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("flux", "not like quantity=heading"),
        ("colour=x", "'colour' is no quantity"),
        ("flux=S", "no column 'S' among 'ra', 'dec', 'flux'"),
        ("flux=[K]", "is in 'k'"),
        ("frequency=150", "no frequency like"),
        ("pa=ra,position_angle=ra", "named twice"),
    ],
)
def test_bad_names_are_refused(read, columns, message):
    with pytest.raises(InputError, match=message):
        read("ra,dec,flux\n1,2,3", columns)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z\n1,2,3", "found no header"),
        ("DEJ2000,Sint,alpha\n2,3,-0.8", "looks like a spectral index"),
        ("#format: ra_d dec_d i spi freq0\n1 2 3 [-0.7, 0.1 1e9", "never closed"),
        ("ra,dec,S_9\n1,2,3", "no flux column"),
        ("ra,dec,RAJ2000,flux\n1,2,3,4", "disagrees with 'ra'"),
        ("format = Name, Ra, Dec, I\na, 60, 44, 1", "out of range in radians"),
        ("format = Name, Ra, Dec, I, RefType\na, 1:0:0, 2.0.0, 1, B1950", "'B1950' is not J2000"),
        ("format = RaD, DecD, I, RefFreq\n1, 2, [1, 2], 1e8", "a different frequency for each"),
        ("# RA, Dec, I\n1 2 3 0 0 0 1e8 0 0 5", "10 values, where OSKAR"),
        ("skymodel fileformat 1.1\nsource { component {", "cut short"),
        ("source { position 1 2 }", "outside its source or component"),
        ("a:\n- {ra: 1, dec: 2, comp_type: point}", "has no 'flux_type'"),
        ("SOURCE a 1.5 -27\nFREQ 1e8 1 0 0 0\nENDSOURCE", "an RTS source list"),
        ("# Region file format: DS9\nfk5\npoint(1,2)", "a DS9 region file"),
    ],
)
def test_a_refusal_gives_the_cause_and_says_how_to_name_columns(read, text, message):
    with pytest.raises(InputError, match=f"{message}.*--columns.*in a scenario"):
        read(text)


def test_unread_binary_formats_are_named(tmp_path):
    (tmp_path / "table.dat").write_bytes(b"\x89HDF\r\n\x1a\n\0")
    with pytest.raises(InputError, match="HDF5"):
        read_sky(tmp_path / "table.dat")
    with pytest.raises(InputError, match="CASA component list"):
        read_sky(tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ra,dec,flux,spi,freq\n1,2,3,-99,1e8", "none was measured"),
        ("ra,dec,flux,spi,freq\n1,2,3,-12,1e9", "index beyond ±5"),
        ("ra,dec,flux,major_deg\n1,2,3,6", "size above 1°"),
        ("ra,dec,flux,major_arcsec\n1,2,3,0.001", "size below 0.01″"),
        ("ra,dec,flux,pos_err_deg\n1,2,3,2", "position error above 1°"),
        ("ra,dec,flux,ra_err\n1,2,3,2", "'ra_err' has no unit"),
        ("ra,dec,flux_int\n1,2,3", "read as Jy, but Selavy has mJy"),
        ("# fluxes in mJy\nra,dec,flux\n1,2,3", "comments speak of mJy"),
        ("ra,dec,flux,l_flux\n1,2,3,<", "upper limits"),
        ("ra,dec,flux,peak,Maj\n1,2,3,1,40", "may include the beam"),
        ("ra,dec,flux,curvature\n1,2,3,0.1", "'curvature' is not read"),
        ("ra,dec,flux,spec_idx\n1,2,3,-1", "'spec_idx' is not read"),
        ("ra,dec,Sint,flg1\n1,2,3000,M\n1,2,1000,C", "count twice"),
        ("ra,dec,Speak,Sinteg,8C\n1,2,3,,a", "no integrated flux"),
        ("ra,dec,NVSS,S1.4,GLEAM,Fintwide\n1,2,a,9,b,3", "both GLEAM and NVSS"),
        ("ra,dec,int_flux,im_id,ra_fit_err\n1,2,3,0,0\n1,2,3,1,0", "come from 2 images"),
        ("#format: ra dec stokes_i line_width\n1 2 3 1MHz", "spectral line"),
        ("format = Name, Ra, Dec, I\na, 1, 1, 3", "read as radians"),
        ("format = Name, Ra, Dec, I, MajorAxis\na, 1:0:0, 1.0.0, 3, 9", "no Type field"),
        ("1 2 3 0 0 0 1e9 -0.7", "taken as OSKAR's"),
        ("G1 1 0 0 2 0 0 3 0 0 0 0 0 1e-4 1e-4 0 1e9", "taken as SAGECal's"),
        ("# SAGECal\nD1 1 0 0 2 0 0 3 0 0 0 0 0 1e-4 1e-4 0 1e9", "disks, rings and shapelets"),
    ],
)
def test_guards(read, text, message):
    with pytest.warns(InputWarning, match=message):
        assert read(text).flux_at(1e9)[0, 0] == 3


def test_makesourcedb_as_dp3_reads_it(read):
    assert shape(read("a, GAUSSIAN, 1:0:0, 2.0.0, 3, 0, 0, 0, 9, 6, 30")) == pytest.approx([9, 6, 30])
    sky = read(
        "format = Name, Type, Ra Dec, I, MajorAxis, MinorAxis, Orientation, OrientationIsAbsolute\n"
        "a, , 6:0:0 89.0.0, 1, 9, 6, 30\nb, GAUSSIAN, 6:0:0 89.0.0, 1, 9, 6, 30\n"
        "c, GAUSSIAN, 6:0:0 89.0.0, 1, 9, 6, 30, true\n"
    )
    assert shape(sky) == [0, 0, 0]
    # Seen from the pole with 0h downwards, north at 6h points west.
    angles = sky.select([1, 2]).angles_from_north(Field(0.0, np.pi / 2))
    assert np.degrees(angles) == pytest.approx([120, 30])


def test_oskar_spellings_separators_and_lists(read):
    sky = read(
        "#(ra_deg dec_deg, StokesI, RefFreq, FreqInc, a, b, pa) = format\n"
        "1 2, [8, 4, 2.6666667], 1e8, 1e8, 5, 3, 20\n1, 2, [1, -1], [1e8, 3e8]\n"
    )
    assert sky.flux_at([2e8, 4e8]) == pytest.approx(np.array([[4, 2], [0, -2]]))
    assert shape(sky) == pytest.approx([10, 6, 20])
    assert read("Format = RaD, DecD, Fint100, Fint200\n1, 2, 8, 4").flux_at(4e8).item() == pytest.approx(2)
    assert shape(read("# RA, Dec, I\n1 2 3 0 0 0 1e8 0 9 6 30")) == pytest.approx([9, 6, 30])


def test_ao_polynomials_and_measurements(read):
    def measured(*pairs):
        return " ".join(f"measurement {{ frequency {f} MHz fluxdensity Jy {i} 0 0 0 }}" for f, i in pairs)

    def source(*spectra):
        parts = "".join(f"component {{ type point position 1h0m0s 2d0m0s {each} }}\n" for each in spectra)
        return f'skymodel fileformat 1.1\nsource {{ name "a b"\n{parts}}}'

    sky = read(
        source(
            "sed { frequency 100 MHz fluxdensity Jy 2 0 0 0 polynomial { 1, 1 } }",
            measured((100, 9), (900, 1)),
        )
    )
    assert sky.names == ("a b_1", "a b_2")
    assert sky.flux_at(3e8)[:, 0] == pytest.approx([8, 3])
    with pytest.warns(InputWarning, match="no smooth spectrum"):
        read(source(measured(*zip(range(100, 160, 10), [1, 2] * 3, strict=True))))


def test_hyperdrive_lists_and_shapelets(read):
    with pytest.warns(InputWarning, match="1 shapelets"):
        sky = read(
            "ra,dec,MOD_TYPE,COMP_TYPE,INT_FLX100,INT_FLX200,NORM_COMP_PL,ALPHA_PL,MAJOR_DC\n"
            "1,2,nan,P,8,4,0,0,0.1\n1,2,nan,S,nan,4,0,0,0.1\n1,2,pl,G,8,4,6,-1,0.1\n"
        )
    assert sky.flux_at(4e8)[:, 0] == pytest.approx([2, 4 * 2**-0.8, 3])
    assert sky.major_rad / ARCSEC == pytest.approx([0, 360, 360])


def test_a_layout_in_etrs(tmp_path):
    rows = "STATION,FIELD,ETRS-X,ETRS-Y,ETRS-Z\nA,LBA,3826900,460900,5064650\nB,LBA,3826900,461000,5064650\n"
    rows += "C,LBA,3826900,461300,5064650\n"
    (tmp_path / "a").write_text(rows)
    assert read_layout(tmp_path / "a").baseline_lengths_m == pytest.approx([100, 400, 300])
    (tmp_path / "a").write_text(rows + "B,HBA,3826900,461100,5064650\n")
    with pytest.warns(InputWarning, match="HBA, LBA are taken as one array"):
        read_layout(tmp_path / "a")
