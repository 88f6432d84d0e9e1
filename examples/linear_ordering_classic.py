"""Linear ordering in classic style: rank N items so as to agree with the most weight of pairwise preferences.

The variable of the pair (i, j) is 1 if i comes before j. The model starts with x_ij + x_ji = 1 only, and the 3-cycle
rows x_ij + x_jk + x_ki <= 2 are generated when they are violated.

    python examples/linear_ordering_classic.py [highs|clp|glpk]
"""

import random
import sys
from itertools import combinations, permutations

from minto.classic import EPS, FAILURE, GLOBAL, NO, SUCCESS, info_opt, minto

N = 8
PAIRS = list(permutations(range(N), 2))
INDEX = {pair: j for j, pair in enumerate(PAIRS)}
WEIGHTS = random.Random(1).choices(range(100), k=len(PAIRS))


def appl_mps(id):
    row_of = {pair: i for i, pair in enumerate(combinations(range(N), 2))}
    vcnt, ccnt = len(PAIRS), len(row_of)
    vlb, vub, vtype = [0] * vcnt, [1] * vcnt, "B" * vcnt
    csense, crhs = "E" * ccnt, [1] * ccnt
    vfirst, vind, vcoef = range(vcnt + 1), [row_of[min(pair), max(pair)] for pair in PAIRS], [1] * vcnt
    return NO, vcnt, ccnt, len(vind), WEIGHTS, vlb, vub, vtype, csense, crhs, vfirst, vind, vcoef


def appl_constraints(id, zlp, xlp, zprimal, xprimal):
    """Every candidate solution comes here too, so no appl_feasible is needed."""
    cind = []
    for i, j, k in permutations(range(N), 3):
        cycle = [INDEX[i, j], INDEX[j, k], INDEX[k, i]]
        if i < min(j, k) and xlp[cycle].sum() > 2 + EPS:
            cind += cycle
    nzcnt, ccnt = len(cind), len(cind) // 3
    if ccnt == 0:
        return FAILURE
    return SUCCESS, nzcnt, ccnt, range(0, nzcnt + 1, 3), cind, [1] * nzcnt, "L" * ccnt, [2] * ccnt, [GLOBAL] * ccnt


def main(backend=None):
    minto("ordering", "-x" + (f" --backend={backend}" if backend else ""), globals())
    later = [PAIRS[j][1] for j in info_opt.opt_ix]
    order = sorted(range(N), key=later.count)
    print(f"The order {order} agrees with a weight of {info_opt.opt_value:g}")
    return order


if __name__ == "__main__":
    main(*sys.argv[1:])
