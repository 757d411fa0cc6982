"""Results as people read them: terminal, page and sheets."""

__all__: list[str] = []
