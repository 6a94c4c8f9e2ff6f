"""Write the spiral's fluxes at each hour angle, under one beam."""

from functools import partial

import pandas as pd

from antighost.formats.tables import write_csv
from antighost.paper.experiments.hour_angles import fitted_spiral, round_the_day
from antighost.paper.experiments.spiral import Spiral
from antighost.paper.job import Job, run
from antighost.paper.lofar import transient_experiment, warn_if_unfinished
from antighost.settings.assemble import make_beam
from antighost.settings.schema import BeamBlock


def main(job: Job) -> None:
    spiral, beam = Spiral(**job.params.spiral), partial(make_beam, BeamBlock(**job.params.beam))
    spirals = {
        hours: fitted_spiral(experiment, spiral)
        for hours, experiment in round_the_day(
            transient_experiment(job), job.params.hour_angles["count"], beam
        )
    }
    fluxes = pd.concat(spirals, names=["hours_later"]).reset_index(0)
    warn_if_unfinished(fluxes)
    write_csv(job.output.fluxes, fluxes)


run(main)
