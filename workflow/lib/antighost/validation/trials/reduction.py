"""One trial's data: simulated here, solved by DP3, imaged by WSClean and searched by PyBDSF."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from astropy.io import fits

from antighost.validation.peers.environment import python
from antighost.validation.peers.programs import PeerError, run_program, scratch_folder
from antighost.validation.trials import files
from antighost.validation.trials.cases import CASES, Case
from antighost.validation.trials.observing import (
    Track,
    draw_gains,
    plan_track,
    record,
    visibilities,
    write_set,
)
from antighost.validation.trials.skies import MODEL, TRANSIENT, draw_sky, imaged_flux_jy, power_beam

_BEAM_FLOOR = 0.05


def solve(case: Case, dp3: Path, folder: Path, parset: str, out: str, model: dict[str, str]) -> None:
    settings = {
        "caltype": case.caltype,
        "solint": case.solution_steps,
        "nchan": case.solution_channels,
        "uvlambdamin": case.min_baseline_lambda,
        "maxiter": 200,
        "applysolution": "true",
        "parmdb": f"{out}.h5",
        **model,
    }
    keys = {"msin": files.OBSERVED, "msout": out, "numthreads": 1, "checkparset": 1, "steps": "[gaincal]"}
    keys |= {f"gaincal.{key}": value for key, value in settings.items()}
    (folder / parset).write_text("".join(f"{key} = {value}\n" for key, value in keys.items()))
    command = [*python(dp3), str(dp3.absolute() / "bin" / "DP3.py"), parset]
    run_program("DP3 (which needs Debian's casacore-data)", command, folder)


def _clean(case: Case, folder: Path, ms: str, options: str = "-auto-threshold 3") -> Path:
    """The restored image. Whatever else WSClean writes starts with the set's name too."""
    telescope = case.telescope
    options += f" -size {telescope.size} {telescope.size} -scale {telescope.pixel_arcsec}asec"
    options += f" -weight {case.weighting}" + (f" {case.robust}" if case.weighting == "briggs" else "")
    if telescope.max_uvw_m:
        options += f" -maxuvw-m {telescope.max_uvw_m}"
    if case.imaged_steps:
        options += " -interval {} {}".format(*case.imaged_steps)
    options += " -j 1 -use-wgridder -niter 10000 -mgain 0.6 -nmiter 20 -no-update-model-required"
    run_program("WSClean", ["wsclean", *options.split(), "-data-column", "DATA", "-name", ms, ms], folder)
    return folder / f"{ms}-image.fits"


