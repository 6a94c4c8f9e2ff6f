# The settings that the paper leaves out. Their values are in config/config.yaml, under `keys`.
# "Authors" is the first author's public research scripts, which need not be those behind the figures.
- setting: The primary beam is a circular Gaussian.
  keys: [beam.model, beam.fwhm_deg, beam.floor]
  origin: Ours. The paper's beam is not published, so its width is fitted to the crossover at 2.5°.
- setting: The sweep takes even steps in A2.
  keys: [sweep.a2_min, sweep.a2_max, sweep.steps]
  origin: Authors.
- setting: The pixels, extent and Gaussian taper of the artefact maps.
  keys: [kat7.pixel_arcsec, kat7.computed_deg, maps.shown_deg, kat7.taper_deg]
  origin: Authors.
- setting: Baseline 45 counts antennas from 0.
  keys: [kat7.baseline]
  origin: Authors.
- setting: The random proto-ghost is a seeded choice among those with no close neighbour.
  keys: [sweep.seed]
  origin: Ours.
- setting: The full-complex solve includes the autocorrelations.
  keys: []
  origin: The paper's Sec. 5.1; Table 3 describes that solve.
- setting: The spiral takes even steps in radius.
  keys: [spiral.steps, spiral.max_radius_deg, spiral.snapshots]
  origin: Authors.
- setting: The field centre's right ascension, which turns the spiral on the sky.
  keys: [lofar.ra_deg]
  origin: Derived from the authors' positions.
- setting: There is one solution for each time step, from unit gains, and no w-term.
  keys: [calibration.interval_times, lofar.w_term]
  origin: Authors.
- setting: The image size, and Cotton-Schwab CLEAN's loop gain.
  keys: [imaging.size, imaging.pixel_arcsec, imaging.gain]
  origin: Authors.
- setting: Natural weights, the longest baseline imaged, and CLEAN's depth. All stations are solved.
  keys: [imaging.max_baseline_m, imaging.threshold_sigma]
  origin: Ours.
- setting: The time steps. With no start, they are centred on the transit of the field's right ascension.
  keys: [lofar.time_steps, lofar.integration_s, lofar.start]
  origin: Ours. Single snapshots depend strongly on this hour angle, and regional means do not.
- setting: The repeats of the spiral, fitted in the visibilities, that test its claims at other hour angles.
  keys: [hour_angles.count]
  origin: Ours. The station beam is the array factor of the 46 dipoles of LBA_INNER.
- setting: The share of the calibrator that the authors' beam passed. It picks the hour angles of the squared station beam.
  keys: [hour_angles.calibrator_power]
  origin: Authors. That their beam was the square of a station's is our inference.
- setting: Fig. 1 is a simulated field of 3C 61.1 and bright 8C sources, with the transient in two places.
  keys: [stewart.hidden_deg, stewart.visible_deg]
  origin: Ours, with sources from Hales et al. (1995). Stewart's data are not public.
