import shutil
import subprocess
import sys
from contextlib import nullcontext

import numpy as np
import pytest
from casacore import tables
from hypothesis import given
from hypothesis import strategies as st

from antighost.errors import InputError, InputWarning
from antighost.formats.layouts import read_layout, write_layout
from antighost.instrument.array import Array, Site
from antighost.instrument.telescopes import kat7

SITE = Site(np.radians(21.5), np.radians(-30.75), 1000.0)
OFFSETS = np.array([[0.0, 0.0, 0.0], [100.5, 0.0, 0.25], [-30.25, 250.125, 1.5], [10.0, -80.0, -2.0]])
ITRF = SITE.to_itrf(OFFSETS)
GEODETIC = [
    (np.degrees(site.longitude_rad), np.degrees(site.latitude_rad), site.height_m)
    for site in map(Site.from_itrf, ITRF)
]


def rows(form, values):
    return "".join(form.format(*row, n=n) + "\n" for n, row in enumerate(np.asarray(values).tolist()))


@pytest.fixture
def read(tmp_path):
    def read_content(text, **options):
        (tmp_path / "layout").write_text(text, encoding="utf-8")
        return read_layout(tmp_path / "layout", **options)

    return read_content


SAME_ARRAY = {
    "itrf": rows("{} {} {} 12 A{n} ALT-AZ", ITRF),
    "itrf with a title": "Our array\n\n" + rows("{}\t{}\t{}\t12\tA{n}", ITRF),
    "simms header": "#X Y Z dish_diam station mount\n" + rows("{} {} {} 12 A{n} ALT-AZ", ITRF),
    "cfg xyz": "# observatory=MINE\n# coordsys=XYZ\n" + rows("{} {} {} 12. A{n} # pad", ITRF),
    "cfg loc": "# COFA=21.5,-30.75,1000\n# coordsys=LOC (local)\n" + rows("{} {} {} 12 A{n}", OFFSETS),
    "csv": "name,x_m,y_m,z_m,dish_diameter_m\n" + rows("A{n},{},{},{},12", ITRF),
    "csv km": "Z (km),X (km),Y (km),Diam,Station\n" + rows("{2},{0},{1},12,A{n}", ITRF / 1e3),
    "csv geodetic": "Name,Lat [deg],Lon [deg],Height,Diameter\n" + rows("A{n},{1},{0},{2},12", GEODETIC),
    "spreadsheet": "Our array;;;;\n;;;;\nNAME;X;Y;Z;DIAM\n"
    + rows("A{n};{};{};{};12", ITRF).replace(".", ","),
    "yaml": "size: 12\nantnames: [A0, A1, A2, A3]\nantlocations:\n" + rows("- [{}, {}, {}]", GEODETIC),
    "yaml enu": "coord_sys: ENU\ncentre: [21.5, -30.75, 1e3]\nsize: [12, 12, 12, 15]\n"
    "antnames: [A0, A1, A2, A3]\nantlocations:\n" + rows("- [{}, {}, {}]", OFFSETS),
}


@pytest.mark.parametrize("form", SAME_ARRAY)
def test_every_format_gives_the_same_array(read, form):
    array = read(SAME_ARRAY[form])
    np.testing.assert_allclose(array.positions_m, ITRF, rtol=0, atol=1e-5)
    assert (array.antenna_names, array.dish_diameter_m) == (("A0", "A1", "A2", "A3"), 12)


@pytest.mark.parametrize(
    "text",
    [
        "Name Number BeamID E N U\n\n" + rows("A{n} {n} 0 {} {} {}", OFFSETS),
        "east,north,up\n" + rows("{},{},{}", OFFSETS),
        "# observatory=UNHEARD-OF\n# coordsys=LOC\n" + rows("{} {} {} 12", OFFSETS),
        rows("{}, {}, {}", OFFSETS),
    ],
    ids=["pyuvsim", "csv", "cfg", "bare"],
)
def test_offsets_ask_for_a_site(read, text):
    with pytest.raises(InputError, match="--site LON,LAT,HEIGHT"):
        read(text)
    np.testing.assert_allclose(read(text, site=SITE).positions_m, ITRF, rtol=0, atol=1e-6)


