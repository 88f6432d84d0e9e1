from types import SimpleNamespace

import numpy as np

from minto.branching.pseudocosts import Pseudocosts
from minto.branching.rules import VariableBranching
from minto.lp.node_solution import NodeSolution
from minto.options import Options


def chosen(rule, priorities=None, is_boxed=False):
    """Column 0 is the most fractional, and column 1 has moved the bound most."""
    pseudocosts, node = Pseudocosts(3), NodeSolution()
    for column, gain in enumerate((1.0, 100.0, 1.0)):
        for up in (False, True):
            pseudocosts.observe(column, up, 1.0, gain)
    node.take(np.array([0.5, 0.3, 0.1]), np.zeros(3), np.arange(3, dtype=np.int32))
    node.is_boxed = is_boxed
    split = VariableBranching(Options(branching=rule), SimpleNamespace(), pseudocosts, None, True, priorities).split(
        node
    )
    assert node.count == 3
    return split.parts[0].changes[0][0]


def test_the_rule_is_the_one_that_the_options_name():
    assert (chosen("most_infeasible"), chosen("pseudocost")) == (0, 1)


def test_priorities_come_before_the_rule():
    assert chosen("pseudocost", np.array([0.0, 0, 1])) == 2


def test_in_a_box_nothing_that_was_learnt_is_trusted():
    assert chosen("pseudocost", is_boxed=True) == 0
