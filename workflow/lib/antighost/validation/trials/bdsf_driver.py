"""Run by PyBDSF's own Python: search one image, and measure the sources in its beam-corrected copy."""

import importlib
import sys

if __name__ == "__main__":
    apparent, corrected, catalogue = sys.argv[1:]
    found = importlib.import_module("bdsf").process_image(
        corrected,
        detection_image=apparent,
        thresh="hard",
        thresh_pix=5,
        thresh_isl=3,
        rms_map=True,
        rms_box=(80, 20),
        mean_map="zero",
        ncores=1,
        quiet=True,
    )
    found.write_catalog(outfile=catalogue, catalog_type="srl", format="csv")
