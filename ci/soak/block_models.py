"""Models with blocks, and ways to part any model into some."""

from math import inf

import numpy as np

from ci.soak.builder import Builder


def block_angular(rng, size):
    """Blocks of a few kinds, some of them repeated, under master rows. Variables may link blocks, lie in none or lack
    bounds, so the problem may be unbounded. Its sides are near a point, which it need not hold."""
    return with_its_blocks(rng, size)[0]


def with_its_blocks(rng, size, continuous_share=None, least_strictness=0):
    """The strictness is the share of the rows whose sides are pulled in, so that they may leave no point."""
    model, width, num_master = Builder(), int(rng.integers(2, 5)), int(rng.integers(1, 4))
    continuous_share = rng.choice([0, 0, 0.4, 1]) if continuous_share is None else continuous_share
    endless_share, strictness = rng.choice([0, 0, 0.4, 0.9 * (continuous_share == 1)]), rng.choice([0, 0, 0, 0.3])

    def columns(count, continuous_share):
        upper = np.where(rng.random(count) < endless_share, inf, rng.choice([1, 1, 2, 2.5, 4], count))
        lower = np.where(rng.random(count) < endless_share / 3, -inf, rng.choice([0, 0, 0, -1], count))
        kind = rng.integers(-9, 10, count), lower, upper, rng.random(count) >= continuous_share
        return kind, rng.integers(0, 2, count)

    def sides(activity):
        slack = rng.integers(0, 4) - 3 * (rng.random() < max(strictness, least_strictness))
        return [(-inf, activity + slack), (activity - slack, inf), (activity, activity)][
            rng.choice(3, p=[0.6, 0.3, 0.1])
        ]

    def entries(*shape):
        return rng.integers(-3, 8, shape) * (rng.random(shape) < 0.8)

    (kind, linking_point), blocks, num_rows = columns(rng.choice([0, 0, 1, 3]), 0.3), [], 0
    linking = model.columns(len(linking_point), *kind)
    kind, point = columns(rng.choice([0, 1, 2]), 0.5)
    in_master = [(entries(num_master, len(point)), model.columns(len(point), *kind), point)]
    in_master.append((entries(num_master, len(linking)), linking, linking_point))
    while len(blocks) < max(size // (2 * width), 2):
        (kind, point), matrix = columns(width, continuous_share), entries(rng.integers(1, 4), width)
        matrix[:, 0] += matrix[:, 0] == 0
        links = entries(len(matrix), len(linking)) * (rng.random() < 0.7)
        limits = [sides(activity) for activity in matrix @ point + links @ linking_point]
        above = entries(num_master, width) * (continuous_share < 1 or rng.random() < 0.3)
        for _ in range(rng.choice([1, 1, 2, 4])):
            own = model.columns(width, *kind)
            for (lower, upper), row, link in zip(limits, matrix, links, strict=True):
                model.row(lower, upper, (row, own), (link, linking))
            in_master.append((above, own, point))
            blocks.append(list(range(num_rows, num_rows := num_rows + len(matrix))))
    for i in range(num_master):
        terms = [(matrix[i], own) for matrix, own, _ in in_master]
        model.row(*sides(sum(matrix[i] @ point for matrix, _, point in in_master)), *terms)
    return model.instance(), blocks


def identical_bins(rng, size):
    """Items that must be packed once, at least once, or several times."""
    model, count = Builder(), int(rng.integers(3, 6))
    sizes, most = rng.integers(3, 9, max(size // count - 1, 3)), rng.choice([1, 1, 3])
    used, x = (
        model.binaries(count, 10),
        model.columns((count, len(sizes)), rng.integers(0, 2, len(sizes)), 0, most, True),
    )
    demands, is_covering = rng.integers(1, most + 1, len(sizes)), rng.random() < 0.5
    capacity = max(int(sizes @ demands * rng.uniform(1.0, 1.5) / count), sizes.max())
    for bin_used, inside in zip(used, x, strict=True):
        model.row(-inf, 0, (sizes, inside), (-capacity, [bin_used]))
    for demand, places in zip(demands, x.T, strict=True):
        model.row(demand, inf if is_covering else demand, (1, places))
    return model.instance()


def any_blocks(rng, instance):
    """Any sets of rows are blocks: the variables that they share link them."""
    labels = np.where(instance.A.any(axis=1), rng.integers(-1, rng.integers(1, 5), len(instance.A)), -1)
    return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels[labels >= 0])]


BLOCK_MODELS = {block_angular: 4, identical_bins: 2}
