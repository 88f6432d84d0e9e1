"""The tests that PuLP runs on each of its solvers."""

import pulp

from minto.integrations.pulp import MINTO

if hasattr(pulp, "LpSolveStats"):
    from pulp.tests.solver_common import ALLOW_REPEATED_VAR_NAMES, BaseSolverTest, PulpTestConfig

    class TestMinto(BaseSolverTest.PuLPTest):
        solveInst = MINTO
        # PuLP leaves it to each solver to opt in to these.
        pulp_test_overrides = {  # noqa: RUF012
            "test_repeated_name": ALLOW_REPEATED_VAR_NAMES,
            "test_initial_value": PulpTestConfig(warm_start=True),
            "test_logPath": PulpTestConfig(skip=False, check_log_path=True),
            "test_dual_variables_reduced_costs": PulpTestConfig(skip=False),
            "test_sequential_solve": PulpTestConfig(skip=False),
        }
else:
    from pulp.tests.test_pulp import BaseSolverTest

    class TestMinto(BaseSolverTest.PuLPTest):
        solveInst = MINTO
