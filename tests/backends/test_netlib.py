import functools

import pytest

from minto import backends, formats
from minto.backends import LPStatus, Method
from minto.model.problem import to_model
from tests.instances import listed, mps_path


@functools.cache
def model_of(name):
    return to_model(formats.read(mps_path("lp", name), warn=lambda message: None), maximize=False)


@pytest.mark.long(every=25)
@pytest.mark.parametrize("method", [Method.PRIMAL, Method.DUAL, Method.BARRIER])
@pytest.mark.parametrize("instance", listed("lp"))
def test_a_netlib_lp_gets_its_value_or_is_infeasible(backend, instance, method):
    model = model_of(instance["name"])
    lp = backends.create(backend)
    lp.load(model.cost, model.lower, model.upper, model.matrix, model.row_lower, model.row_upper)
    status = lp.solve(method)
    if instance["optimum"] == "infeasible":
        assert status is LPStatus.INFEASIBLE
    else:
        assert status is LPStatus.OPTIMAL
        assert lp.objective() + model.offset == pytest.approx(float(instance["optimum"]), rel=1e-6)
