import pytest

from support.drawn_maps import grid_town


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache."""
    monkeypatch.setenv("ROUTEBOUND_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(scope="session")
def town_map(tmp_path_factory):
    grid_town(path := tmp_path_factory.mktemp("town") / "town.osm")
    return path
