"""Figures. Each module's `draw` takes finished data and returns a Matplotlib figure."""
