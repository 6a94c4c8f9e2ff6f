"""The tables, the images, the page and the repaired set."""
