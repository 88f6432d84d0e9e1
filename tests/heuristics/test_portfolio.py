"""How the work is shared out."""

import math
from collections import Counter

from minto.heuristics.portfolio import Portfolio, reward_for

CALL = 1e7


def calls_of(portfolio, rewards, rounds):
    calls = Counter()
    for _ in range(rounds):
        name = portfolio.next_of(dict.fromkeys(rewards, 1.0), CALL)
        portfolio.arms[name].charge(CALL, CALL, 1.0, rewards[name])
        calls[name] += 1
    return calls


def test_success_gets_most_of_the_work_and_failure_is_still_tried():
    calls = calls_of(Portfolio(), {"poor": 0.0, "good": 0.5}, 200)
    assert 5 <= calls["poor"] < calls["good"] / 5


def test_a_latecomer_does_not_take_over_and_a_retired_arm_never_runs():
    portfolio = Portfolio()
    calls_of(portfolio, {"early": 0.0, "spent": 0.0}, 100)
    portfolio.arms["spent"].retire()
    calls = calls_of(portfolio, {"early": 0.0, "late": 0.0, "spent": 0.0}, 40)
    assert calls["spent"] == 0 and calls["early"] >= 10
    assert portfolio.next_of({"spent": 1.0}, CALL) is None


def share_of_heuristics(gap, reward, is_discounted=False):
    portfolio, now, spent = Portfolio(), 0.0, 0.0
    while now < 1000 * CALL:
        now = max(now, portfolio.due_at) + CALL
        spent += CALL
        portfolio.note_success(reward, now)
        portfolio.pay(CALL, gap, now, reward * is_discounted)
    return spent / now


def test_the_share_is_large_only_while_the_gap_is_wide_and_success_is_fresh():
    assert share_of_heuristics(1.0, 0.5) > 0.4
    assert 0.03 < share_of_heuristics(0.001, 0.5) < 0.1
    assert 0.03 < share_of_heuristics(1.0, 0.0) < 0.2


def test_a_run_of_successes_gets_most_of_the_work_but_never_all():
    assert 0.8 < share_of_heuristics(1.0, 1.0, is_discounted=True) < 0.97


def test_the_share_stays_large_while_there_is_no_solution():
    assert 0.4 < share_of_heuristics(math.inf, 0.0) < 0.6


def test_a_reward_follows_the_share_of_the_gap():
    assert reward_for(math.inf, 5, 0) == 1 and reward_for(5, 5, 0) == reward_for(math.inf, math.inf, 0) == 0
    assert 0 < reward_for(100, 99.9, 0) < reward_for(100, 99.9, 99) <= 1
    assert 0 < reward_for(100, 99, -math.inf) < 1
