"""How many random problems a slow property test tries."""

import os


def seeds(count):
    """The first half of so many. `$ROUTEBOUND_SEEDS` asks for "all", as .ci/run does, or for any other number."""
    asked = os.environ.get("ROUTEBOUND_SEEDS")
    return range(count if asked == "all" else int(asked or count // 2))
