"""Lower bounds: relaxations, column generation, branch and price."""

__all__: list[str] = []
