import gzip
from contextlib import suppress
from dataclasses import fields

import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.table import MaskedColumn, Table
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st

from antighost.errors import InputError, InputWarning
from antighost.formats import skies
from antighost.formats.skies import read_sky

ARCSEC = np.radians(1 / 3600)


@pytest.fixture
def read(tmp_path):
    def read_content(text):
        (tmp_path / "sky").write_text(text, encoding="utf-8")
        return read_sky(tmp_path / "sky")

    return read_content


def assert_two_sources(sky):
    assert sky.names == ("007", "B")
    assert np.degrees(sky.ra_rad) == pytest.approx([187.5, 345.0])
    assert np.degrees(sky.dec_rad) == pytest.approx([-0.25, 86.5])
    assert sky.flux_jy == pytest.approx([1.5, 0.125])


SAME_SKY = {
    "own": "name,ra_deg,dec_deg,flux_jy\n007,187.5,-0.25,1.5\nB,-15,86.5,0.125",
    "sexagesimal": "ID, RA (J2000), Dec (J2000), Flux (mJy)\n"
    "007, 12:30:00, −00:15:00, 1500\nB, 23h00m, 86°30′, 125",
    "spreadsheet": "RA and Dec, 2024;;;\n\nNAME;RA;DEC;FLUX\n007;187,5;-0,25;1,5\n;;;\nB;345;86,5;0,125\n",
    "spaces": '# Name RA [h] Dec [deg] S [mJy]\n007 12.5 "-00 15 00" 1500 # faint\nB 23 86.5 125',
    "units row": "Name\tRAJ2000\tDEJ2000\tSint\n\tdeg\tdeg\tmJy\n--\t--\t--\t--\n"
    "007\t187.5\t-.25\t1500\nB\t345\t86.5\t125",
    "parts": "Name,RAh,RAm,RAs,DE-,DEd,DEm,DEs,Flux\n007,12,30,0,-,0,15,0,1.5\nB,23,0,0,+,86,30,0,0.125",
    "other columns": ",rad,name,ra,dec,peak_flux,int_flux\n0,3,007,187.5,-.25,9,1.5\n1,4,B,345,86.5,9,.125",
    "bbs": "# (Name, Type, Patch, Ra, Dec, I='0.125') = format\n, , p, 0:0:0, +0.0.0\n"
    "007, POINT, p, 12:30:00, -00.15.00.0, 1.5 # note\nB, point, p, -01:00:00, +086.30.00",
    "bbs with spaces": "format = Name Type=fixed'POINT' Ra Dec I\n"
    "007 187.30.00 -0.25deg 1.5\n'B' 345deg 86:30:00 .125",
    "tigger": "#format: name ra_d dec_d i tags...\n007 187.5 -0.25 1.5 a b\nB 345 86.5 0.125",
    "tigger sign": "#format: name ra_h ra_m dec_sign dec_d dec_m i\n"
    "007 12 30 - 0 15 1.5\nB 23 0 + 86 30 .125",
    "tigger default": "007 12 30 0 -00 15 0 1.5\nB 23 0 0.0 86 30 0 0.125 0 0 0",
}


@pytest.mark.parametrize("form", SAME_SKY)
def test_every_text_format_gives_the_same_sky(read, form):
    assert_two_sources(read(SAME_SKY[form]))


@pytest.mark.parametrize("form", ["fits", "fits.gz", "votable", "ascii.ecsv"])
def test_units_and_masks_in_astropy_formats(tmp_path, form):
    table = Table(
        {"Name": ["007", "B"], "RA": np.radians([187.5, 345]) * u.rad, "DEC": [-0.25, 86.5] * u.deg}
    )
    table["Total_flux"] = [1500, 125] * u.mJy
    table["E_Total_flux"] = MaskedColumn([20.0, 0.0], mask=[False, True], unit=u.mJy)
    table["DC_Maj"] = [6, 0] * u.arcsec
    path = tmp_path / "sky"
    table.write(path, format=form.removesuffix(".gz"))
    if form.endswith(".gz"):
        path.write_bytes(gzip.compress(path.read_bytes()))
    sky = read_sky(path)
    assert_two_sources(sky)
    np.testing.assert_allclose(sky.flux_error_jy, [0.02, np.nan])
    np.testing.assert_allclose(sky.major_rad / ARCSEC, [6, 0])


