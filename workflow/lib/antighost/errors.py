"""The errors and warnings that users are meant to see."""


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the line or key, and the fix."""


class InputWarning(UserWarning):
    """Input that was usable, but not quite as written."""


class ConvergenceWarning(UserWarning):
    """Some gain solutions did not reach the tolerance."""
