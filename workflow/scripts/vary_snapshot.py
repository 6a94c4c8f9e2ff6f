"""Write how one snapshot's anti-ghost answers to the w-term and to each remedy."""

from antighost.formats.tables import write_csv, write_table
from antighost.paper.experiments.sensitivity import Trials, beam_models, remedies, w_term_loss
from antighost.paper.experiments.spiral import Spiral
from antighost.paper.job import Job, run
from antighost.paper.lofar import transient_field


def main(job: Job) -> None:
    field, position = transient_field(job), Spiral(**job.params.spiral).position(job.params.step)
    write_csv(job.output.w_term, w_term_loss(field, position, job.params.cuts_m))
    table = remedies(field, position, Trials(**job.params.trials), beam_models(field))
    write_table(job.output.csv, table, job.params.caption)


run(main)