def test_an_ecsv_with_coordinate_and_time_columns(tmp_path):
    place = SkyCoord([187.5, 345], [-0.25, 86.5], unit="deg").galactic
    seen = Time([57000, 57001], format="mjd")
    Table({"name": ["007", "B"], "place": place, "flux": [1.5, 0.125], "seen": seen}).write(
        tmp_path / "a.ecsv"
    )
    assert_two_sources(read_sky(tmp_path / "a.ecsv"))


def test_both_spectral_conventions_and_header_defaults(read):
    sky = read(
        "Format = Name, Type, Ra, Dec, I, SpectralIndex='[-1, 0]', LogarithmicSI, ReferenceFrequency='1e8', "
        "MajorAxis, MinorAxis, Orientation\n"
        "a,POINT,1:0:0,2.0.0,10,,,,5,5,5\n"
        "b,GAUSSIAN,1:0:0,2.0.0,10,[-1,0.5],true,1e7,30,20,45\n"
        "c,POINT,1:0:0,2.0.0,10,[2,3],false,5e8,,,\n"
        "d,POINT,1:0:0,2.0.0,10,[]\n"
    )
    assert sky.flux_at(1e9)[:, 0] == pytest.approx([1, 10, 15, 10])
    assert sky.major_rad / ARCSEC == pytest.approx([0, 30, 0, 0])
    assert [sky.minor_rad[1] / ARCSEC, np.degrees(sky.position_angle_rad[1])] == pytest.approx([20, 45])


def test_numbered_spectral_terms(read):
    header = (
        "format = Name, Ra, Dec, I, ReferenceFrequency, SpectralIndexDegree, SpectralIndex:0, SpectralIndex:1"
    )
    assert read(header + "\na, 1:0:0, 2.0.0, 1, 1e8, 1, -0.7, 0.1").spectral_terms.tolist() == [[-0.7, 0.1]]


def test_tigger_curvature_is_in_natural_logarithms(read):
    sky = read("#format: name ra_d dec_d i spi spi2 freq0 emaj_s emin_m pa_d\na 1 2 3 -0.7 0.2 1e9 90 1 10")
    assert sky.flux_at(2e9).item() == pytest.approx(3 * 2 ** (-0.7 + 0.2 * np.log(2)))
    assert [sky.major_rad[0] / ARCSEC, sky.minor_rad[0] / ARCSEC] == pytest.approx([90, 60])


def test_pybdsf_gives_integrated_flux_deconvolved_size_and_errors(read):
    sky = read(
        '# Generated by PyBDSF\n# Reference frequency of the detection ("ch0") image: 1.50000e+08 Hz\n\n'
        "# Source_id Isl_id RA E_RA DEC E_DEC Total_flux E_Total_flux Peak_flux Maj PA "
        "DC_Maj DC_Min DC_PA Spec_Indx\n"
        "4 0 10 0.001 20 0.002 3 0.1 1 0.5 9 0.02 0.01 30 -1\n5 0 11 0.001 20 0.001 2 0.1 1 0.5 9 0 0 0 nan\n"
    )
    assert sky.names == ("4", "5")
    assert sky.flux_at(3e8)[:, 0] == pytest.approx([1.5, 2])
    first = [sky.major_rad, sky.minor_rad, sky.position_angle_rad, sky.position_error_rad]
    assert np.degrees(first)[:, 0] == pytest.approx([0.02, 0.01, 30, 0.002])
    assert sky.flux_error_jy == pytest.approx([0.1, 0.1])


def test_missing_names_are_generated_and_an_error_takes_its_flux_unit(read):
    sky = read("ra,dec,flux_mjy,flux_err\n1,2,30,3\n4,5,60,-1")
    assert sky.names == ("source1", "source2")
    np.testing.assert_allclose(sky.flux_error_jy, [0.003, np.nan])


