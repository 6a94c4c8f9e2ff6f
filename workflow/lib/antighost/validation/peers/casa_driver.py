"""A program for CASA's own interpreter, where antighost is not installed: solve and correct one set."""

import sys


def main(measurement_set: str) -> None:
    from casatasks import applycal, gaincal  # type: ignore[import-not-found]

    # The data have no noise, so a cut on signal to noise would mean nothing.
    gaincal(vis=measurement_set, caltable="gains", calmode="p", gaintype="G", solint="int", minsnr=0)
    applycal(vis=measurement_set, gaintable=["gains"], interp=["nearest"], calwt=[False], flagbackup=False)


if __name__ == "__main__":
    main(sys.argv[1])
