"""The main search: ruin and recreate under annealing, for days and weeks."""

__all__: list[str] = []
