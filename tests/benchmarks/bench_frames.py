"""Fit and draw one change of the k-means explorer, beside drawing a new figure each time."""

import gc
from io import BytesIO
from statistics import median
from time import perf_counter

from matplotlib.figure import Figure

import coursekit as ck

DATA = {"blobs": ck.datasets.blobs(k=5), "moons": ck.datasets.moons()}  # 300 points each
CHANGES = {
    "k": [4, 5, 6, 7, 8, 9, 10, 2, 3],
    "eps": [1e-3, 1e-2, 0.1, 1, 1e-6],
    "data": ["moons", "blobs"],
    "init": ["uniform", "partition", "farthest", "k-means++", "forgy"],
    "seed": range(1, 6),
}


def new_figure(explorer):
    figure = Figure((8.8, 4.2), layout="constrained")
    axes = figure.subplot_mosaic("AAB;AAC")
    run = ck.kmeans(DATA[explorer["data"]], explorer["k"], explorer["eps"] or 0, restarts=1)
    ck.plots.kmeans(run, trail=True, ax=axes["A"])
    axes["B"].plot(run.half_step_objectives)
    axes["C"].plot([step.movement for step in run.history])
    figure.savefig(BytesIO())


explorer = ck.explore.kmeans(DATA)
print("control  median ms  slowest ms  ours / new figure")
for name, values in CHANGES.items():
    ours, plain = [], []
    for value in [*values] * 3:
        gc.collect()  # or we would pay for clearing away the discarded figures
        started = perf_counter()
        explorer.controls[name].value = value
        between = perf_counter()
        new_figure(explorer)
        ours.append(1000 * (between - started))
        plain.append(1000 * (perf_counter() - between))
    print(f"{name:<8} {median(ours):9.0f} {max(ours):11.0f} {median(ours) / median(plain):18.2f}")
