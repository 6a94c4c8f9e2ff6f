"""The visibilities, their sampling and their solution intervals."""
