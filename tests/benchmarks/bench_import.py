"""The time of one import in a new interpreter, without the interpreter's own start."""

import subprocess
import sys

from benchmarks.harness import Timed, race


def importing(module):
    code = f"from time import perf_counter as now; t = now(); import {module}; print(now() - t)"
    return lambda: Timed(None, float(subprocess.check_output([sys.executable, "-c", code])))


peers = {"scikit-learn": importing("sklearn.cluster")}
title = "import coursekit, beside import sklearn.cluster"
race(title, importing("coursekit"), peers, lambda *_: True, 0.5, repeats=5)  # no answers to compare
