"""Prints, as JSON, the time and the limits of lmfit's conf_interval on each of NIST's regressions, or null if it fails."""
import json
import time
import warnings

import lmfit
import numpy as np

from nist import cases

warnings.simplefilter("ignore")
found = {}
for problem, model, y, _ in cases():
    if problem["name"] in found:
        continue
    params = lmfit.create_params(**{f"b{j + 1}": value for j, value in enumerate(problem["certified"])})
    minimizer = lmfit.Minimizer(lambda p, model=model, y=y: model(p.valuesdict().values()) - y, params)
    found[problem["name"]] = None
    try:
        fit = minimizer.minimize()
        began = time.perf_counter()
        intervals = lmfit.conf_interval(minimizer, fit, sigmas=[0.95])
        ms = 1000 * (time.perf_counter() - began)
    except (ValueError, lmfit.minimizer.MinimizerException):
        continue
    limits = [float(intervals[name][k][1]) for name in params for k in (0, -1)]
    if np.all(np.isfinite(limits)):
        found[problem["name"]] = {"ms": ms, "limits": limits}
print(json.dumps(found))
