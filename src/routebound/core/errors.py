"""The two ways a run can fail: the user's input, or our own arithmetic."""


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the fix."""


class SolverError(RuntimeError):
    """A method failed, or contradicted the checker. What it claimed must not reach a user."""
