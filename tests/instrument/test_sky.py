import numpy as np
import pytest
from numpy.testing import assert_allclose

from antighost.errors import InputError
from antighost.instrument.sky import Sky


def three_spectra():
    return Sky.build(
        ["curved", "polynomial", "flat"],
        [-0.5, 1.0, 2.0],
        0.3,
        [2.0, 3.0, 4.0],
        reference_hz=[1e8, 1e8, np.nan],
        spectral_terms=[-0.7, 0.2],
        logarithmic=[True, False, True],
    )


def test_each_kind_of_spectrum():
    x = np.array([0.4, 1.0, 3.0, 100.0])
    expected = [2 * x ** (-0.7 + 0.2 * np.log10(x)), 3 - 0.7 * (x - 1) + 0.2 * (x - 1) ** 2, 4 + 0 * x]
    assert_allclose(three_spectra().flux_at(1e8 * x), expected)


def test_right_ascensions_are_wrapped():
    assert three_spectra().ra_rad[0] == pytest.approx(2 * np.pi - 0.5)


@pytest.mark.parametrize("which", [[0, 2], [True, False, True]])
def test_selecting_keeps_every_column_in_step(which):
    sky = three_spectra()
    assert sky.select(which).names == ("curved", "flat")
    assert_allclose(sky.select(which).flux_at(2e8), sky.flux_at(2e8)[[0, 2]])


def test_an_empty_sky_has_no_fluxes():
    assert Sky.build([], [], [], []).flux_at([1e8, 2e8]).shape == (0, 2)


@pytest.mark.parametrize("column", ["ra_rad", "dec_rad", "flux_jy", "major_rad", "position_angle_rad"])
def test_a_source_with_a_missing_number_is_named(column):
    values = {"ra_rad": 0.0, "dec_rad": 0.0, "flux_jy": 1.0} | {column: [0.1, np.nan]}
    with pytest.raises(InputError, match="'second'"):
        Sky.build(["first", "second"], **values)


def test_selecting_by_an_empty_list_gives_an_empty_sky():
    assert len(three_spectra().select([])) == 0
