"""The LOFAR experiments of Sec. 6, from a job's slices of the config."""

import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from antighost.errors import ConvergenceWarning
from antighost.formats.layouts import read_layout
from antighost.formats.tables import write_csv
from antighost.instrument.coordinates import Field
from antighost.instrument.observation import mjd_seconds, observe
from antighost.measurement.imaging.clean import Cleaning
from antighost.measurement.imaging.memory import keep_freed_memory
from antighost.paper.experiments.fitted_spiral import fitted_spiral
from antighost.paper.experiments.hour_angles import Day
from antighost.paper.experiments.spiral import Spiral
from antighost.paper.experiments.transient import TransientExperiment
from antighost.settings.assemble import make_beam, make_sky
from antighost.settings.schema import BeamBlock, CalibrationBlock, ImagingBlock, SourceBlock
from antighost.simulation.scenario import Scenario
from antighost.workflow.config import CleanedImagingBlock, LofarBlock
from antighost.workflow.job import Job


def transient_experiment(job: Job, other_sources: Sequence[dict[str, Any]] = ()) -> TransientExperiment:
    """From the input `layout` and the params `lofar`, `beam`, `calibration` and `imaging`."""
    keep_freed_memory()
    lofar, imaging = LofarBlock(**job.params.lofar), CleanedImagingBlock(**job.params.imaging)
    beam = BeamBlock(**job.params.beam)
    observation = observe(
        read_layout(job.input.layout),
        Field(np.radians(lofar.ra_deg), np.radians(lofar.dec_deg)),
        frequencies_hz=1e6 * lofar.frequency_mhz,
        n_times=lofar.time_steps,
        integration_s=lofar.integration_s,
        start_mjd_s=None if lofar.start is None else mjd_seconds(lofar.start),
        w_term=lofar.w_term,
    )
    scenario = Scenario(
        observation,
        make_sky([lofar.calibrator, *(SourceBlock(**source) for source in other_sources)]),
        calibration=CalibrationBlock(**job.params.calibration).settings(),
        beam=make_beam(beam, observation),
        beam_floor=beam.floor,
        imaging=imaging.settings(),
    )
    cleaning = Cleaning(**imaging.model_dump(exclude=set(ImagingBlock.model_fields)))
    return TransientExperiment(scenario, lofar.transient_jy, cleaning, np.radians(lofar.field_radius_deg))


def day_of(job: Job) -> Day:
    """`transient_experiment`, with its beam made anew at each hour angle."""
    return Day(transient_experiment(job), partial(make_beam, BeamBlock(**job.params.beam)))


def write_spirals(job: Job, experiments: Mapping[float, TransientExperiment]) -> None:
    """Write the output `fluxes`: the param `spiral`, fitted at each of these delays in hours."""
    spiral, fluxes = Spiral(**job.params.spiral), pd.DataFrame({"hours_later": []})
    if experiments:
        spirals = {hours: fitted_spiral(experiment, spiral) for hours, experiment in experiments.items()}
        fluxes = pd.concat(spirals, names=["hours_later"]).reset_index(0)
        warn_if_unfinished(fluxes)
    write_csv(job.output.fluxes, fluxes)


def warn_if_unfinished(fluxes: pd.DataFrame) -> None:
    """Report the solves and deconvolutions that stopped short, in the rows of some snapshots."""
    snapshots = fluxes[fluxes.source == "modelled"]
    solves = snapshots.unconverged_solutions.sum()
    cleans = np.count_nonzero(~snapshots.clean_converged) if "clean_converged" in snapshots else 0
    if solves or cleans:
        message = f"{solves} gain solutions and {cleans} CLEANs did not converge; the table says which."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
