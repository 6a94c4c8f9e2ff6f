# A SIMULATION in the style of the observation that found the transient ILT J225347+862146 (Stewart et al. 2016).
# The transient's position is the one in its name, and its flux lies in the reported 15 to 25 Jy. The beam, the
# hour angle and the noise are ours, so this says nothing about what is in the real data.
array: lofar-lba
observation:
  ra_deg: 15.0
  dec_deg: 90.0
  duration_s: 660
  integration_s: 10
  frequency_mhz: 60
  w_term: true
beam: {model: gaussian, fwhm_deg: 7.2}
model:
  - {name: 3C 61.1, ra_deg: "02:22:52.15", dec_deg: "+86:18:59.2", flux_jy: 88.7}
unmodelled:
  - {name: ILT J225347+862146, ra_deg: "22:53:47", dec_deg: "+86:21:46", flux_jy: 25}
  # Two real sources from the 8C survey (Hales et al. 1995), left out of the model
  - {name: 8C source A, ra_deg: 95.505, dec_deg: 87.331, flux_jy: 15.0, reference_mhz: 38, spectral_index: -0.7}
  - {name: 8C source B, ra_deg: 264.420, dec_deg: 84.761, flux_jy: 16.5, reference_mhz: 38, spectral_index: -0.7}
calibration: {mode: phase-only}
imaging: {max_baseline_m: 10000}
corruption: {noise_jy: 3, seed: 0}
