"""The published heuristics. They share one route evaluator, one set of moves and one way to build routes."""

__all__: list[str] = []
