"""NIST's nonlinear regressions, as bench/nist.mjs reads them."""
import json
import subprocess
from pathlib import Path

import numpy as np

FUNCTIONS = {"exp": np.exp, "cos": np.cos, "sin": np.sin, "atan": np.arctan, "PI": np.pi}


def cases():
    """Yields each problem with its model, its observations and a start, once for each of its two starts."""
    problems = json.loads(subprocess.check_output(["node", Path(__file__).resolve().parents[1] / "nist.mjs"]))
    if not problems:
        raise SystemExit("NIST's problems are missing. bench/peers/README.md says where to get them.")
    for problem in problems:
        names = FUNCTIONS | {key: np.array(problem[key]) for key in ("x", "x2") if key in problem}
        code = compile(problem["model"], "model", "eval")

        def model(b, code=code, names=names):
            return eval(code, names | {f"b{i + 1}": e for i, e in enumerate(b)})

        for x0 in problem["starts"]:
            yield problem, model, np.array(problem["y"]), np.array(x0)
