"""The trees side by side, coloured by each node's fate, and beside them the count of all nodes at each depth."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from minto.bnb.state.events import Fate
from minto.model.display import number
from minto.report import svg
from minto.report.tree_sample import TreeSample

TOP, LEFT, RIGHT = 34, 52, 850
BARS_LEFT, BARS_RIGHT = 872, 988
TALLEST, LEVEL_HEIGHT = 400, 34
TREE_SPACING = 0.025  # between two trees, as a share of all leaves
MOST_BARS = 128


def fate_class(fate: Fate) -> str:
    return fate.name.lower()


def fate_label(fate: Fate) -> str:
    return "restarted at the root" if fate is Fate.RESTARTED else fate.value


def tree_chart(trees: Sequence[TreeSample], sign: float) -> Iterator[str]:
    deepest = max(tree.max_depth for tree in trees)
    bottom = TOP + min(LEVEL_HEIGHT * deepest, TALLEST)
    y = svg.Scale(0, max(deepest, 1), TOP, max(bottom, TOP + LEVEL_HEIGHT))
    layouts = [_layout(tree) for tree in trees]
    spacing = max(TREE_SPACING * sum(width for _, width in layouts), 1.0)
    total = sum(width + spacing for _, width in layouts)
    x = svg.Scale(0, total, LEFT, RIGHT)
    radius = min(max(0.8 * (RIGHT - LEFT) / total, 1.9), 0.45 * (y.end - TOP) / y.high + 1.2, 6.0)

    yield svg.opening("tree", "The search tree, coloured by the fate of each node", bottom + 22)
    yield svg.label(LEFT - 8, 10, "depth", "end") + svg.label(BARS_LEFT, 10, "all nodes, by depth", "start")
    for level, text in y.ticks(least_step=1)[: deepest + 1]:
        yield svg.path("grid", f"M{LEFT} {level}H{BARS_RIGHT}") + svg.label(LEFT - 8, level, text, "end")
    offset = spacing / 2
    for k, (tree, (places, width)) in enumerate(zip(trees, layouts, strict=True)):
        if k:
            yield svg.path("restart", f"M{x.at(offset - spacing / 2)} {TOP - 12}V{bottom + 12}")
        points = {n: (x.at(offset + across), y.at(tree.nodes[n].depth)) for n, across in places.items()}
        yield from _drawn(tree, points, radius, sign)
        offset += width + spacing
    yield from _bars(trees, y)
    yield "</svg>"


def _layout(tree: TreeSample) -> tuple[dict[int, float], int]:
    """Leaves stand one apart, and a parent midway over its children. Also returns the number of leaves."""
    children: defaultdict[int | None, list[int]] = defaultdict(list)
    for n, node in sorted(tree.nodes.items()):
        children[node.parent if node.parent in tree.nodes else None].append(n)
    places: dict[int, float] = {}
    leaves = 0
    stack = [(n, False) for n in reversed(children[None])]
    while stack:
        n, is_second_visit = stack.pop()
        if is_second_visit:
            places[n] = (places[children[n][0]] + places[children[n][-1]]) / 2
        elif children[n]:
            stack += [(n, True), *((child, False) for child in reversed(children[n]))]
        else:
            places[n], leaves = leaves + 0.5, leaves + 1
    return places, leaves


def _drawn(tree: TreeSample, points: dict[int, tuple[float, float]], radius: float, sign: float) -> Iterator[str]:
    edges = ((points[tree.nodes[n].parent], end) for n, end in points.items() if tree.nodes[n].parent in points)
    yield svg.path("edge fine" if radius < 3 else "edge", "".join(f"M{a} {b}L{c} {d}" for (a, b), (c, d) in edges))
    sizes = {Fate.BRANCHED: 0.7 * radius, Fate.SOLVED: radius + 2, Fate.RESTARTED: radius + 2}
    for n in sorted(points, key=lambda n: sizes.get(tree.nodes[n].fate, radius)):  # the rare ones on top
        _, depth, bound, fate = tree.nodes[n]
        tip = f"node {n}, depth {depth}, bound {number(sign * bound)}: {fate_label(fate)}"
        yield svg.dot(*points[n], sizes.get(fate, radius), f"node {fate_class(fate)}", tip)


def _bars(trees: Sequence[TreeSample], y: svg.Scale) -> Iterator[str]:
    span = max(tree.depths_per_level for tree in trees)
    while y.high > span * MOST_BARS:
        span *= 2
    bars: defaultdict[int, Counter[Fate]] = defaultdict(Counter)
    for tree in trees:
        for (level, fate), count in tree.counts.items():
            bars[level * tree.depths_per_level // span][fate] += count
    unit = (BARS_RIGHT - BARS_LEFT) / max(bar.total() for bar in bars.values())
    thickness = min(0.85 * span * (y.end - y.start) / y.high, 14)
    for level, bar in sorted(bars.items()):
        left, top = float(BARS_LEFT), y.at(level * span + (span - 1) / 2) - thickness / 2
        depths = f"depth {level}" if span == 1 else f"depths {level * span} to {(level + 1) * span - 1}"
        for fate in filter(bar.get, Fate):
            shape = f'x="{left:.1f}" y="{top:.1f}" width="{unit * bar[fate]:.2f}" height="{thickness:.1f}"'
            yield f'<rect class="{fate_class(fate)}" {shape}><title>{depths}: {bar[fate]:,} {fate}</title></rect>'
            left += unit * bar[fate]