def test_a_given_site_outranks_a_known_observatory(read):
    text = "# observatory=ALMA\n# coordsys=LOC\n" + rows("{} {} {} 12", OFFSETS)
    assert np.degrees(read(text).site.latitude_rad) == pytest.approx(-23.023, abs=1e-3)
    np.testing.assert_allclose(read(text, site=SITE).positions_m, ITRF, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# coordsys=LOC\n" + rows("{} {} {}", ITRF), "numbers are geocentric"),
        ("x,y,z\n" + rows("{},{},{}", OFFSETS), "read as east, north and up"),
        ("x,y,z\n" + rows("{},{},{}", ITRF - ITRF[0]), "geocentric axes"),
    ],
    ids=["geocentric", "local", "relative"],
)
def test_numbers_outrank_a_header_that_contradicts_them(read, text, message):
    with pytest.warns(InputWarning, match=message):
        np.testing.assert_allclose(read(text, site=SITE).positions_m, ITRF, rtol=0, atol=1e-6)


@pytest.mark.parametrize(("hemisphere", "northing"), [("N", 0), ("S", 10_000_000)])
def test_utm_on_the_central_meridian_at_the_equator(read, hemisphere, northing):
    header = f"# coordsys=UTM\n# datum=WGS84\n# zone=34\n# hemisphere={hemisphere}\n"
    array = read(header + "".join(f"{east} {northing} 0 12\n" for east in (499_000, 500_000, 501_000)))
    assert np.degrees([array.site.longitude_rad, array.site.latitude_rad]) == pytest.approx([21, 0], abs=1e-8)
    assert array.baseline_lengths_m.max() == pytest.approx(2000 / 0.9996, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "values"), [("layout.txt", OFFSETS), ("layout_ecef.txt", ITRF), ("layout_wgs84.txt", GEODETIC)]
)
def test_oskar_folders(tmp_path, name, values):
    (tmp_path / "position.txt").write_text("# centre\n21.5, -30.75, 1000\n")
    (tmp_path / name).write_text(rows("{}, {}, {}, 0.1, 0.1, 0.1", values))
    for source in (tmp_path, tmp_path / name):
        array = read_layout(source)
        np.testing.assert_allclose(array.positions_m, ITRF, rtol=0, atol=1e-5)
        assert array.dish_diameter_m is None


def test_an_antenna_table_loses_its_padding_rows(tmp_path):
    path = tmp_path / "a.ms"
    tables.default_ms(str(path)).close()
    with tables.table(str(path / "ANTENNA"), readonly=False, ack=False) as table:
        table.addrows(5)
        table.putcol("POSITION", np.vstack([np.zeros(3), ITRF]))
        table.putcol("NAME", list("_abcd"))
    for source in (path, path / "ANTENNA"):
        with pytest.warns(InputWarning, match="left out 1 rows"):
            array = read_layout(source)
        assert array.antenna_names == tuple("abcd")
        np.testing.assert_array_equal(array.positions_m, ITRF)


BAD = {
    "found no antenna positions": "",
    "at least three antennas, and found 2": rows("{} {} {}", ITRF[:2]),
    "line 6, column 'y': 'nan' is not finite": "x,y,z\n" + rows("{},{},{}", ITRF) + "1,nan,3",
    "line 5: this position is not on the Earth": rows("{} {} {}", ITRF) + "0 0 0",
    "line 2: 6 values under the 3 headings": "x,y,z\n" + rows("{},{},{}", ITRF).replace(".", ","),
    "line 1: these headings are not known": "a,b,c\n" + rows("{},{},{}", OFFSETS),
    "degrees or metres": rows("{} {} {}", GEODETIC),
    "kilometres": rows("{} {} {}", ITRF / 1e3),
    "antenna numbers or coordinates": rows("{n} {} {} {}", OFFSETS),
    "For UTM": "easting,northing\n" + rows("{},{}", OFFSETS + 5e5),
    "line 2: not a longitude and latitude": "lat,lon\n116,-26\n116.1,-26\n116,-26.1",
    "zone=": "# coordsys=UTM\n" + rows("{} {} {}", OFFSETS + 5e5),
    "Use XYZ, LOC or UTM": "# coordsys=polar\n" + rows("{} {} {}", OFFSETS),
    "key antlocations, entry 2": "antlocations: [[1, 2, 3], [1, x, 3]]",
    "key antnames": "antnames: [a]\nantlocations: [[1, 2, 3], [1, 2, 4]]",
    "three distinct positions": rows("{} {} {}", ITRF[[0, 0, 1]]),
    "limit of 4,096 rows": "1 2 3\n" * 6000,
}


@pytest.mark.parametrize("message", BAD)
def test_bad_layouts_name_the_cause(read, message):
    with pytest.raises(InputError, match=f"layout.*{message}"):
        read(BAD[message])


