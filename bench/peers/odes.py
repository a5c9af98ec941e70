"""Prints, as JSON, each peer's seconds on each system of differential equations, and the standard errors from CVODES.

The systems and the peers' set-up are in the folder of reference data, whose peers/odes.py this runs.
usage: odes.py FOLDER
"""
import json
import math
import runpy
import sys
from pathlib import Path

import numpy as np

folder = Path(sys.argv[1])
reference = runpy.run_path(str(folder / "peers/odes.py"))


def measured(problem):
    system = reference["System"](problem)
    fit = system.fit(system.by_cvodes(), xtol=1e-12, ftol=1e-12)
    lengths = np.linalg.norm(fit.jac, axis=0)
    spreads = np.linalg.norm(np.linalg.pinv(fit.jac / lengths), axis=1) / lengths
    stderr = spreads * math.sqrt(2 * fit.cost / (len(fit.fun) - len(fit.x)))
    seconds = {name: time for name, time in reference["peers"](problem).items() if time < math.inf}
    return {"seconds": seconds, "stderr": dict(zip(system.names, stderr))}


print(json.dumps([measured(e) for e in json.loads((folder / "data/ode-problems.json").read_text())]))