@pytest.mark.parametrize(
    "header",
    [
        "name,ra_deg,dec_deg,flux_jy",
        "# Isl_id RA DEC Total_flux DC_Maj",
        "#format: ra_d dec_d i spi",
        "format = Name, Type, Ra, Dec, I, SpectralIndex, LogarithmicSI, MajorAxis",
    ],
)
def test_a_header_alone_is_an_empty_sky(read, header):
    assert read(header + "\n").flux_at(1e8).shape == (0, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ra,dec,peak_flux\n1,2,3", "no integrated flux"),
        ("ra,dec,flux,spectral_index\n1,2,3,-0.7", "no reference frequency"),
        ("ra,dec,flux,spi,freq\n1,2,3,-0.7,150", "frequency of 150 Hz"),
        ("ra,dec,flux,major\n1,2,3,4", "has no unit"),
        ("name,ra,dec,flux\n#1,1,2,9\nb,1,2,3", "line 2: skipped as a comment"),
        ("name,ra,dec,flux\nb,1,2,3\nTotal,1,2,3", "line 3: skipped as a row of totals"),
    ],
)
def test_what_is_set_aside_is_reported(read, text, message):
    with pytest.warns(InputWarning, match=message):
        assert read(text).flux_at(1e9).tolist() == [[3]]


BAD = {
    "found no header": "1,2,3",
    "no flux column among 'ra', 'dec', 'mag'": "ra,dec,mag\n1,2,3",
    "two columns are called 'flux'": "ra,dec,flux,FLUX\n1,2,3,4",
    "line 3, column 'dec': '91' is not a declination": "ra,dec,flux\n\n1,91,3",
    "line 2, column 'flux': 'inf' is not finite": "ra,dec,flux\n1,2,inf",
    "line 2, column 'flux': the value is missing": "ra,dec,flux\n1,2",
    "'#REF!' is not an angle": "ra,dec,flux\n#REF!,2,3",
    "thousands separator": 'ra,dec,flux\n1.5,2.5,"1,234"',
    "heading says degrees": "ra_deg,dec_deg,flux\n12:30:00,2,3",
    "is in 'k'": "ra,dec,flux (K)\n1,2,3",
    "is in 'b1950'": "ra (B1950),dec (B1950),flux\n1,2,3",
    "equinox 1950": "# Equinox : 1950.0\nra dec flux\n1 2 3",
    "line 2: a quote is never closed": 'ra,dec,flux,name\n1,2,3,"a\n4,5,6,b',
    "line 2: 7 values under the 3 headings": "ra dec flux\n12 30 00 10 00 00 3",
    "'SHAPELET' is not supported": "format = Name, Type, Ra, Dec, I\na, SHAPELET, 1, 2, 3",
    "line 2: 5 values for the 4 fields": "format = Name, Ra, Dec, I\na, 1, 2, 3,5",
    "line 2: a second, different format": "format = Ra, Dec, I\nformat = Dec, Ra, I",
    "line 2: 5 values for the 4 fields of": "#format: name ra_d dec_d i\n3C 61 1 2 3",
    "tigger-convert": "<HTML><BODY></BODY></HTML>",
    "outside data": '<VOTABLE><STREAM href="rows.bin"/></VOTABLE>',
    "cannot be read as VOTable": "<VOTABLE><RESOURCE>",
    "cannot be read as ECSV": "# %ECSV 1.0\nra dec flux",
    "cannot be read as FITS": "SIMPLE  = cut short",
}


@pytest.mark.parametrize("message", BAD)
def test_bad_catalogues_name_the_cause(read, message):
    with pytest.raises(InputError, match=f"sky.*{message}"):
        read(BAD[message])


def test_a_fits_name_that_is_not_ascii(tmp_path):
    Table({"name": [b"Bo\xf6tes"], "ra": [1.0], "dec": [2.0], "flux": [3.0]}).write(tmp_path / "a.fits")
    assert read_sky(tmp_path / "a.fits").names == ("Bo\ufffdtes",)


