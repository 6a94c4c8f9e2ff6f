"""Write the primary beam as an image."""

from antighost.formats.images import write_map
from antighost.paper.job import Job, run
from antighost.paper.lofar import transient_field


def main(job: Job) -> None:
    field = transient_field(job)
    power, observation = field.power(field.grid.directions()), field.observation
    write_map(
        job.output.beam,
        power,
        field.grid,
        observation.field,
        unit="",
        frequency_hz=observation.centre_frequency_hz,
    )


run(main)
