"""One run of GCG with its own detection, reading left out. Prints its record as JSON.

    python benchmarks/gcg.py FILE SECONDS

It needs an environment of its own, with pygcgopt==0.4.0 and pyscipopt==5.2.1, and so imports nothing of MINTO's.
"""

import json
import sys
import time

from pygcgopt import Model

model = Model()
model.hideOutput()
model.readProblem(sys.argv[1])
model.setParam("limits/time", float(sys.argv[2]))
started = time.perf_counter()
model.optimize()
record = {
    "seconds": time.perf_counter() - started,
    "status": model.getStatus(),
    "objective": model.getObjVal() if model.getNSols() else None,
    "bound": model.getDualbound(),
    "nodes": model.getNTotalNodes(),
}
print(json.dumps(record), flush=True)