def test_an_image_is_not_a_catalogue(tmp_path):
    fits.writeto(tmp_path / "a.fits", np.zeros((2, 2)))
    with pytest.raises(InputError, match="run a source finder"):
        read_sky(tmp_path / "a.fits")


def test_too_many_rows_are_refused_unparsed(read, monkeypatch):
    monkeypatch.setattr(skies, "MAX_SOURCES", 10)
    with pytest.raises(InputError, match="limit of 10 rows"):
        read("ra,dec,flux\n" + "not a row\n" * 2000)


@given(
    st.lists(st.tuples(st.floats(0, 359), st.floats(-90, 90), st.floats(-1e4, 1e4)), min_size=1, max_size=4),
    st.sampled_from([(",", "."), ("\t", "."), (" ", "."), (";", ","), ("|", ".")]),
    st.sampled_from(["utf-8-sig", "utf-16"]),
)
def test_any_dialect_keeps_the_numbers(tmp_path_factory, sources, dialect, encoding):
    delimiter, mark = dialect
    lines = [delimiter.join(map(str, row)).replace(".", mark) for row in [("ra", "dec", "flux"), *sources]]
    path = tmp_path_factory.mktemp("sky") / "a"
    path.write_bytes("\r\n".join(lines).encode(encoding))
    sky = read_sky(path)
    found = np.column_stack([np.degrees(sky.ra_rad), np.degrees(sky.dec_rad), sky.flux_jy])
    np.testing.assert_allclose(found, sources, atol=1e-12)


@pytest.mark.filterwarnings("ignore::antighost.errors.InputWarning")
@given(st.sampled_from(list(SAME_SKY.values())), st.integers(0, 120), st.text(",;\"'#[] \n1e", max_size=3))
def test_a_damaged_file_reads_or_raises_an_input_error(tmp_path_factory, text, place, damage):
    path = tmp_path_factory.mktemp("sky") / "a"
    path.write_text(text[:place] + damage + text[place + 2 :], encoding="utf-8")
    with suppress(InputError):
        assert np.isfinite(read_sky(path).flux_jy).all()


@pytest.mark.parametrize(
    ("name", "count", "gaussians", "reference_mhz", "first"),
    [
        ("ncp/lfsky.fits", 1236, 0, 60, ("0222.8+8618", 35.71729, 86.31644, 83.1)),
        ("bbs/lsmtool_patches.sky", 1810, 167, 60, ("1609.6+6556", 242.40083, 65.94522, 60.4892)),
        ("bbs/tNDPPP-generic-skymodel.txt", 13, 8, 60, ("0002.2+3139", 0.55892, 31.66167, 4.845)),
        ("bbs/3C295.skymodel", 2, 0, 150, ("3c295A", 212.835375, 52.202972, 48.8815)),
        ("wsclean/sector_1-sources-pb.txt", 7751, 2589, 143.48995, ("s0c0", 259.162167, 53.587433, 0.024961)),
        ("tigger/deep4.reference.txt", 38, 14, np.nan, ("0", 72.543361, -81.016783, 0.046954)),
    ],
)
def test_published_models(samples, name, count, gaussians, reference_mhz, first):
    sky = read_sky(samples / "skymodels" / name)
    assert (len(sky), np.count_nonzero(sky.major_rad), sky.names[0]) == (count, gaussians, first[0])
    assert [*np.degrees([sky.ra_rad[0], sky.dec_rad[0]]), sky.flux_jy[0]] == pytest.approx(
        first[1:], abs=1e-5
    )
    np.testing.assert_allclose(sky.reference_hz / 1e6, reference_mhz)


def test_the_published_pybdsf_text_and_fits_agree(samples):
    with pytest.warns(InputWarning, match=r"23\.5 Hz"):
        text, table = (
            read_sky(samples / "skymodels/pybdsf" / name) for name in ("tbdsf.srl", "tbdsf.srl.FITS")
        )
    assert text.names == table.names == tuple(map(str, range(43)))
    assert text.flux_at(1e9)[0, 0] == pytest.approx(0.03749739)
    for field in fields(text)[1:]:
        np.testing.assert_allclose(getattr(text, field.name), getattr(table, field.name), atol=1e-12)
