"""Readers and writers. Nothing numerical imports from here."""
