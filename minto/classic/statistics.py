"""The process statistics: the manual's section 5.5."""

from minto import Stats
from minto.classic.session import call_for, clipped


def stat_evnds() -> int:
    """The number of nodes evaluated."""
    return _stats("stat_evnds").nodes


def stat_maxnds() -> int:
    """The most nodes that have been open at once."""
    return _stats("stat_maxnds").max_open_nodes


def stat_avnds() -> float:
    """The average number of open nodes."""
    return _stats("stat_avnds").average_open_nodes


def stat_depth() -> int:
    """The greatest depth so far."""
    return _stats("stat_depth").max_depth


def stat_lpcnt() -> int:
    """The number of LPs solved."""
    return _stats("stat_lpcnt").lp_solves


def stat_gap() -> float:
    """|best value − bound| / |best value|; INF while there is no solution."""
    return clipped(_stats("stat_gap").gap)


def stat_maxlprows() -> int:
    """The most rows that the LP has had."""
    return _stats("stat_maxlprows").max_lp_rows


def stat_maxlpcols() -> int:
    """The most columns that the LP has had."""
    return _stats("stat_maxlpcols").max_lp_columns


def stat_cliquecnt() -> int:
    """The number of clique cuts."""
    return _stats("stat_cliquecnt").cuts["clique"]


def stat_implicationcnt() -> int:
    """The number of implication cuts."""
    return _stats("stat_implicationcnt").cuts["implication"]


def stat_knapcovcnt() -> int:
    """The number of lifted knapsack covers."""
    return _stats("stat_knapcovcnt").cuts["knapsack_cover"]


def stat_gubcovcnt() -> int:
    """The number of lifted GUB covers."""
    return _stats("stat_gubcovcnt").cuts["gub_cover"]


def stat_sknapcovcnt() -> int:
    """The number of surrogate knapsack covers."""
    return _stats("stat_sknapcovcnt").cuts["surrogate_knapsack"]


def stat_flowcovcnt() -> int:
    """The number of lifted flow covers."""
    return _stats("stat_flowcovcnt").cuts["flow_cover"]


def stat_time() -> float:
    """The CPU seconds used."""
    return _stats("stat_time").cpu_seconds


def _stats(caller: str) -> Stats:
    return call_for(caller).ctx.stats
