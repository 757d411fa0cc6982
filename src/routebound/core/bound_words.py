"""What a reader is told of where a bound came from. Results and `--method` keep the short names."""

BOUND_WORDS = {
    "instant": "quick estimate",
    "radial": "depot-distance estimate",
    "arc-lp": "flow relaxation",
    "ascent": "route relaxation",
    "columns": "column generation",
    "branch-and-price": "branch and price",
    "exhaustive": "trial of every route",
    "mip": "integer model",
    "no-windows": "relaxation without time windows",
}


def bound_words(method: str | None) -> str:
    """A name that is not ours, as a saved result may hold, is shown as it is."""
    return BOUND_WORDS.get(method or "", method or "method not recorded")
