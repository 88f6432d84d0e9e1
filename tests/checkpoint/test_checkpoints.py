import io
import json
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest

import minto
from examples import benders, bin_packing, tsp
from minto.checkpoint import archive
from minto.formats import json_data
from tests.bnb import withholding
from tests.bnb.callbacks.harness import application
from tests.bnb.test_withheld_models import FORMS
from tests.models import oracle
from tests.parallel.executors import Columns, Decisions, Inline, LazyRows
from tests.solving import assert_agrees, hard_knapsack, problem_of, random_flags, random_model

pytestmark = pytest.mark.any_backend

BACKENDS = ("clp", "highs", "glpk")
FIXTURES = Path(__file__).parent / "fixtures"
FIXTURE_NODES = 30


@pytest.fixture
def path(tmp_path):
    return str(tmp_path / "search.ckpt")


def in_sittings(problem, path, keywords_of, expected):
    """Each goes on from the last, until the end. No sitting's bound or solution may be worse than the one before."""
    sign, results = -1 if problem.maximize else 1, []
    while not results or results[-1].status in ("node_limit", "time_limit", "stopped"):
        results.append(minto.solve(problem, checkpoint=path, resume=path, **keywords_of(len(results))))
        assert expected[0] != "optimal" or sign * results[-1].bound <= expected[1] + 1e-6
        assert len(results) < 3000
    values = [np.inf if result.objective is None else sign * result.objective for result in results]
    assert values == sorted(values, reverse=True)
    return results


@pytest.mark.long(every=5)
@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("seed", range(45))
def test_a_search_goes_on_with_any_backend_flags_and_workers(seed, path):
    model = hard_knapsack(seed, 15) if seed % 3 == 0 else random_model(seed, (16, 30))
    rng, expected, maximize = np.random.default_rng(seed), oracle(model), bool(seed & 1)

    def keywords(sitting):
        executor = Inline() if rng.random() < 0.4 else None
        limit = int(rng.integers(1, 3 + 2 * sitting))
        return {
            "options": random_flags(rng),
            "backend": rng.choice(BACKENDS),
            "node_limit": limit,
            "executor": executor,
        }

    results = in_sittings(problem_of(model, maximize), path, keywords, expected)
    assert_agrees(results[-1], model, expected, maximize)
    again = minto.solve(problem_of(model, maximize), resume=path)
    assert_agrees(again, model, expected, maximize)
    assert again.stats.nodes == results[-1].stats.nodes or expected[0] == "unbounded" or not model.integer.any()


@pytest.mark.long(every=11)
@pytest.mark.parametrize("seed", range(12))
def test_a_search_that_is_stopped_in_the_middle_of_anything_goes_on(seed, path, monkeypatch):
    """The time is up at the nth look at the clock: in presolve, a dive, a round of cuts, a sub-MIP, a restart."""
    model, rng = hard_knapsack(seed, 18) if seed % 2 else random_model(seed, (25, 35)), np.random.default_rng(seed)
    looks, expected = [0], oracle(model)
    remaining = minto.model.limits.Limits.remaining

    def counted(limits):
        if limits._outer is None:
            looks[0] -= 1
            if looks[0] < 0:
                raise limits.stop(minto.Status.TIME_LIMIT)
        return remaining(limits)

    def keywords(sitting):
        looks[0] = int(rng.integers(0, 15 * (1 + sitting)))
        return {"backend": BACKENDS[seed % 3]}

    monkeypatch.setattr("minto.model.limits.Limits.remaining", counted)
    results = in_sittings(problem_of(model), path, keywords, expected)
    assert_agrees(results[-1], model, expected)
    assert len(results) > 1


