"""Self-contained HTML pages: Python lays out the figures, templates write them, and a little script links them."""

__all__: list[str] = []
