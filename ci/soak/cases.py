"""A case: one solve of one problem. To try a new feature, add a line to OPTIONS or a function to WAYS."""

import re
import tempfile
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

import minto
from ci.soak.applications import (
    LazyRows,
    LazyRowsThatAreKept,
    Pricer,
    PricerThatRepeats,
    PricerWithBounds,
    PricerWithCoefficients,
    PricerWithLazyRows,
    Watcher,
)
from ci.soak.block_models import any_blocks
from ci.soak.edits import solve_after_others
from ci.soak.instance import Instance
from ci.soak.promises import PROMISED, loose_gap
from ci.soak.veil import Veil
from minto.heuristics.schedule import HEURISTICS
from minto.options import LP_METHODS, LP_PRICING, TABLE
from minto.presolve.driver import REDUCTIONS
from tests.parallel.executors import Inline

BACKENDS = ("clp", "highs", "glpk")
NODE_LIMIT = 100  # some problems with free integers never end
UNFORCED_NODE_LIMIT = 15  # without forced branching, a node may take hundreds of rounds of cuts
MANY_PRICED = 100  # columns; a problem with more is there for pricing, and gets it in half of its cases
DECOMPOSED_SECONDS = 3  # the node limit does not hold within a block, which may have free integers too
DEFAULT_SHARE = 0.25  # of the cases, which set no option but the backend, the seed and the node limit


@dataclass
class Case:
    instance: Instance
    options: dict = field(default_factory=dict)  # keywords of minto.solve
    way: str = "plain"  # a key of WAYS
    point: np.ndarray | None = None  # an exact solution, if one is known


def one_of(*values):
    return lambda rng, case: values[rng.integers(len(values))]


def some_techniques(rng, case):
    return ",".join(name for name in (*REDUCTIONS, *HEURISTICS) if rng.random() < 0.3)


def a_cutoff(rng, case):
    """At, beside or well away from the best value that is known."""
    value = 0.0 if case.point is None else case.instance.value(case.point)
    size = 1.0 if case.point is None else float(np.abs(case.instance.c * case.point).sum())
    return float(case.instance.sign * (value + size * rng.choice([0, 0, 1e-4, 0.05, -1e-4, -0.05])))


# For each option: the share of the other cases that set it, and what draws its value.
OPTIONS = {
    "system_functions": (0.05, one_of(False)),
    **{name: (0.15, one_of(False)) for name, entry in TABLE.items() if entry.plain is False},
    "heuristics": (0.4, one_of(False)),  # an early optimum would hide an invalid cut
    "branching": (0.4, one_of(*range(6))),
    "node_selection": (0.4, one_of(*range(5))),
    "presolve": (0.4, one_of(*range(4))),
    "forced_branching": (0.3, one_of(*range(3))),
    "advanced_basis": (0.15, one_of(True)),
    "disable": (0.25, some_techniques),
    "cutoff": (0.08, a_cutoff),
    "priorities": (0.08, one_of(2, 3, 7)),  # a period, from which `solve` makes one for each column that is left
    "fixed_duals": (0.05, one_of(True)),
    "pool_size": (0.05, one_of(1, 3, 100)),
    "gap": (0.08, one_of(1e-4, 0.01, 0.1)),
    "absolute_gap": (0.08, one_of(1e-3, 0.5, 1, 10)),
    "node_limit": (0.08, one_of(0, 1, 2, 5, 20)),
    "cut_pool_size": (0.1, one_of(0, 1, 5)),
    "cut_age_limit": (0.1, one_of(1, 2, 5)),
    "cut_frequency": (0.1, one_of(1, 3, 10)),
    "dive_frequency": (0.1, one_of(1, 3, 10)),
    "lp_method": (0.1, one_of(*LP_METHODS)),
    "lp_presolve": (0.05, one_of(True)),
    "lp_dual_pricing": (0.05, one_of(*LP_PRICING)),
    "lp_perturb_at_start": (0.05, one_of(True)),
    "lp_refactor_frequency": (0.05, one_of(1, 10)),
}


def _afresh(instance, options):
    return minto.solve(instance.problem(), **options)


def _solve(instance, options, solve=_afresh, **more):
    options = options | more
    if "priorities" in options:
        options["priorities"] = np.arange(len(instance.c)) % options["priorities"]
    return solve(instance, options)


def plain(case):
    return _solve(case.instance, case.options)


