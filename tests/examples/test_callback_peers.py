"""Both sides of the callback benchmark solve the same problems."""

from benchmarks import callback_peers
from examples import bin_packing, tsp


def assert_same(ours, theirs):
    assert ours.keys() - {"lp_seconds"} == theirs.keys() >= {"status", "objective", "bound", "nodes", "seconds"}
    assert ours["status"] == theirs["status"] == "optimal"
    assert ours["objective"] == round(theirs["objective"]) == round(theirs["bound"])


def test_both_sides_find_the_same_tour_length(tmp_path):
    path = tmp_path / "random.tsp"
    cities = "".join(f"{k} {x} {y}\n" for k, (x, y) in enumerate(tsp.random_points(30), 1))
    path.write_text(f"EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{cities}EOF\n")
    assert_same(callback_peers.minto_tsp(path, 60), callback_peers.solve_tsp(path, 60))


def test_both_sides_need_the_same_number_of_bins(tmp_path):
    path = tmp_path / "random.txt"
    for seed in range(2):
        path.write_text("random\n150 40\n" + "\n".join(map(str, bin_packing.random_instance(40, seed).sizes)))
        assert_same(callback_peers.minto_bin_packing(path, 60), callback_peers.solve_bin_packing(path, 60))
