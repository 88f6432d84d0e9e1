"""Race MINTO against the MIP solvers of HiGHS, SCIP and CBC, each run in its own process.

python -m benchmarks.race manual --table4
python -m benchmarks.race quick hard --shuffles 0 1 2 --picture profile.png
python -m benchmarks.race collection --part tuning --seconds 10 --solvers minto highs --jobs 2 --records runs.jsonl
python -m benchmarks.race tsp binpacking
"""

import argparse
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from queue import SimpleQueue

from benchmarks import summary
from benchmarks.instances import add_choice, catalogue, chosen, folder, table
from benchmarks.judging import judge
from benchmarks.solvers import MINTOS, ON_BACKENDS, PEERS, RELAX

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
EXAMPLES = {"tsp": ".tsp", "binpacking": ".txt"}
GRACE = 30  # seconds beyond the limit, after which a run is ended and counts as unsolved


def run_apart(module, arguments, seconds, core=None, python=sys.executable):
    pin = [] if core is None else ["taskset", "--cpu-list", str(core)]
    command = [*pin, python, "-m", module, *map(str, arguments)]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=seconds + GRACE, env=os.environ | ONE_THREAD
        )
    except subprocess.TimeoutExpired:
        return {"status": "hung", "seconds": seconds}
    lines = [line for line in done.stdout.splitlines() if line.startswith("{")]
    return json.loads(lines[-1]) if lines else {"status": "crashed", "seconds": seconds, "error": done.stderr[-500:]}


def run_all(runs, jobs, logs):
    """The record of each run, as it ends. With several jobs, each is pinned to a core of its own."""
    cores = SimpleQueue()
    for core in sorted(os.sched_getaffinity(0))[:jobs] if jobs > 1 else [None]:
        cores.put(core)

    def one(run):
        solver, name, shuffle, seconds, _ = run
        log = logs / f"{Path(name).name}.{shuffle}.{solver}.log" if logs else ""
        core = cores.get()
        try:
            return run_apart("benchmarks.solvers", (*run, log), seconds, core) | {"run": run}
        finally:
            cores.put(core)

    pool = ThreadPoolExecutor(cores.qsize())
    try:
        yield from (future.result() for future in as_completed([pool.submit(one, run) for run in runs]))
    finally:
        pool.shutdown(cancel_futures=True)


def race_example(kind, seconds):
    """An example application against the same callbacks on PySCIPOpt. Returns whether MINTO's answers had a fault."""
    records = []
    for name, row in table(kind).items():
        for solver in ("minto", "pyscipopt"):
            path = folder(kind) / f"{name}{EXAMPLES[kind]}"
            record = run_apart("benchmarks.callback_peers", (kind, solver, path, seconds), seconds)
            records.append(record | {"run": (solver, name, 0)})
            judge(records[-1:], row, seconds)
            print(summary.progress_line(records[-1]), file=sys.stderr, flush=True)
    print(summary.means(records, 0.1, {}), end="\n\n")
    return any(record["fault"] for record in records[::2])


def parse():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add_choice(parser)
    parser.add_argument("--solvers", nargs="+", default=[*ON_BACKENDS, *PEERS], choices=[*MINTOS, *PEERS])
    parser.add_argument("--shuffles", nargs="+", type=int, default=[0], help="seeds; 0 is the order of the file")
    parser.add_argument("--seconds", type=float, default=20.0)
    parser.add_argument("--shift", type=float, help="of the geometric mean: 0.1 s for manual, else 1 s")
    parser.add_argument("--flags", default="", help="for MINTO, as in --flags='-h'")
    parser.add_argument(RELAX, action="store_true", help="solve the LP relaxations")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, each pinned to a core (Linux)")
    parser.add_argument("--table4", action="store_true", help="also print the manual's Table 4")
    parser.add_argument("--each", action="store_true", help="also print each instance's gaps")
    parser.add_argument("--picture", help="write the performance profile to this file")
    parser.add_argument("--logs", type=Path, help="write each run's log into this folder")
    parser.add_argument(
        "--records", type=Path, nargs="+", default=[], help="skip the runs in these files, and append to the first"
    )
    return parser, parser.parse_args()


def records_of(runs, options):
    earlier = [line for path in options.records if path.exists() for line in path.read_text().splitlines()]
    done = {tuple(record["run"]): record for record in map(json.loads, earlier)}
    if options.logs:
        options.logs.mkdir(parents=True, exist_ok=True)
    for record in run_all([run for run in runs if run not in done], options.jobs, options.logs):
        done[record["run"]] = record
        print(summary.progress_line(record), file=sys.stderr, flush=True)
        if options.records:
            with options.records[0].open("a") as file:
                print(json.dumps(record), file=file)
    return [done[run] for run in runs]


def main():
    parser, options = parse()
    if set(options.sets) <= EXAMPLES.keys():
        return max(race_example(kind, options.seconds) for kind in options.sets)
    known = catalogue()
    names = chosen(parser, options, known)
    runs = [
        (solver, name, shuffle, options.seconds, options.flags * (solver in MINTOS) + f" {RELAX}" * options.relax)
        for name in names
        for shuffle in options.shuffles
        for solver in options.solvers
    ]
    records = records_of(runs, options)
    for name in names:
        judge([record for record in records if record["run"][1] == name], known[name], options.seconds, options.relax)

    if options.table4:
        print(summary.table4(records, known), end="\n\n")
    if options.each:
        print(summary.each_instance(records), end="\n\n")
    if all(known[name]["kind"] == "mip" for name in names):
        print(summary.means(records, options.shift or (0.1 if options.sets == ["manual"] else 1.0), known))
    else:
        print(summary.gaps(records, options.shift or 1.0))
    if options.picture:
        summary.draw_profile(records, options.picture, " and ".join(options.sets))
    return any(record["fault"] for record in records if record["run"][0] in MINTOS)


if __name__ == "__main__":
    sys.exit(main())
