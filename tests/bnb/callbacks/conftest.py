import pytest

from tests.bnb.callbacks.harness import Case


@pytest.fixture(params=[1, -1], ids=["min", "max"])
def case(request, backend):
    return Case(backend, request.param)
