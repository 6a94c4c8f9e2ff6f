"""Trials of `verify` on a transient search: a deep model, difference images, and peaks with their times."""
