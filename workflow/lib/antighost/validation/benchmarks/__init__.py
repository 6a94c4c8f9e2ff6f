"""Speed, measured beside other programs and plain code. `docs/performance.md` has the method."""
