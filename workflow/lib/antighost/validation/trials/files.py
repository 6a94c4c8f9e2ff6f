"""The files of one trial's reduction."""

OBSERVED = "observed.ms"
CALIBRATED = "calibrated.ms"
MODEL = "model.skymodel"
PARSET = "calibrate.parset"
SCENARIO = "scenario.yaml"
IMAGE = "image.fits"
DETECTIONS = "detections.csv"
# The truth, which no tool is shown
CONTROL = "control.fits"
DIRTY_EXCESS = "dirty_excess.fits"  # the dirty image less that of the control
SKY = "sky.csv"

ALL = (OBSERVED, CALIBRATED, MODEL, PARSET, SCENARIO, IMAGE, DETECTIONS, CONTROL, DIRTY_EXCESS, SKY)
