"""Runs our package on a Python function, so that it and the peers share one problem."""
import json
import subprocess
from functools import cache
from pathlib import Path

import numpy as np


class Finished(Exception):
    """Raised by a counting loss to end a run."""


@cache
def node():
    script = Path(__file__).with_name("bridge.mjs")
    return subprocess.Popen(["node", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1)


def plain(value):
    if isinstance(value, dict):
        return {key: plain(e) for key, e in value.items()}
    if np.ndim(value):
        return [plain(e) for e in value]
    return float(value) if np.isfinite(value) else None


def ours(call, f, x0, **options):
    """`call` is an export such as "minimize". Returns its result, or None if `f` raised Finished."""
    def send(message):
        print(json.dumps(message), file=node().stdin)

    send({"call": call, "x0": x0 if isinstance(x0, dict) else plain(x0), "options": options})
    while "x" in (message := json.loads(node().stdout.readline())):
        try:
            send({"value": plain(f(message["x"] if isinstance(x0, dict) else np.array(message["x"], float)))})
        except Finished:
            send({"stop": True})
    if message.get("error", "stopped") != "stopped":
        raise SystemExit(f"{call}: {message['error']}")
    return message.get("result")
