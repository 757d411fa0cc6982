"""One module for each text format of problems and plans."""

__all__: list[str] = []
