"""The options that `verify` and `search` share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Model = Annotated[
    Path | None,
    Option(
        "--model",
        metavar="PATH",
        readable=False,
        help="The sky model of the calibration: a catalogue, or WSClean's model images. Default: MODEL_DATA.",
    ),
]
Column = Annotated[
    str | None,
    Option(
        "--column",
        metavar="NAME",
        help="The column of calibrated data. Default: CORRECTED_DATA, or else DATA.",
    ),
]
TimeSteps = Annotated[
    str | None,
    Option(metavar="A:B", help="Use only the time steps from A up to B, as in WSClean's -interval."),
]
Mode = Annotated[
    str | None,
    Option(
        "--mode", metavar="MODE", help="The gains to fit: phase-only or full-complex. Default: from the data."
    ),
]
IntervalS = Annotated[
    float | None, Option(metavar="S", help="The solution interval in seconds. Default: from the data.")
]
IntervalMhz = Annotated[
    float | None, Option(metavar="F", help="The solution interval in MHz. Default: from the data.")
]
MinBaseline = Annotated[
    float | None, Option(metavar="M", help="Leave out projected baselines shorter than M metres.")
]
Field = Annotated[
    str | None, Option("--field", metavar="F", help="The field's name or number, if the set has several.")
]
WriteMs = Annotated[
    Path | None, Option(metavar="PATH", help="Write a copy of the set with the new gains applied.")
]
Subtracted = Annotated[bool, Option("--subtracted", help="The model has been subtracted from the data.")]
Spectra = Annotated[
    bool, Option("--spectra", help="Write the dynamic spectrum of each real or ambiguous row, for DStools.")
]
Hands = Annotated[
    str | None,
    Option(
        "--hands",
        metavar="sum|mean",
        help="Whether Stokes I is the sum or the mean of the parallel hands. Default: from the set.",
    ),
]
Beam = Annotated[
    str | None,
    Option(
        "--beam",
        metavar="BEAM",
        help="The primary beam: station, array-factor, meerkat, airy, gaussian:FWHM in degrees, or a FITS "
        "image.",
    ),
]
Intrinsic = Annotated[
    bool, Option("--intrinsic", help="The model's fluxes are intrinsic, and not apparent. Needs --beam.")
]
Threads = Annotated[int, Option("--threads", metavar="N", min=1, help="How many cores to use.")]
