"""The sky that is fitted: its components, their fringes and their parameters."""
