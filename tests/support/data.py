"""The public benchmarks and cases, which are not part of the project."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("ROUTEBOUND_DATA", Path(__file__).parents[3] / "shared"))
needs_data = pytest.mark.skipif(not (DATA / "benchmarks").is_dir(), reason="the public benchmark folder is absent")
