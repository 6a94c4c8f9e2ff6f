"""The style and labels that all pictures share."""