def test_resuming_does_not_do_the_work_again(path):
    problem = problem_of(hard_knapsack(size=26))
    whole = minto.solve(problem, "-s")
    first = minto.solve(problem, "-s", node_limit=whole.stats.nodes // 2, checkpoint=path)
    second = minto.solve(problem, "-s", resume=path)
    assert second.objective == whole.objective and second.stats.root_lp == whole.stats.root_lp
    assert first.stats.nodes < second.stats.nodes < 1.1 * whole.stats.nodes
    assert second.stats.lp_iterations < 1.2 * whole.stats.lp_iterations


@pytest.mark.long
def test_writing_checkpoints_does_not_change_the_search(path):
    problem = problem_of(hard_knapsack(size=18))
    plain, saved = minto.solve(problem), minto.solve(problem, checkpoint=path, checkpoint_every=0)
    assert (saved.stats.nodes, saved.stats.lp_iterations) == (plain.stats.nodes, plain.stats.lp_iterations)


@pytest.mark.long(every=3)
@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize("kind", ["serial", "workers", "nodes on disk"])
def test_each_checkpoint_on_the_way_leads_to_the_optimum(kind, path, tmp_path, monkeypatch):
    model, saved, write = hard_knapsack(size=17), [], archive.write
    monkeypatch.setattr("minto.bnb.tree.store.MOST_IN_MEMORY", 6)
    monkeypatch.setattr("minto.parallel.pacing.SHORTEST", 0.0)
    monkeypatch.setattr("minto.parallel.pacing.LONGEST", 0.0)
    with monkeypatch.context() as patch:
        patch.setattr(archive, "write", lambda *given: (write(*given), saved.append(Path(path).read_bytes())))
        keywords = {"serial": {}, "workers": {"executor": Inline(0.2)}, "nodes on disk": {"node_storage": tmp_path}}
        minto.solve(problem_of(model), "-s", checkpoint=path, checkpoint_every=0, **keywords[kind])
    assert len(saved) > 10
    for content in saved[:: len(saved) // 10]:
        Path(path).write_bytes(content)
        assert_agrees(minto.solve(problem_of(model), resume=path), model, oracle(model))


def test_lazy_rows_and_the_data_of_children_are_saved(path, backend):
    model = hard_knapsack(size=15, rows=8)
    for problem, make in [(problem_of(LazyRows(model).model), lambda: LazyRows(model)), (problem_of(model), Decisions)]:
        Path(path).unlink(missing_ok=True)

        def keywords(sitting, make=make):
            return {"app": make(), "backend": backend, "node_limit": 9 + sitting}

        results = in_sittings(problem, path, keywords, oracle(model))
        assert_agrees(results[-1], model, oracle(model))
        assert len(results) > 2


def test_a_start_is_used_in_a_resumed_search(path):
    graph = tsp.Graph(tsp.random_points(60, 1))
    best = tsp.solve(graph)
    tsp.solve(graph, system_functions=False, node_limit=1, checkpoint=path)
    assert tsp.solve(graph, system_functions=False, node_limit=1, resume=path, start=best).objective == best.objective


def test_a_pure_lp_has_its_duals_when_resumed(path):
    problem = minto.Problem([1, 2], [[1, 1]], row_lower=3)
    minto.solve(problem, checkpoint=path)
    assert minto.solve(problem, resume=path).duals.tolist() == [1]


@pytest.mark.long
def test_a_search_that_is_killed_again_and_again_ends_at_the_optimum(tmp_path):
    model, rng = hard_knapsack(size=30, rows=5), np.random.default_rng(0)
    minto.write(problem_of(model), tmp_path / "sack.mps")
    saved = tmp_path / "saved"
    code = f"import minto; minto.solve({str(tmp_path / 'sack.mps')!r}, '-s', checkpoint={str(saved)!r}, "
    code += f"resume={str(saved)!r}, checkpoint_every=0)"
    for _ in range(4):
        before = saved.stat().st_mtime_ns if saved.exists() else None
        with subprocess.Popen([sys.executable, "-c", code], cwd=Path(minto.__file__).parent.parent) as process:
            while process.poll() is None and (not saved.exists() or saved.stat().st_mtime_ns == before):
                time.sleep(0.01)
            time.sleep(rng.uniform(0, 0.1))
            process.kill()
    assert minto.solve(problem_of(model), resume=saved, node_limit=0).status == "node_limit"
    assert_agrees(minto.solve(problem_of(model), resume=saved), model, oracle(model))


@pytest.fixture
def half_done(path):
    problem = problem_of(hard_knapsack(size=16))
    assert minto.solve(problem, "-p0 -h", node_limit=8, checkpoint=path).status == "node_limit"
    return problem


def test_the_checkpoint_of_another_problem_is_refused(half_done, path):
    changed = problem_of(hard_knapsack(size=16))
    changed.add_constraint({0: 1}, "<=", 0)
    for problem, keywords, reason in [
        (changed, {}, "another model"),
        (problem_of(hard_knapsack(1, size=16)), {}, "another model"),
        (half_done, {"maximize": True}, "was minimised"),
        (half_done, {"app": Decisions()}, "made with no application.*has branch, propagate, rank"),
    ]:
        before = Path(path).read_bytes()
        with pytest.raises(minto.InputError, match=reason):
            minto.solve(problem, resume=path, checkpoint=path, **keywords)
        assert Path(path).read_bytes() == before


def test_a_search_under_a_cutoff_cannot_go_on_without_it(path):
    model = hard_knapsack(size=16)
    minto.solve(problem_of(model), "-s", node_limit=3, checkpoint=path, cutoff=oracle(model)[1] - 1)
    with pytest.raises(minto.InputError, match="made with the cutoff"):
        minto.solve(problem_of(model), resume=path)


def test_the_same_model_from_a_file_is_the_same_model(half_done, path, tmp_path):
    minto.write(half_done, tmp_path / "sack.lp")
    assert minto.solve(tmp_path / "sack.lp", resume=path).status == "optimal"


@pytest.mark.long
def test_a_damaged_file_is_refused_or_does_no_harm(half_done, path):
    whole, rng, refused = Path(path).read_bytes(), np.random.default_rng(0), 0
    optimum = minto.solve(half_done).objective
    places = rng.integers(len(whole), size=120).tolist()
    flipped = [whole[:k] + bytes([whole[k] ^ 1 << k % 8]) + whole[k + 1 :] for k in places]
    for content in [b"", b"NAME sack\n", *(whole[:k] for k in places[:20]), *flipped]:
        Path(path).write_bytes(content)
        try:
            assert minto.solve(half_done, "-h", resume=path).objective == optimum
        except minto.InputError as error:
            assert "damaged" in str(error)
            refused += 1
    assert refused > 80


def rewrite(path, name, change):
    with zipfile.ZipFile(path) as file:
        members = {each: file.read(each) for each in file.namelist()}
    if name.endswith(".json"):
        members[name] = json.dumps(change(json.loads(members[name])))
    else:
        np.save(stream := io.BytesIO(), change(np.load(io.BytesIO(members[name]))))
        members[name] = stream.getvalue()
    with zipfile.ZipFile(path, "w") as file:
        for each, content in members.items():
            file.writestr(each, content)


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("manifest.json", lambda manifest: manifest | {"version": 3}, "version 3, which only a later"),
        ("model/index.npy", lambda index: index + 100, "out of range"),
        ("nodes/1/steps.npy", lambda steps: steps + 50, "out of range"),
        ("trunk/bounds.npy", lambda bounds: bounds[:, 1:], "wrong size"),
        ("trunk/bounds.npy", lambda bounds: bounds.astype(object), "allow_pickle"),
    ],
)
def test_a_file_whose_parts_do_not_fit_is_refused(half_done, path, name, change, reason):
    rewrite(path, name, change)
    with pytest.raises(minto.InputError, match=reason):
        minto.solve(half_done, resume=path)