def from_a_start(case):
    return _solve(case.instance, case.options, start=case.point)


def watched(case):
    return _solve(case.instance, case.options, app=Watcher(case.instance))


def after_edits(case):
    return _solve(case.instance, case.options, solve_after_others)


def among_the_best(case):
    """A longer list is a witness: an exact solution in it that beats the end of this list must be in this list."""
    instance, count = case.instance, 2 + case.options.get("seed", 0) % 5
    result, longer = (_solve(instance, case.options, best=each) for each in (count, 3 * count))
    listed = {tuple(each.x[instance.integer]) for each in result.solutions}
    assert len(listed) == len(result.solutions) <= count, "the best solutions do not differ"
    if result.status == "optimal" and not case.options.keys() & {"gap", "absolute_gap", "cutoff"}:
        last = instance.sign * result.solutions[-1].objective if len(listed) == count else np.inf
        for objective, x in ((instance.sign * each.objective, each.x) for each in longer.solutions):
            is_better = objective + PROMISED + loose_gap(instance.c, x, instance.integer) < last
            assert not (is_better and instance.is_exact(x)) or tuple(x[instance.integer]) in listed, "one is left out"
    return result


def with_application(case, kind, solve=_afresh):
    app = kind(case.instance)
    return app.in_full(_solve(app.stated(), case.options, solve, app=app))


with_lazy_rows = partial(with_application, kind=LazyRows)
with_priced_columns = partial(with_application, kind=Pricer)
with_both = partial(with_application, kind=PricerWithLazyRows)


def in_sittings(case, way=plain):
    """Stopped up to three times, each time on another backend, and resumed from a checkpoint."""
    rng = np.random.default_rng(case.options.get("seed", 0))
    with tempfile.TemporaryDirectory() as folder:
        options = case.options | dict.fromkeys(("checkpoint", "resume"), Path(folder) / "saved")
        for nodes in rng.choice([1, 1, 2, 5, 15], rng.integers(1, 4)).tolist():
            way(replace(case, options=options | {"node_limit": nodes, "backend": str(rng.choice(BACKENDS))}))
        return way(replace(case, options=options))


def sifted(case):
    """As if its LP were tall. Rows come two at a time, and soon go again."""
    limits = dict.fromkeys(("LEAST_ROWS", "LEAST_ROWS_PER_COLUMN", "ENTERING_SHARE", "IDLE_SHARE"), 0)
    with patch.multiple("minto.backends.sifting", **limits, LEAST_ENTERING=2, IDLE_AGE=2):
        return plain(case)


def as_if_large(case):
    """Its first LP goes in slices with an estimate between them, and its heuristics are those of a slow root."""
    with (
        patch("minto.lp.relaxation.LARGE", 1),
        patch("minto.heuristics.base.PRESOLVING_PAYS", 0),
        patch("minto.heuristics.schedule.SLOW_ROOT", 0),
        patch("minto.lp.estimate.FAIR_STEPS", 200),
        patch.multiple("minto.bnb.node.first_lp", FIRST_SLICE=1, TRIAL_ITERATIONS=1, ESTIMATE_FROM=0),
    ):
        return plain(case)


def on_workers(case, way=plain):
    """With tasks of a node or two, a tenth of which are lost. They end by the clock, so a failure may not repeat."""
    with (
        patch.multiple("minto.parallel.dispatcher", HEAD_START=0.0, SLICE_SECONDS=0.0),
        patch.multiple("minto.parallel.pacing", SHARING_SECONDS=0.0, SHORTEST=0.001, LONGEST=0.001),
    ):
        return way(replace(case, options=case.options | {"executor": Inline(0.1, case.options.get("seed", 0))}))


def decomposed(case, method, kind=None):
    """By the blocks that are found, or by any. A problem that is refused for want of blocks is solved whole."""
    rng = np.random.default_rng(case.options.get("seed", 0))
    app = None if kind is None else kind(case.instance)
    stated = case.instance if app is None else app.stated()
    for blocks in (None, any_blocks(rng, stated))[int(rng.random() < 0.2) :]:
        try:
            result = _solve(
                stated, case.options, decompose=method, blocks=blocks, app=app, cpu_limit=DECOMPOSED_SECONDS
            )
            return result if app is None else app.in_full(result)
        except minto.InputError as error:
            if not re.search("has found no blocks|needs a block|lists no block|relaxation is bounded", str(error)):
                raise
    return plain(case)


