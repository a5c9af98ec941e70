"""Prints, as JSON, each peer's seconds on each system of differential equations, and the standard errors from CVODES.

The systems and the peers' set-up are in the folder of reference data, whose peers/odes.py this runs.
usage: odes.py FOLDER
"""
import importlib
import json
import math
import sys
from pathlib import Path
from unittest import mock

import numpy as np

folder = Path(sys.argv[1])
sys.path.insert(0, str(folder / "peers"))
reference = importlib.import_module("odes")


def measured(problem):
    system = reference.System({**problem, "start": problem["at"]})
    with mock.patch.object(reference, "TOLERANCE", 1e-11):
        fit = system.fit(system.by_cvodes(), xtol=1e-14, ftol=1e-14, gtol=None)
    lengths = np.linalg.norm(fit.jac, axis=0)
    spreads = np.linalg.norm(np.linalg.pinv(fit.jac / lengths), axis=1) / lengths
    stderr = spreads * math.sqrt(2 * fit.cost / (len(fit.fun) - len(fit.x)))
    seconds = {name: time for name, time in reference.peers(problem).items() if time < math.inf}
    return {"seconds": seconds, "stderr": dict(zip(system.names, stderr))}


print(json.dumps([measured(e) for e in json.loads((folder / "data/ode-problems.json").read_text())]))
