"""Who runs when: a day, a week, gap studies and workers."""

__all__: list[str] = []
