"""Telling ghosts from real sources in a source finder's catalogue."""
