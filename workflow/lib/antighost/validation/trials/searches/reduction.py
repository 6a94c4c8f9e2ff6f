"""One search: a model by WSClean, a solve by DP3, and the peaks of the difference images."""

import shutil
from pathlib import Path

import erfa
import numpy as np
import pandas as pd
from astropy.io import fits
from casacore import tables
from scipy import ndimage

from antighost.validation.peers.programs import run_program, scratch_folder
from antighost.validation.trials import files
from antighost.validation.trials.observing import Track, plan_track, write_set
from antighost.validation.trials.reduction import require_wsclean, solve
from antighost.validation.trials.searches.observing import SETTING, SNAPSHOT_STEPS, observe

_PEAK_SIGMAS, _BOX_PIXELS, _SAME_PIXELS = 5.5, 64, 4
_MOST_PEAKS = 300
_DEEP = (
    "-channels-out 2 -join-channels -fit-spectral-pol 2 -niter 20000 -mgain 0.8 -auto-mask 5 "
    "-auto-threshold 1"
)


def _image(folder: Path, ms: str, options: str) -> None:
    telescope = SETTING.telescope
    options += (
        f" -size {telescope.size} {telescope.size} -scale {telescope.pixel_arcsec}asec -j 1 -use-wgridder"
    )
    options += f" -weight {SETTING.weighting} {SETTING.robust} -data-column DATA -name {ms}"
    run_program("WSClean", ["wsclean", *options.split(), ms], folder)


def _peaks(folder: Path, snapshot: int) -> pd.DataFrame:
    """Of either sign, against the scatter in their box."""
    image = fits.getdata(folder / f"difference.ms-t{snapshot:04d}-image.fits").squeeze()
    heights, boxes = np.abs(image), len(image) // _BOX_PIXELS
    scatter = 1.4826 * np.median(heights.reshape(boxes, _BOX_PIXELS, boxes, _BOX_PIXELS), axis=(1, 3))
    high = heights > _PEAK_SIGMAS * np.kron(scatter, np.ones((_BOX_PIXELS, _BOX_PIXELS)))
    rows, columns = np.nonzero(high & (heights == ndimage.maximum_filter(heights, 2 * _SAME_PIXELS + 1)))
    pixel_rad, centre = np.radians(SETTING.telescope.pixel_arcsec / 3600), len(image) // 2
    places = {"l": (centre - columns) * pixel_rad, "m": (rows - centre) * pixel_rad}
    return pd.DataFrame({**places, "snapshot": snapshot, "flux_jy": image[rows, columns].astype(float)})


def _listed(track: Track, peaks: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
    """The false peaks and the true changes.

    A peak on a source that changes is left to that source's own row.
    """
    apart = np.abs(np.subtract.outer(*((each.l + 1j * each.m).to_numpy() for each in (peaks, changes))))
    false = peaks[apart.min(axis=1) > _SAME_PIXELS * np.radians(SETTING.telescope.pixel_arcsec / 3600)]
    false = false.sort_values("flux_jy", key=np.abs, ascending=False).head(_MOST_PEAKS)
    table = pd.concat([false.assign(true=False), changes.assign(true=True)], ignore_index=True)
    step_days = track.step_s / erfa.DAYSEC
    start_mjd = track.times_mjd[table.snapshot * SNAPSHOT_STEPS] - step_days / 2
    table["ra_deg"], table["dec_deg"] = track.radec_deg(table.l, table.m)
    names = [f"c{number}" for number in range(len(table))]
    return table.assign(name=names, start_mjd=start_mjd, end_mjd=start_mjd + SNAPSHOT_STEPS * step_days)


def reduce_search(name: str, seed: int, dp3: Path, out: Path) -> None:
    """Fill `out` with the calibrated set, the candidates, and the truth about them."""
    require_wsclean()
    track = plan_track(SETTING)
    data, changes = observe(name, track, np.random.default_rng([seed, *name.encode()]))
    no_model, snapshots = np.zeros(data.shape[:3], complex), SETTING.telescope.steps // SNAPSHOT_STEPS
    with scratch_folder() as folder:
        write_set(folder / files.OBSERVED, track, data, no_model)
        _image(folder, files.OBSERVED, _DEEP)
        solve(SETTING, dp3, folder, files.PARSET, files.CALIBRATED, {"usemodelcolumn": "true", "nchan": "0"})
        _image(folder, files.CALIBRATED, _DEEP)
        with tables.table(str(folder / files.CALIBRATED), ack=False) as table:
            left = table.getcol("DATA") - table.getcol("MODEL_DATA")
        write_set(folder / "difference.ms", track, left, no_model)
        _image(folder, "difference.ms", f"-intervals-out {snapshots} -no-dirty")
        listed = _listed(track, pd.concat(_peaks(folder, each) for each in range(snapshots)), changes)
        out.mkdir(parents=True, exist_ok=True)
        listed[["name", "ra_deg", "dec_deg", "flux_jy", "start_mjd", "end_mjd"]].to_csv(
            out / files.DETECTIONS, index=False
        )
        listed[["name", "true", "flux_jy"]].to_csv(out / files.SKY, index=False)
        shutil.move(folder / files.CALIBRATED, out / files.CALIBRATED)
