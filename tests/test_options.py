import math

import pytest

import minto
from minto.keywords import Keywords
from minto.options import TABLE, Options, parse_string, resolve


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-xo2", {"maximize": True, "output": 2}),
        ("-m 100 -t2.5", {"node_limit": 100, "cpu_limit": 2.5}),
        (
            "-xo2m100be3E1",
            {
                "maximize": True,
                "output": 2,
                "node_limit": 100,
                "bound_improvement": False,
                "branching": 3,
                "node_selection": 1,
            },
        ),
        ("-m inf", {"node_limit": math.inf}),
        ("-minf", {"node_limit": math.inf}),
        (
            "-rR -B 0 -n3 -a",
            {"row_management": False, "restarts": False, "forced_branching": 0, "names": 3, "advanced_basis": True},
        ),
        ("-gap 1", {"gub_cuts": False, "advanced_basis": True, "presolve": 1}),
        ("-h", {"heuristics": False}),
        ("-L glpk", {"backend": "glpk"}),
        ("--backend=clp --time-limit 1e2", {"backend": "clp", "time_limit": 100}),
        ("--no-heuristics --branching strong", {"heuristics": False, "branching": 2}),
        ("--solution 'my file.sol'", {"solution": "my file.sol"}),
    ],
)
def test_flags_parse_alone_bundled_and_long(text, expected):
    assert parse_string(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("-z", "unknown option -z"),
        ("-o4", "-o must be 0 to 3"),
        ("-e 6", "-e must be 0 to 5"),
        ("-m", "-m needs a value"),
        ("-m -1", "-m must be a whole number"),
        ("-m 1.5", "-m must be a whole number"),
        ("--gap nan", "--gap must be a number"),
        ("--time-limt 3", "did you mean '--time-limit'"),
        ("--maximize=yes", "takes no value"),
        ("lseu", "is not an option"),
        ("--solution 'a", "cannot split"),
    ],
)
def test_a_bad_flag_is_named(text, message):
    with pytest.raises(minto.OptionError, match=message):
        resolve(text)


@pytest.mark.parametrize("keywords", [{"timelimit": 3}, {"output": "loud"}, {"heuristics": "no"}, {"gap": True}])
def test_a_bad_keyword_is_named(keywords):
    with pytest.raises(minto.OptionError, match=next(iter(keywords))):
        resolve(keywords=keywords)


def test_keywords_win_over_the_string_and_that_over_the_environment(monkeypatch):
    monkeypatch.setenv("MIOCUTFREQ", "7")
    assert resolve().cut_frequency == 7
    assert resolve("--cut-frequency 8").cut_frequency == 8
    assert resolve("--cut-frequency 8", {"cut_frequency": 9}).cut_frequency == 9
    assert resolve("--cut-frequency 8", {"cut_frequency": None}).cut_frequency == 8


@pytest.mark.parametrize(
    ("variable", "name"),
    [
        ("MIOCUTPOOLSZ", "cut_pool_size"),
        ("MIOCUTDELBND", "cut_age_limit"),
        ("MIOCUTDELBNB", "cut_age_limit"),
        ("MIOPRIMALFREQ", "dive_frequency"),
    ],
)
def test_environment_variables_are_read_and_checked(monkeypatch, variable, name):
    monkeypatch.setenv(variable, "12")
    assert getattr(resolve(), name) == 12
    monkeypatch.setenv(variable, "many")
    with pytest.raises(minto.OptionError, match=variable):
        resolve()


def test_s_turns_off_all_but_what_is_named_beside_it():
    options = resolve("--clique-cuts -s -p1")
    assert (options.heuristics, options.gomory_cuts, options.restarts) == (False, False, False)
    assert (options.clique_cuts, options.presolve) == (True, 1)


def test_a_switch_also_has_its_negated_keyword():
    assert resolve(keywords={"no_heuristics": True}).heuristics is False


def test_an_option_is_checked_when_it_is_set_later():
    with pytest.raises(minto.OptionError, match="did you mean 'heuristics'"):
        Options().heuristic = False


def test_each_option_is_a_typed_keyword():
    assert Keywords.__annotations__.keys() == TABLE.keys()
