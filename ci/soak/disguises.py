"""Changes that leave a problem the same in all but its numbers. Those that change the objective are kept apart."""

from dataclasses import replace

import numpy as np

from ci.soak.veil import PENALTIES

FAR_SHIFT = 1e9
GRID = 64  # multiples of 1/64 stay exact beside sums of shifted terms
LARGEST_SHIFTED = 1000  # coefficient; the tolerance of its row then grows to 1
LONGEST_PRINTED = 20  # the sum of the bounds in a row that is printed, so that it is off by 1e-8 at most


def shuffled(rng, instance):
    return instance.take(*map(rng.permutation, instance.A.shape))


def negated(rng, instance):
    return replace(instance, c=0.0 - instance.c, offset=0.0 - instance.offset, maximize=not instance.maximize)


def rows_scaled(rng, instance):
    return _rows_times(instance, rng.choice([1, -1, 1 / 3, 7.1, 100, -0.02], len(instance.A)))


def rows_badly_scaled(rng, instance):
    largest = np.abs(instance.A).max(1, initial=1)
    return _rows_times(instance, np.minimum(10.0 ** rng.integers(-6, 7, len(largest)), 1e10 / largest))


def columns_mirrored(rng, instance):
    return _columns_times(instance, rng.choice([1, -1], len(instance.c)))


def columns_scaled(rng, instance):
    return _columns_times(instance, np.where(instance.integer, 1, 10.0 ** rng.integers(-2, 3, len(instance.c))))


def columns_shifted(rng, instance):
    shift = rng.integers(-3, 4, len(instance.c)) * rng.choice([1, 50]) * ~instance.semicontinuous
    shift *= np.abs(instance.A).max(0, initial=0) < 1e6  # or the sides would lose their digits
    moved = instance.A @ shift
    sides = {"row_lower": instance.row_lower + moved, "row_upper": instance.row_upper + moved}
    bounds = {"lower": instance.lower + shift, "upper": instance.upper + shift}
    return replace(instance, offset=instance.offset - float(instance.c @ shift), **sides, **bounds)


def costs_scaled(rng, instance):
    return replace(instance, c=instance.c * rng.choice([0.1, 1 / 3, 1e-3, np.pi, 1e4, 1e6]))


def constant_added(rng, instance):
    return replace(instance, offset=instance.offset + float(rng.choice([0.37, -12, 1e7, -1e9])))


def rows_printed(rng, instance):
    """Rows of small integers are divided through, and MINTO gets 0.333333333 for a third, as files have it."""
    entries, reach = instance.A, np.maximum(np.abs(instance.lower), np.abs(instance.upper))
    reach = np.where(instance.integer, reach, np.inf).clip(max=2 * LONGEST_PRINTED)
    largest = np.abs(entries).max(1, initial=1)
    flags = (entries == entries.round()).all(1) & (largest <= 100) & ((entries != 0) @ reach <= LONGEST_PRINTED)
    divisors = np.where(rng.random(len(flags)) < 0.8, largest, rng.choice([3, 7], len(flags)))
    return replace(_rows_times(instance, np.where(flags, 1 / divisors, 1)), printed=flags & (divisors > 1))


def columns_far_away(rng, instance):
    """MINTO gets one, some or all columns shifted by 1e9, of those whose data then stays exact."""
    is_open = instance.row_lower < instance.row_upper
    row_lower = np.where(is_open, np.floor(instance.row_lower * GRID) / GRID, instance.row_lower)
    row_upper = np.where(is_open, np.ceil(instance.row_upper * GRID) / GRID, instance.row_upper)
    can_move = _is_on_grid(row_lower) & _is_on_grid(row_upper) & ~instance.printed
    fits = _is_on_grid(instance.A) & (np.abs(instance.A) <= LARGEST_SHIFTED) & can_move[:, None]
    movable = (fits | (instance.A == 0)).all(0) & _is_on_grid(instance.lower) & _is_on_grid(instance.upper)
    movable &= np.abs(instance.c) * FAR_SHIFT < 1e18  # or the constant that takes the shift back would be infinite
    order = rng.permutation(np.flatnonzero(movable & ~instance.semicontinuous))
    shift = np.zeros(len(instance.c))
    shift[order[: rng.choice([1, len(order) // 3 + 1, len(order)])]] = FAR_SHIFT
    shift *= rng.choice([1, rng.choice([1, -1])], len(shift))
    moved = instance.A[:, shift != 0].any(1)
    sides = {
        "row_lower": np.where(moved, row_lower, instance.row_lower),
        "row_upper": np.where(moved, row_upper, instance.row_upper),
    }
    return replace(instance, shift=shift, recentred=bool(rng.integers(2)), **sides)


def penalty_added(rng, instance):
    """MINTO gets a cost of 1e13 that no solution avoids."""
    return replace(instance, penalty=str(rng.choice(list(PENALTIES))))


def _is_on_grid(values):
    return np.isinf(values) | ((values * GRID == np.round(values * GRID)) & (np.abs(values) < 1e12))


def _rows_times(instance, factors):
    lower, upper = np.sort([instance.row_lower * factors, instance.row_upper * factors], axis=0)
    return replace(instance, A=instance.A * factors[:, None], row_lower=lower, row_upper=upper)


def _columns_times(instance, factors):
    lower, upper = np.sort([instance.lower / factors, instance.upper / factors], axis=0)
    return replace(instance, c=instance.c * factors, A=instance.A * factors, lower=lower, upper=upper)


# In the order in which they are applied, with the share of problems that get each.
KEEPING_THE_OPTIMUM = {columns_shifted: 0.2, columns_mirrored: 0.3, columns_scaled: 0.15, rows_scaled: 0.25}
KEEPING_THE_OPTIMUM |= {negated: 0.5, shuffled: 0.8}
ALL = {costs_scaled: 0.35, **KEEPING_THE_OPTIMUM, rows_badly_scaled: 0.1, constant_added: 0.3}
ALL |= {rows_printed: 0.15, columns_far_away: 0.12, penalty_added: 0.1}


def suitable_for(instance):
    """Disjunctions are stated in the columns as they are."""
    of_columns = columns_shifted, columns_mirrored, columns_scaled, columns_far_away
    return {each: share for each, share in ALL.items() if not (instance.disjunctions and each in of_columns)}


def disguised(rng, instance, disguises):
    """Also gives the names of those that were drawn."""
    drawn = [disguise for disguise, share in disguises.items() if rng.random() < share]
    for disguise in drawn:
        instance = disguise(rng, instance)
    return instance, [disguise.__name__ for disguise in drawn]
