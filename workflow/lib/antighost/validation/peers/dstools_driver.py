"""Run by DStools' own Python: extract a spectrum from a set, and open it and ours as DStools' users do."""

import sys

import numpy as np


def main(measurement_set: str, ra: str, dec: str, ours: str, step_s: str) -> None:
    from astropy.coordinates import EarthLocation

    # DStools looks sites up over the network as it is imported. They serve only for barycentric times.
    EarthLocation.of_site = lambda name: EarthLocation.from_geodetic(0, 0)
    from dstools.cli.extract_ds import main as extract
    from dstools.dynamic_spectrum import DynamicSpectrum

    extract(["-d", "corrected", "-p", ra, dec, measurement_set, "theirs.h5"], standalone_mode=False)
    for name, path in (("ours", ours), ("theirs", "theirs.h5")):
        spectrum = DynamicSpectrum(path, corr_dumptime=1.01 * float(step_s), trim=False)
        flux_mjy = np.array([np.ma.filled(spectrum.data[stokes].real, np.nan) for stokes in "IV"])
        np.save(name, flux_mjy / 1000)


if __name__ == "__main__":
    arguments, sys.argv = sys.argv[1:], [sys.argv[0], "--noconfig"]
    main(*arguments)