def with_one_lazy_row(case, way):
    """The longest row. A poor start that ignores it may have it handed in long before the LP needs it."""
    lengths = np.count_nonzero(case.instance.A, axis=1)
    instance = replace(case.instance, lazy=np.isin(np.arange(len(lengths)), np.argsort(lengths)[-1:]))
    stated = LazyRows(instance).stated()
    start = _solve(replace(stated, c=-stated.c), {"node_limit": 5, "backend": case.options.get("backend")}).x
    return way(replace(case, instance=instance, options=case.options | {"start": start}))


def with_a_small_pool(case, way):
    with patch.multiple("minto.bnb.pricing.pool", ROOM=2, ROOM_PER_ROW=0, LEAST_AGE=1):
        return way(case)


by_dantzig_wolfe = partial(decomposed, method="dantzig_wolfe")
by_benders = partial(decomposed, method="benders")

# Each way to solve a case, with how often it is drawn.
WAYS = {
    "plain": (plain, 50),
    "as if large": (as_if_large, 7),
    "sifted": (sifted, 6),
    "watched": (watched, 4),
    "start": (from_a_start, 4),
    "lazy": (with_lazy_rows, 11),
    "priced": (with_priced_columns, 5),
    "priced and lazy": (with_both, 2),
    "priced and lazy, by coefficients": (partial(with_application, kind=PricerWithCoefficients), 2),
    "priced, with the toolkit": (partial(with_a_small_pool, way=partial(with_application, kind=PricerWithBounds)), 3),
    "priced, with repeats": (partial(with_application, kind=PricerThatRepeats), 2),
    "decomposed": (by_dantzig_wolfe, 4),
    "decomposed, with a small pool": (partial(with_a_small_pool, way=by_dantzig_wolfe), 2),
    "decomposed and lazy": (partial(by_dantzig_wolfe, kind=LazyRows), 1),
    "decomposed, with one lazy row": (partial(with_one_lazy_row, way=partial(by_dantzig_wolfe, kind=LazyRows)), 2),
    "decomposed by Benders": (by_benders, 4),
    "decomposed by Benders, and lazy": (partial(by_benders, kind=LazyRows), 1),
    "after edits": (after_edits, 7),
    "lazy, after edits": (partial(with_application, kind=LazyRowsThatAreKept, solve=solve_after_others), 3),
    "priced, after edits": (partial(with_application, kind=Pricer, solve=solve_after_others), 1),
    "among the best": (among_the_best, 3),
    "in sittings": (in_sittings, 3),
    "lazy, in sittings": (partial(in_sittings, way=with_lazy_rows), 1),
    "priced and lazy, in sittings": (partial(in_sittings, way=with_both), 1),
    "on workers": (on_workers, 3),
    "lazy, on workers": (partial(on_workers, way=with_lazy_rows), 1),
}


def draw_case(rng, instance, point, backend):
    case = Case(instance, {"backend": backend, "seed": int(rng.integers(100)), "node_limit": NODE_LIMIT}, point=point)
    may_price = not (instance.semicontinuous.any() or instance.disjunctions)
    case.way = weighted(rng, {name: weight for name, (_, weight) in WAYS.items() if may_price or not needs_rows(name)})
    if may_price and instance.priced.sum() > MANY_PRICED and rng.random() < 0.5:
        case.way = str(rng.choice(["priced and lazy", "priced and lazy, by coefficients"]))
    if rng.random() >= DEFAULT_SHARE:
        case.options |= {name: draw(rng, case) for name, (share, draw) in OPTIONS.items() if rng.random() < share}
    if case.options.get("forced_branching") == 0:
        case.options["node_limit"] = min(case.options["node_limit"], UNFORCED_NODE_LIMIT)
        if case.options.get("row_management") is False:  # every cut of 200 rounds then stays in the LP
            case.options["node_limit"] = min(case.options["node_limit"], 2)
    return case


def needs_rows(way):
    """Whether it refuses constraints of other kinds."""
    return "priced" in way or "decomposed" in way


def weighted(rng, weights):
    return list(weights)[rng.choice(len(weights), p=np.divide(list(weights.values()), sum(weights.values())))]


def solve(case):
    veil, options = Veil(case.instance), dict(case.options)
    if "cutoff" in options:
        options["cutoff"] = veil.cutoff(options["cutoff"])
    return veil.lifted(WAYS[case.way][0](Case(veil.seen, options, case.way, veil.point(case.point))))
