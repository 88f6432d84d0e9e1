"""The bound and the best solution, over time."""

from collections.abc import Iterator

from minto.model import numerics
from minto.model.display import number, words
from minto.report import svg
from minto.report.history import History, Moment

HEIGHT, TOP, BOTTOM, LEFT, RIGHT = 300, 18, 262, 92, 988
# Early solutions can be very poor. The chart ends this many times the first gap beyond the last solution.
HEADROOM = 1.5
MARGIN = 0.06


def bounds_chart(history: History, sign: float, seconds: float) -> Iterator[str]:
    """The history has at least one bound or solution."""
    low, high = extent(history)
    x = svg.Scale(0.0, max(seconds, numerics.ZERO), LEFT, RIGHT)
    y = svg.Scale(min(sign * low, sign * high), max(sign * low, sign * high), BOTTOM, TOP)

    def place(moment: Moment) -> tuple[float, float]:
        return min(x.at(moment.seconds), RIGHT), y.at(sign * min(max(moment.value, low), high))

    yield svg.opening("bounds", "The bound and the best solution over time", HEIGHT)
    for level, text in y.ticks():
        yield svg.path("grid", f"M{LEFT} {level}H{RIGHT}") + svg.label(LEFT - 8, level, text, "end")
    for across, text in x.ticks():
        yield svg.path("axis", f"M{across} {BOTTOM}v5") + svg.label(across, BOTTOM + 16, text)
    yield svg.path("axis", f"M{LEFT} {BOTTOM}H{RIGHT}") + svg.label(RIGHT, HEIGHT - 7, "seconds", "end")
    for restart in history.restarts:
        yield svg.path("restart", f"M{x.at(restart)} {TOP}V{BOTTOM}")
    bounds, solutions = ([place(moment) for moment in moments] for moments in (history.bounds, history.solutions))
    if bounds and solutions:
        start = max(bounds[0][0], solutions[0][0])
        back = "".join(f"V{b}H{a}" for a, b in reversed(_from(bounds, start)))
        yield svg.path("gap", f"{_stairs(_from(solutions, start))}{back}Z")
    for kind, points in (("bound", bounds), ("best", solutions)):
        if points:
            yield svg.path(kind, _stairs(points))
    if bounds:
        yield svg.dot(*bounds[0], 3.5, "bound", f"first bound {number(sign * history.bounds[0].value)}")
    for moment in history.solutions:
        tip = f"{number(sign * moment.value)} by {words(moment.source)}, at {moment.seconds:.3g} s, node {moment.nodes}"
        yield svg.dot(*place(moment), 3.5, "best beyond" if moment.value > high else "best", tip)
    yield "</svg>"


def extent(history: History) -> tuple[float, float]:
    values = [moment.value for moment in (*history.bounds, *history.solutions)]
    low, high = min(values), max(values)
    if history.solutions and (last := history.solutions[-1].value) - low > numerics.ZERO * max(abs(low), 1.0):
        high = min(high, last + HEADROOM * (last - low))
    margin = MARGIN * (high - low) if high - low > numerics.ZERO * abs(high) else 0.01 * abs(high) or 1.0
    return low - margin, high + margin


def _stairs(points: list[tuple[float, float]]) -> str:
    return f"M{points[0][0]} {points[0][1]}{''.join(f'H{a}V{b}' for a, b in points[1:])}H{RIGHT}"


def _from(points: list[tuple[float, float]], start: float) -> list[tuple[float, float]]:
    earlier = [point for point in points if point[0] <= start]
    return [(start, earlier[-1][1]), *points[len(earlier) :]]
