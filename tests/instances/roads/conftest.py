import pytest

from routefront.instances.roads import graph_cache, osrm_client
from tests.roads import osrm_server


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(graph_cache, "cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(osrm_client, "RETRY_WAITS", (0, 0))
    with osrm_server() as running:
        yield running
