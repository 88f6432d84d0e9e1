"""Race MINTO against the MIP solvers of HiGHS, SCIP and CBC, each run in its own process, one after another.

python -m benchmarks.race manual --table4
python -m benchmarks.race quick hard --shuffles 0 1 2 --picture profile.png
python -m benchmarks.race tsp binpacking
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from benchmarks import summary
from benchmarks.instances import folder, table
from benchmarks.solvers import MINTOS, PEERS, TOLERANCE

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
EXAMPLES = {"tsp": ".tsp", "binpacking": ".txt"}
GRACE = 30  # seconds beyond the limit, after which a run is ended and counts as unsolved


def run_apart(module, arguments, seconds):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=seconds + GRACE, env=os.environ | ONE_THREAD
        )
    except subprocess.TimeoutExpired:
        return {"status": "hung", "seconds": seconds}
    lines = [line for line in done.stdout.splitlines() if line.startswith("{")]
    return json.loads(lines[-1]) if lines else {"status": "crashed", "seconds": seconds, "error": done.stderr[-500:]}


def fault(record, optimum):
    """What is wrong with an answer to a minimisation, if anything."""
    objective, bound, status = record.get("objective"), record.get("bound"), record["status"]
    if status == "crashed":
        return "crashed"
    if (record.get("violation") or 0) > TOLERANCE:
        return "infeasible solution"
    if optimum == "infeasible":
        return None if objective is None and status != "optimal" else "a solution where none exists"
    best = float(optimum)
    slack = TOLERANCE * max(1.0, abs(best))
    if status in ("infeasible", "unbounded"):
        return "wrong status"
    if status == "optimal" and (objective is None or abs(objective - best) > slack):
        return "wrong optimum"
    return "invalid bound" if bound is not None and bound > best + slack else None


def judged(record, optimum, seconds):
    record["fault"] = fault(record, optimum)
    finished = record["status"] in ("optimal", "infeasible") and record["seconds"] <= seconds
    record["solved"] = finished and not record["fault"]
    record["charged"] = record["seconds"] if record["solved"] else seconds
    return record


def race_example(kind, seconds):
    """An example application against the same callbacks on PySCIPOpt. Returns whether MINTO's answers had a fault."""
    records = []
    for name, row in table(kind).items():
        for solver in ("minto", "pyscipopt"):
            path = folder(kind) / f"{name}{EXAMPLES[kind]}"
            record = run_apart("benchmarks.callback_peers", (kind, solver, path, seconds), seconds)
            records.append(judged(record, row["optimum"], seconds) | {"run": (solver, name, 0)})
            print(summary.progress_line(records[-1]), file=sys.stderr, flush=True)
    print(summary.means(records, 0.1, {}), end="\n\n")
    return any(record["fault"] for record in records[::2])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", nargs="+", help="sets or single instances of optima.tsv; or tsp, binpacking")
    parser.add_argument("--solvers", nargs="+", default=[*MINTOS, *PEERS], choices=[*MINTOS, *PEERS])
    parser.add_argument("--shuffles", nargs="+", type=int, default=[0], help="seeds; 0 is the order of the file")
    parser.add_argument("--seconds", type=float, default=20.0)
    parser.add_argument("--shift", type=float, help="of the geometric mean: 0.1 s for manual, else 1 s")
    parser.add_argument("--flags", default="", help="for MINTO, as in --flags='-h'")
    parser.add_argument("--table4", action="store_true", help="also print the manual's Table 4")
    parser.add_argument("--picture", help="write the performance profile to this file")
    parser.add_argument("--records", type=Path, help="append each run to this file, and skip those already in it")
    options = parser.parse_args()

    if set(options.sets) <= EXAMPLES.keys():
        return max(race_example(kind, options.seconds) for kind in options.sets)
    known = table("mip")
    if unknown := set(options.sets) - {word for row in known.values() for word in (row["name"], row["set"])}:
        parser.error(f"no set or instance is named {', '.join(sorted(unknown))}")
    earlier = options.records.read_text().splitlines() if options.records and options.records.exists() else []
    done = {tuple(record["run"]): record for record in map(json.loads, earlier)}
    records = []
    for name, row in known.items():
        for shuffle in options.shuffles if name in options.sets or row["set"] in options.sets else ():
            for solver in options.solvers:
                run = (solver, name, shuffle, options.seconds, options.flags * (solver in MINTOS))
                if run not in done:
                    record = run_apart("benchmarks.solvers", run, options.seconds)
                    done[run] = judged(record, row["optimum"], options.seconds) | {"run": run}
                    print(summary.progress_line(done[run]), file=sys.stderr, flush=True)
                    if options.records:
                        with options.records.open("a") as file:
                            print(json.dumps(done[run]), file=file)
                records.append(done[run])

    if options.table4:
        print(summary.table4(records, known), end="\n\n")
    print(summary.means(records, options.shift or (0.1 if options.sets == ["manual"] else 1.0), known))
    if options.picture:
        summary.draw_profile(records, options.picture, " and ".join(options.sets))
    return any(record["fault"] for record in records if record["run"][0] in MINTOS)


if __name__ == "__main__":
    sys.exit(main())
