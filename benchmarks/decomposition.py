"""Race the decompositions, each run in its own process.

python -m benchmarks.decomposition gap blocks benders --gcg PYTHON
"""

import argparse
import json
import sys

import minto
from benchmarks import summary
from benchmarks.callback_peers import summary_of, timed
from benchmarks.instances import folder, table
from benchmarks.judging import judge
from benchmarks.race import run_apart
from examples import facility_location

SHIFT = 0.1
SITES, CUSTOMERS, SCENARIOS, SEEDS = 16, 40, 60, range(3)


def gap_runs(options):
    for name, row in table("gap").items():
        path, solvers = folder("gap") / f"{name}.txt", ("minto", "minto-hooks", "pyscipopt")
        yield name, row, {solver: (sys.executable, "benchmarks.assignment_peers", solver, path) for solver in solvers}


def block_runs(options):
    for name, row in table("blocks").items():
        path = folder("blocks") / row["file"]
        ours = sys.executable, "benchmarks.decomposition", "--one", "dantzig_wolfe", path, "--seconds"
        yield name, row, {"minto": ours} | ({"gcg": (options.gcg, "benchmarks.gcg", path)} if options.gcg else {})


def benders_runs(options):
    for seed in SEEDS:
        ways = {
            way: (sys.executable, "benchmarks.decomposition", "--one", way, seed, "--seconds")
            for way in ("benders", "whole")
        }
        yield f"seed {seed}", {"optimum": "unknown"}, ways


def race(runs, options):
    """Returns whether one of MINTO's answers had a fault."""
    records = []
    for name, row, commands in runs:
        own = []
        for solver, (python, module, *arguments) in commands.items():
            record = run_apart(module, (*arguments, options.seconds), options.seconds, python=python)
            own.append(record | {"run": (solver, name, 0)})
        for record in own if is_maximised(row) else ():
            record.update({key: -record[key] for key in ("objective", "bound") if record.get(key) is not None})
        judge(own, row | ({"optimum": -float(row["optimum"])} if is_maximised(row) else {}), options.seconds)
        print(*map(summary.progress_line, own), sep="\n", file=sys.stderr, flush=True)
        records += own
    print(summary.means(records, SHIFT, {}), end="\n\n")
    return any(record["fault"] for record in records if record["run"][0] not in ("pyscipopt", "gcg"))


def is_maximised(row):
    return "file" in row and minto.read(folder("blocks") / row["file"], warn=lambda remark: None).maximize


def one_run(way, instance, seconds):
    if way == "dantzig_wolfe":
        problem = minto.read(instance, warn=lambda remark: None)
    else:
        problem = facility_location.model(facility_location.random_instance(SITES, CUSTOMERS, SCENARIOS, int(instance)))
    facility_location.solve(facility_location.random_instance(2, 2, 2), node_limit=0)  # for the imports
    return timed(
        lambda: summary_of(minto.solve(problem, decompose=None if way == "whole" else way, time_limit=seconds))
    )


def main():
    parts = {"gap": gap_runs, "blocks": block_runs, "benders": benders_runs}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--seconds", type=float, default=20.0)
    parser.add_argument("--gcg", metavar="PYTHON", help="of an environment with pygcgopt==0.4.0 and pyscipopt==5.2.1")
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        print(json.dumps(one_run(*options.one, options.seconds)))
        return False
    if not options.parts or not parts.keys() >= set(options.parts):
        parser.error(f"choose from {', '.join(parts)}")
    return max(race(parts[part](options), options) for part in options.parts)


if __name__ == "__main__":
    sys.exit(main())
