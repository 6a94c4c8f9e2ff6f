"""From the fitted sky to measurements, verdicts and caveats."""
