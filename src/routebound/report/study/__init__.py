"""A gap study as people read it: in the terminal, in a paper, or as a page."""

__all__: list[str] = []
