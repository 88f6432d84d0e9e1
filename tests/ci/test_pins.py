"""No search has become several times larger. `python -m ci.pins` makes the exact comparison."""

import pytest

from ci import pins

SEARCHES = pins.searches()


@pytest.mark.long(every=5)
@pytest.mark.parametrize("name", SEARCHES)
def test_a_pinned_search_has_not_grown_severalfold(name):
    (nodes, iterations), (nodes_then, iterations_then) = pins.size_of(SEARCHES[name]), pins.recorded()[name]
    assert nodes <= 4 * nodes_then + 50
    assert iterations <= 4 * iterations_then + 200
