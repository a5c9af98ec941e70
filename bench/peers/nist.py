"""NIST's nonlinear regressions, from the file that MADAM_NIST names."""
import json
import os
from pathlib import Path

import numpy as np

FUNCTIONS = {"exp": np.exp, "cos": np.cos, "sin": np.sin, "atan": np.arctan, "PI": np.pi}


def cases():
    """Yields each problem with its model, its observations and a start, once for each of its two starts."""
    file = Path(os.environ.get("MADAM_NIST", ""))
    if not file.is_file():
        raise SystemExit("NIST's problems are missing. bench/peers/README.md says where to get them.")
    for problem in json.loads(file.read_text()):
        names = FUNCTIONS | {key: np.array(problem[key]) for key in ("x", "x2") if key in problem}
        code = compile(problem["model"], "model", "eval")

        def model(b, code=code, names=names):
            return eval(code, names | {f"b{i + 1}": e for i, e in enumerate(b)})

        for x0 in problem["starts"]:
            yield problem, model, np.array(problem["y"]), np.array(x0)
