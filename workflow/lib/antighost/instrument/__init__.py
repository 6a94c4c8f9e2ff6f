"""What is observed, and with what: arrays, coordinates, observations, beams and skies."""
