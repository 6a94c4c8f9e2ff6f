import io
import re

import pandas as pd
import pytest
from typer.testing import CliRunner

from antighost.cli import app

SELAVY = (
    "component_id,ra_deg_cont,dec_deg_cont,freq,flux_int,flux_int_err,maj_axis_deconv,min_axis_deconv,"
    "pos_ang_deconv,spectral_index,spectral_curvature\n[b]a,10,-20,800,500,4,12,8,30,-1,0.25\n"
)


@pytest.fixture
def sky(tmp_path):
    def run(text, *options):
        (tmp_path / "a").write_text(text)
        result = CliRunner().invoke(app, ["sky", str(tmp_path / "a"), *options], catch_exceptions=False)
        assert result.exit_code == 0
        return re.sub(" +", " ", result.stdout)

    return run


def test_it_shows_the_dialect_the_columns_and_units_and_sizes_and_spectra(sky):
    shown = sky(SELAVY, "--columns", "flux=[uJy]")
    for line in ("Dialect: Selavy", "flux flux_int uJy user", "reference_frequency freq MHz dialect"):
        assert line in shown
    assert "[b]a 10.0000 -20.0000 0.0005 800 -1 0.25 12×8 30°" in shown
    assert "0 Jy" in sky("ra,dec,flux\n")


def test_the_full_table_describes_the_spectrum_at_the_frequency_of_its_fluxes(sky):
    [row] = pd.read_csv(
        io.StringIO(sky(SELAVY, "--csv", "--full", "--frequency-mhz", "2174.625"))
    ).itertuples()
    # That is e times the reference frequency.
    found = [row.flux_jy, row.flux_error_jy, row.spectral_index, row.curvature, row.major_arcsec]
    assert found == pytest.approx([0.5 * 0.472367, 0.004 * 0.472367, -0.5, 0.25, 12], rel=1e-4)
