"""How a model reaches HiGHS or CBC: as arrays, in a child process that can be stopped at any moment."""

__all__: list[str] = []