def test_a_damaged_first_row_is_not_silently_taken_for_a_title(read):
    with pytest.warns(InputWarning, match="line 1: skipped as a title"):
        assert read("n/a 2.5\n" + rows("{} {}", OFFSETS), site=SITE).n_antennas == 4


def test_coincident_antennas_are_named(read):
    with pytest.warns(InputWarning, match="line 5: antenna 'A4' stands where 'A1' does"):
        read(rows("{} {} {} 12 A{n}", ITRF[[0, 1, 2, 3, 1]]))


def test_built_in_names():
    for name in ("kat-7", "KAT7", "Kat_7"):
        np.testing.assert_array_equal(read_layout(name).positions_m, kat7().positions_m)
    with pytest.raises(InputError, match="Built in: kat-7"):
        read_layout("kat-8")


NAMES = st.text("axy ,;#\"'=\n\t7é", min_size=1, max_size=8).filter(lambda name: name == name.strip())


@given(st.lists(NAMES, min_size=5, max_size=5), st.none() | st.floats(0.1, 500))
def test_a_written_layout_reads_back_exactly(tmp_path_factory, names, diameter):
    path = tmp_path_factory.mktemp("layout") / "a.csv"
    write_layout(Array(names[0], tuple(names[1:]), ITRF, diameter), path)
    array = read_layout(path)
    assert [array.name, *array.antenna_names, array.dish_diameter_m] == [*names, diameter]
    np.testing.assert_array_equal(array.positions_m, ITRF)


def test_reading_a_csv_imports_nothing_heavy(tmp_path):
    write_layout(kat7(), tmp_path / "a.csv")
    script = (
        "import sys; from antighost.formats.layouts import read_layout; read_layout(sys.argv[1]);"
        "print({'astropy', 'casacore', 'pyproj'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path / "a.csv"]).strip() == b"set()"


@pytest.mark.parametrize(
    ("name", "count", "longest", "shortest", "longitude", "latitude"),
    [
        ("simms_itrf/kat-7.itrf.txt", 7, 181.3, 24.9, 21.3828, -30.6998),
        ("simms_itrf/meerkat.itrf.txt", 64, 7697.6, 29.3, 21.4438, -30.7132),
        ("simms_itrf/wsrt.itrf.txt", 14, 2699.8, 36.0, 6.6057, 52.9153),
        ("simms_itrf/skamid197.itrf.txt", 197, 157370.9, 29.3, 21.4441, -30.7135),
        ("simms3_yaml/vla-a.geodetic.yaml", 27, 36623.1, 793.4, -107.6133, 34.0699),
        ("antenna_tables/MeerKAT64_ANTENNAS", 64, 7696.2, 29.3, 21.4438, -30.7132),
        ("casa_cfg/vla.a.cfg", 27, 36623.1, 793.4, -107.6133, 34.0699),
        ("casa_cfg/meerkat.cfg", 80, 8399.9, 22.0, 21.444, -30.711),
        ("casa_cfg/askap.cfg", 36, 6442.4, 22.4, 116.6314, -26.6950),
        # 1884.5 grid metres, divided by UTM's scale of 0.99973 there and lifted by 2200 m.
        ("casa_cfg/carma.a.cfg", 15, 1885.7, 193.6, -118.147, 37.280),
        ("oskar/meerkat.tm", 64, 7697.5, 29.3, 21.444, -30.713),
        ("oskar/SKA-LOW-AAstar.ska-ost-array-config-2.3.1.tm", 307, 73393.2, 42.0, 116.7644, -26.8247),
        ("pyuvsim/layout_hex37_14.6m.csv", 37, 87.6, 14.6, 21.5, -30.75),
    ],
)
def test_published_layouts(samples, tmp_path, name, count, longest, shortest, longitude, latitude):
    path = samples / "layouts" / name
    path = shutil.copytree(path, tmp_path / "copy") if path.is_dir() else path
    with pytest.warns(InputWarning, match="geocentric") if "askap" in name else nullcontext():
        array = read_layout(path, site=SITE if "pyuvsim" in name else None)
    lengths, site = array.baseline_lengths_m, array.site
    assert [array.n_antennas, lengths.max(), lengths.min()] == pytest.approx(
        [count, longest, shortest], abs=0.06
    )
    assert np.degrees([site.longitude_rad, site.latitude_rad]) == pytest.approx(
        [longitude, latitude], abs=1e-3
    )