def test_paths_that_will_not_do_are_refused_before_the_search(tmp_path):
    (tmp_path / "model.mps").write_text("precious")
    for keywords, reason in [
        ({"resume": tmp_path / "missing"}, "no such checkpoint"),
        ({"checkpoint": tmp_path / "no" / "folder"}, "cannot be written"),
        ({"checkpoint": tmp_path / "model.mps"}, "is not replaced"),
    ]:
        with pytest.raises(minto.InputError, match=reason):
            minto.solve(minto.Problem([1]), **keywords)
    assert (tmp_path / "model.mps").read_text() == "precious"


def test_a_checkpoint_that_cannot_be_written_does_not_end_the_search(tmp_path):
    (tmp_path / "gone").mkdir()

    class Remover(minto.Application):
        def start(self, ctx):
            (tmp_path / "gone").rmdir()

    with pytest.warns(minto.MintoWarning, match="checkpoint is not saved.*cannot be written"):
        result = minto.solve(problem_of(hard_knapsack(size=12)), app=Remover(), checkpoint=tmp_path / "gone" / "saved")
    assert result.status == "optimal"


def test_data_that_cannot_be_saved_is_refused_as_soon_as_it_is_given(path):
    class Opaque(minto.Application):
        def branch(self, ctx):
            yield minto.Child(data=[1, object()])

    with pytest.raises(minto.ApplicationError, match=r"branch: .*must be JSON-like.* not a.* object"):
        minto.solve(problem_of(hard_knapsack()), "-s", app=Opaque(), checkpoint=path)


def test_data_comes_back_as_it_was():
    data = [None, True, 2**70, -np.inf, "ä", (1, (2,)), {(1, 2): {3}, "tuple": frozenset("a")}, {"dict": []}]
    again = json_data.decode(json.loads(json.dumps(json_data.encode(data), allow_nan=False)))
    assert again == data and repr(again) == repr(data)


