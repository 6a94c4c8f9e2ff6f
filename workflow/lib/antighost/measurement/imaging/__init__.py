"""From visibilities to a restored image and the sources in it."""
