import numpy as np
import pytest

from minto.propagation.domain import Domain
from minto.propagation.reduced_costs import tighten_by_reduced_costs
from minto.structure.objective_step import ObjectiveStep
from minto.structure.structure import Structure
from tests.models import INF, dense_model, general_integer, integer_points, knapsack, set_packing


def domain_of(model):
    domain = Domain(Structure.bare(model))
    assert domain.propagate()
    return domain


@pytest.mark.parametrize("structure", [knapsack, set_packing, general_integer])
def test_propagation_loses_no_point_and_backtracking_restores_all(structure):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        model = structure(rng, 9)
        points = integer_points(model)
        if len(points) == 0:
            continue
        cutoff = np.median(points @ model.cost)
        points = points[points @ model.cost <= cutoff]
        domain = Domain(Structure.bare(model))
        domain.set_cutoff(cutoff)
        assert domain.propagate()
        root = domain.size, domain.lower.copy(), domain.upper.copy()
        for _ in range(5):
            left = points
            for j in rng.permutation(model.num_columns)[:4]:
                value = rng.integers(model.lower[j], model.upper[j] + 1)
                left = left[left[:, j] == value]
                if not (domain.fix(j, value) and domain.propagate()):
                    assert len(left) == 0
                    break
                assert ((left >= domain.lower) & (left <= domain.upper)).all()
            domain.backtrack(root[0])
            assert not domain.infeasible
            assert (domain.lower == root[1]).all() and (domain.upper == root[2]).all()


def test_a_chain_of_rows_is_followed():
    domain = domain_of(
        dense_model([0, 0, 0], [[1, -1, 0], [0, 10, -1]], row_upper=0, upper=[1, 1, 50], integer=[1, 1, 0])
    )
    assert domain.fix(0, 1) and domain.propagate()
    assert domain.lower == pytest.approx([1, 1, 10])


def test_the_one_unbounded_term_gets_a_bound():
    domain = domain_of(dense_model([0, 0], [[2, 1]], row_upper=7, lower=[-INF, 2], upper=INF))
    assert domain.upper.tolist() == [2, INF]


def test_cliques_and_implications_fire():
    structure = Structure.bare(dense_model([0] * 4, [], upper=[1, 1, 1, 9]))
    structure.cliques.add(np.array([1, 3, 4], np.int32), 3)
    structure.implications.add(5, 3, True, 4.0)
    domain = Domain(structure)
    assert domain.fix(0, 1) and domain.propagate()
    assert (domain.lower.tolist(), domain.upper.tolist()) == ([1, 0, 1, 0], [1, 0, 1, 4])


def test_bounds_that_creep_do_not_hold_propagation_up():
    domain = Domain(Structure.bare(dense_model([0, 0], [[1, -1], [-1, 1]], row_upper=-1, upper=1e8)))
    domain.propagate()
    assert domain.size < 100


def test_reduced_costs_bound_how_far_a_column_can_move():
    domain = domain_of(dense_model([0] * 3, [], upper=10))
    x, reduced_costs = np.array([0.0, 10, 0]), np.array([2.0, -3, 0.1])
    assert tighten_by_reduced_costs(domain, np.arange(3, dtype=np.int32), x, reduced_costs, 0.0, 6.0) == 2
    assert (domain.lower.tolist(), domain.upper.tolist()) == ([0, 8, 0], [3, 10, 10])


@pytest.mark.parametrize(
    ("cost", "integer", "step"),
    [
        ([4, 6], True, 2),
        ([0.25, 1.5], True, 0.25),
        ([0.1, 0.3], True, 0.1),
        ([4, 6], [1, 0], 0),
        ([1, 2**0.5], True, 0),
    ],
)
def test_the_objective_step_is_the_costs_common_measure(cost, integer, step):
    assert ObjectiveStep.of(dense_model(cost, [], integer=integer)).step == pytest.approx(step)


def test_the_cutoff_keeps_the_next_better_value_and_no_more():
    step = ObjectiveStep.of(dense_model([4, 6], [], offset=0.5))
    for incumbent, next_better in [(10.5, 8.5), (10.5 + 1e-8, 8.5), (10.5 - 1e-8, 8.5), (11, 10.5)]:
        assert next_better < step.cutoff(incumbent) < next_better + 0.01
    assert [step.round_up(bound) for bound in (8.5 + 1e-7, 8.6)] == pytest.approx([8.5, 10.5], abs=1e-6)


@pytest.mark.parametrize("shift", [0, 2e9, -1e12])
def test_integers_far_from_zero_are_propagated_like_any_others(shift):
    domain = domain_of(dense_model([1, 1], [[2, 3]], -INF, 5 * shift + 7, shift, shift + 9))
    assert (domain.upper - shift).tolist() == [3, 2]
