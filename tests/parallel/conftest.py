import pytest


@pytest.fixture
def eager(monkeypatch):
    """Workers from the first branching on, and tasks of a node or two: a small tree then goes back and forth often."""
    monkeypatch.setattr("minto.parallel.crew.HEAD_START", 0.0)
    monkeypatch.setattr("minto.parallel.crew.SLICE_SECONDS", 0.0)
    monkeypatch.setattr("minto.parallel.pacing.SHARING_SECONDS", 0.0)
    monkeypatch.setattr("minto.parallel.pacing.SHORTEST", 0.001)
    monkeypatch.setattr("minto.parallel.pacing.LONGEST", 0.001)


@pytest.fixture
def patient(eager, monkeypatch):
    """MINTO's own pool is waited for, where the search would go on, and end, without it."""
    monkeypatch.setattr("minto.parallel.pool.PoolTeam.size", lambda team: team._wanted)
    monkeypatch.setattr("minto.parallel.pool.PoolTeam.__init__", _started_at_once())


def _started_at_once():
    from minto.parallel.pool import PoolTeam

    original = PoolTeam.__init__

    def init(team, size, backend):
        original(team, size, backend)
        team._start()

    return init