def _search(case: Case, bdsf: Path, folder: Path) -> None:
    """Find sources where the noise is even, and list their beam-corrected fluxes, as a survey does."""
    telescope = case.telescope
    image, header = fits.getdata(folder / files.IMAGE, header=True)
    pixels = np.hypot(*(np.indices(image.shape[-2:]) - telescope.size // 2))
    beam = power_beam(telescope, np.radians(pixels * telescope.pixel_arcsec / 3600), telescope.frequency_mhz)
    apparent = np.where(beam < _BEAM_FLOOR, np.nan, image)
    planes = {"apparent.fits": apparent, "corrected.fits": apparent / beam}
    for name, plane in planes.items():
        fits.writeto(folder / name, plane.astype(np.float32), header)
    driver = Path(__file__).with_name("bdsf_driver.py")
    run_program("PyBDSF", [*python(bdsf), str(driver), *planes, files.DETECTIONS], folder)


def _write_model(track: Track, model: pd.DataFrame, folder: Path, random: np.random.Generator) -> None:
    """What the solve is told, in apparent fluxes. A resolved source's is cleaned from earlier data."""
    case = track.case
    if case.sky == "resolved":
        true = visibilities(track, model)
        write_set(folder / "earlier.ms", track, record(track, true, None, random), true)
        _clean(case, folder, "earlier.ms", "-auto-mask 6 -auto-threshold 1 -save-source-list")
        (folder / "earlier.ms-sources.txt").rename(folder / files.MODEL)
        return
    stated_jy = model.flux_jy * random.normal(1, case.model_error, len(model))
    lines = ["FORMAT = Name, Type, Ra, Dec, I"] + [
        f"s{number}, POINT, {ra:.10f}deg, {dec:.10f}deg, {flux:.8f}"
        for number, (ra, dec, flux) in enumerate(zip(model.ra_deg, model.dec_deg, stated_jy, strict=True))
    ]
    (folder / files.MODEL).write_text("\n".join(lines) + "\n")


def scenario_of(track: Track, sky: pd.DataFrame) -> dict[str, object]:
    """What a user would tell `predict` and `vet`. It names the transient, but not the field sources."""
    case, telescope = track.case, track.case.telescope
    transient = sky[sky.role == TRANSIENT].iloc[0]
    beam = power_beam(telescope, np.hypot(transient.l, transient.m), telescope.frequency_mhz)
    source = {
        "name": TRANSIENT,
        "ra_deg": float(transient.ra_deg),
        "dec_deg": float(transient.dec_deg),
        "flux_jy": float(transient.flux_jy / beam),
        "on_s": case.on_steps and [step * track.step_s for step in case.on_steps],
    }
    imaging = {
        "weighting": case.weighting,
        "robust": case.robust if case.weighting == "briggs" else None,
        "size": telescope.size,
        "pixel_arcsec": telescope.pixel_arcsec,
        "max_uvw_m": telescope.max_uvw_m,
        "time_steps": case.imaged_steps and list(case.imaged_steps),
    }
    return {
        "observation": {"measurement_set": files.OBSERVED},
        "beam": {
            "model": "gaussian",
            "fwhm_deg": case.stated_beam * telescope.fwhm_deg,
            "reference_mhz": telescope.frequency_mhz,
        },
        "model": files.MODEL,
        "model_fluxes": "apparent",
        "unmodelled": [{key: value for key, value in source.items() if value is not None}],
        "calibration": {"parset": files.PARSET},
        "imaging": {key: value for key, value in imaging.items() if value is not None},
    }


def require_wsclean() -> None:
    if shutil.which("wsclean") is None:
        raise PeerError("wsclean is not on the PATH. Install Debian's packages wsclean and casacore-data.")


def reduce_trial(name: str, seed: int, dp3: Path, bdsf: Path, out: Path) -> None:
    """Fill `out` with what a user would have, and with the true sky and the control image."""
    require_wsclean()
    case, random = CASES[name], np.random.default_rng([seed, *name.encode()])
    track, sky = plan_track(case), draw_sky(case, random)
    sky["ra_deg"], sky["dec_deg"] = track.radec_deg(sky.l, sky.m)
    sky["imaged_jy"] = imaged_flux_jy(case, sky)
    true = visibilities(track, sky)
    with scratch_folder() as folder:
        write_set(
            folder / files.OBSERVED, track, record(track, true, draw_gains(track, random), random), true
        )
        _write_model(track, sky[sky.role == MODEL], folder, random)
        solve(case, dp3, folder, files.PARSET, files.CALIBRATED, {"sourcedb": files.MODEL})
        solve(case, dp3, folder, "control.parset", "control.ms", {"usemodelcolumn": "true"})
        _clean(case, folder, files.CALIBRATED).rename(folder / files.IMAGE)
        _clean(case, folder, "control.ms").rename(folder / files.CONTROL)
        dirty, header = fits.getdata(folder / f"{files.CALIBRATED}-dirty.fits", header=True)
        fits.writeto(
            folder / files.DIRTY_EXCESS, dirty - fits.getdata(folder / "control.ms-dirty.fits"), header
        )
        _search(case, bdsf, folder)
        sky.to_csv(folder / files.SKY, index=False)
        (folder / files.SCENARIO).write_text(yaml.safe_dump(scenario_of(track, sky), sort_keys=False))
        out.mkdir(parents=True, exist_ok=True)
        for kept in files.ALL:
            shutil.move(folder / kept, out / kept)
