"""A program for CASA's own interpreter, where antighost is not installed: solve and correct one set."""

import json
import sys
from typing import Any


def main(measurement_set: str, arguments: dict[str, Any]) -> None:
    from casatasks import applycal, gaincal  # type: ignore[import-not-found]

    applying: dict[str, Any] = {key: [arguments.pop(key)] for key in ("interp", "calwt") if key in arguments}
    if "spw" in arguments.get("combine", ""):
        applying["spwmap"] = [[0, 0]]
    # The data have no noise, so a cut on signal to noise would mean nothing.
    gaincal(vis=measurement_set, caltable="gains", minsnr=0, **arguments)
    applycal(vis=measurement_set, gaintable=["gains"], flagbackup=False, **applying)


if __name__ == "__main__":
    main(sys.argv[1], json.loads(sys.argv[2]))