@pytest.mark.long(every=7)
@pytest.mark.parametrize("form", FORMS)
def test_a_withheld_model_is_solved_in_sittings(form, path):
    """With lazy rows, local rows, priced columns, and all at once."""
    resumed = 0
    for seed in range(24):
        rng = np.random.default_rng([seed, 3])
        model, maximize = hard_knapsack(seed, 8) if seed % 2 else random_model(seed // 2, (5, 13)), bool(seed & 2)
        app, expected = getattr(withholding, form)(model, maximize, rng, *FORMS[form]), oracle(model)
        if expected[0] == "unbounded":  # found again from the start, which this application's own state would spoil
            continue

        def keywords(sitting, app=app, rng=rng):
            return {"app": app, "backend": rng.choice(BACKENDS), "node_limit": 1 + 2 * sitting, "heuristics": False}

        Path(path).unlink(missing_ok=True)
        *earlier, last = in_sittings(app.problem(), path, keywords, expected)
        assert_agrees(last, model, expected, maximize, None if last.x is None else app.in_full(last.x))
        resumed += len(earlier)
    assert resumed > 10


def test_column_generation_is_saved_round_by_round(path, monkeypatch):
    instance, saved, write = bin_packing.random_instance(), [], archive.write
    with monkeypatch.context() as patch:
        patch.setattr(archive, "write", lambda *given: (write(*given), saved.append(Path(path).read_bytes())))
        whole = bin_packing.solve(instance, checkpoint=path, checkpoint_every=0)
    assert len(saved) > whole.stats.nodes + 5
    for content in (saved[3], saved[len(saved) // 2], saved[-1]):
        Path(path).write_bytes(content)
        result = bin_packing.solve(instance, resume=path)
        assert (result.status, result.objective) == ("optimal", whole.objective)
        assert sorted(item for items in bin_packing.packing(result) for item in items) == list(range(40))


@pytest.mark.parametrize("name", ["plain", "application"])
def test_a_checkpoint_of_format_1_is_resumed(name, backend):
    """These files are never made anew: each later release must open them as they are."""
    problem, app = minto.read(FIXTURES / "mixed.mps"), Columns() if name == "application" else None
    saved = minto.solve(problem, app=app, resume=FIXTURES / f"{name}.v1.ckpt", backend=backend, node_limit=0)
    assert (saved.status, saved.stats.nodes) == ("node_limit", FIXTURE_NODES) and saved.x is not None
    result = minto.solve(problem, app=app, resume=FIXTURES / f"{name}.v1.ckpt", backend=backend)
    fresh = minto.solve(problem, app=app)
    assert result.status == "optimal" and result.objective == pytest.approx(fresh.objective) != saved.objective


@pytest.mark.parametrize("name", ["semicontinuous.v1", "disjunctions.v2"])
def test_a_stored_checkpoint_of_constraints_that_are_not_rows_is_resumed(name, backend):
    problem, path = minto.read(FIXTURES / "mixed.mps"), FIXTURES / f"{name}.ckpt"
    with_disjunctions(problem, name.endswith("v2"))
    saved = minto.solve(problem, resume=path, backend=backend, node_limit=0)
    assert (saved.status, saved.stats.nodes) == ("node_limit", FIXTURE_NODES) and minto.check(problem, saved.x)
    result = minto.solve(problem, resume=path, backend=backend)
    assert result.status == "optimal" and result.objective == pytest.approx(minto.solve(problem).objective)
    problem.add_sos([0, 1])
    with pytest.raises(minto.InputError, match="another model"):
        minto.solve(problem, resume=path)


def with_disjunctions(problem, of_all_kinds):
    """As they were when the fixtures were made."""
    binaries = np.flatnonzero(problem.integer & (problem.upper == 1))[:4].tolist()
    amounts = [problem.add_variable(cost, 2, semicontinuous=True) for cost in (-3, -2, -4)]
    problem.c[amounts] *= -1 if problem.maximize else 1
    problem.add_constraint(dict(zip(amounts + binaries, [2, 3, 4, 1, 2, 3, 4], strict=True)), "<=", 13.5)
    if of_all_kinds:
        free = [problem.add_variable(lower=None) for _ in range(3)]
        problem.add_piecewise(amounts[0], free[0], [0, 3, 7], [0, 4, 5])
        problem.add_indicator(binaries[0], {free[1]: 1, free[0]: -1}, ">=", 1)
        problem.add_sos([free[1], free[2], amounts[2]], kind=2)
        problem.add_constraint({free[1]: 1, free[2]: -2}, "<=", 1)
        problem.add_constraint({free[1]: 1, free[2]: -3, amounts[1]: 1}, ">=", 1)


def test_a_stop_while_a_row_learns_of_a_new_column_spoils_nothing(path):
    class Both(minto.Application):
        def separate(self, ctx, x):
            if x[0] + x[2:].sum() < 1 - 1e-6:
                yield minto.Row({0: 1}, ">=", 1)

        def price(self, ctx):
            if len(ctx.formulation.variables) == 2 and ctx.lp.duals[1:].sum() > 1:
                yield minto.Column(1, {0: 1}, integer=True)

        def coefficient(self, ctx, row, column):
            if not ctx.options.resume:
                ctx.stop()
            return 1

    problem = minto.Problem([10, 1], [[1, 1]], 0, 5, upper=5, integer=True)
    assert minto.solve(problem, app=Both(), checkpoint=path).status == "stopped"
    assert minto.solve(problem, app=Both(), resume=path).objective == 1


def test_another_instance_in_the_application_is_refused(path):
    bin_packing.solve(bin_packing.random_instance(seed=0), checkpoint=path)
    with pytest.raises(minto.InputError, match=r"application's instance is not what it was.*checkpoint_key"):
        bin_packing.solve(bin_packing.random_instance(seed=1), resume=path)
    opening, serving = benders.random_costs(6, 8)
    benders.solve(opening, serving, checkpoint=path)
    with pytest.raises(minto.InputError, match="application's serving"):
        benders.solve(opening, 3 * serving, resume=path)


def test_a_changed_number_is_a_warning_and_a_key_has_the_last_word(half_done, path):
    def app(**attributes):
        made = Decisions()
        vars(made).update(attributes)
        return made

    minto.solve(half_done, app=app(limit=3), node_limit=2, checkpoint=path)
    with pytest.warns(minto.MintoWarning, match="limit is not what it was"):
        minto.solve(half_done, app=app(limit=4), node_limit=2, resume=path)
    minto.solve(half_done, app=app(checkpoint_key="a", log=[1]), node_limit=2, checkpoint=path)
    assert not minto.solve(half_done, app=app(checkpoint_key="a", log=[2]), node_limit=2, resume=path).warnings
    with pytest.raises(minto.InputError, match="checkpoint_key is not what it was"):
        minto.solve(half_done, app=app(checkpoint_key="b", log=[1]), resume=path)


def test_what_a_file_holds_is_not_lost_to_a_cutoff_a_start_or_another_search(path):
    problem = problem_of(hard_knapsack())
    first = minto.solve(problem, node_limit=3, checkpoint=path)
    before = Path(path).read_bytes()
    with pytest.raises(minto.InputError, match="would erase the solutions"):
        minto.solve(problem, checkpoint=path, resume=path, cutoff=first.objective - 1)
    assert minto.solve(problem, resume=path, start={0: 1}, time_limit=0).objective == first.objective
    minto.solve(minto.Problem([1], integer=True), checkpoint=path)
    assert Path(f"{path}.old").read_bytes() == before


def test_an_empty_file_under_two_spellings_starts_afresh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("saved").touch()
    assert minto.solve(minto.Problem([1], integer=True), checkpoint="./saved", resume="saved").status == "optimal"


def test_a_finished_tree_without_integer_variables_is_not_searched_again(path):
    class Either(minto.Application):
        def is_feasible(self, ctx, x):
            return bool(x.min() < 1e-6)

        def branch(self, ctx):
            return [minto.Child([minto.Bound(j, upper=0)]) for j in (0, 1)]

    problem = minto.Problem([-1, -2], upper=1)
    first, again = (minto.solve(problem, app=Either(), checkpoint=path, resume=path) for _ in range(2))
    assert (again.objective, again.stats.nodes) == (-2, first.stats.nodes)


@pytest.mark.filterwarnings("ignore::minto.MintoWarning")
def test_the_bound_of_an_inexact_lp_is_kept(tmp_path):
    """Beside 1e9, CLP's point is 1.5e-6 worse than the optimum, so its value must not become the bound."""
    columns = {"lower": [1e9 + 7, 6], "upper": [1e9 + 9, 26], "integer": [True, False]}
    problem = minto.Problem([-1, 13], [[3, -1]], row_upper=3e9 + 6.5, semicontinuous=[False, True], **columns)
    app = application(separate=lambda ctx, x: [])
    files = {"checkpoint": tmp_path / "saved", "resume": tmp_path / "saved"}
    first, resumed = (minto.solve(problem, backend="clp", app=app, **files) for _ in range(2))
    assert first.bound == resumed.bound == pytest.approx(181.5 - 1e9, rel=0, abs=5e-7)
    assert resumed.status == "optimal"
