# A SIMULATION: eight hours of KAT-7, calibrated against one source while the sky holds three more.
array: kat-7
observation:
  ra_deg: 60.0
  dec_deg: -60.0
  duration_s: 28800
  integration_s: 240
  frequency_mhz: 1445
beam: {model: gaussian, fwhm_deg: 1.2}
model:
  - {name: calibrator, ra_deg: 60.9, dec_deg: -59.78, flux_jy: 2.0}
unmodelled:
  - {name: transient, ra_deg: 59.95, dec_deg: -60.03, flux_jy: 0.3}
  - {name: galaxy, ra_deg: 59.4, dec_deg: -59.65, flux_jy: 0.06}
  - {name: quasar, ra_deg: 60.5, dec_deg: -60.4, flux_jy: 0.08}
calibration: {mode: phase-only}
imaging: {size: 256, pixel_arcsec: 40}
corruption: {noise_jy: 0.05, gain_phase_deg: 20, seed: 1}
