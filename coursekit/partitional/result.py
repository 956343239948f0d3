"""What a run of Lloyd's loop returns, and its worked solution."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from coursekit.arguments import as_count, as_iteration, as_number
from coursekit.inputs import as_new_points
from coursekit.iteration import Iterated, best_run, run_until
from coursekit.partitional.lloyd import Rule, Step, partition_of
from coursekit.problems import check_memory
from coursekit.report import (
    Heading,
    Report,
    Table,
    cluster_sizes,
    count,
    destination,
    ending,
    left_out,
    number,
    pick_iterations,
    point,
    symbol,
    verdict,
)
from coursekit.vocabulary import Data, Floats, Labels, Points


@dataclass(frozen=True, eq=False, repr=False)
class LloydResult(Iterated):
    """k clusters, their centres, and the run that found them."""

    X: Points
    columns: tuple[str, ...] | None
    rule: Rule
    eps: float
    history: tuple[Step, ...]
    converged: bool

    @classmethod
    def best_of(
        cls,
        X: Points,
        k: int,
        columns: tuple[str, ...] | None,
        rule: Rule,
        starts: Iterable[Points],
        eps: float,
        max_iter: int,
        **extra: Any,
    ) -> Self:
        """Run Lloyd's loop from each start, and keep the run with the lowest objective."""
        eps, (n, d) = as_number(eps, "eps"), X.shape
        check_memory(
            32 * n if rule.loop else 8 * int(k) * (n + d),
            f"{rule.name} with n = {n:,} and k = {k:,}",
            "Use a sample of X",
        )
        runs = (
            run_until(rule.steps(X, start), lambda step: step.movement <= eps, max_iter)
            for start in starts
        )
        best = best_run(runs, lambda step: step.objective, rule.name)
        return cls(X, columns, rule, eps, best.history, best.converged, **extra)

    @property
    def centers(self) -> Points:
        """Shape (k, d). Row i is the centre of the points labelled i."""
        return self.history[-1].centers

    @cached_property
    def labels(self) -> Labels:
        """The cluster of each point, from 0 to k - 1."""
        return self.labels_at(self.n_iter)

    @property
    def path(self) -> Floats:
        """Shape (n_iter + 1, k, d): the start, then the centres after each iteration."""
        return np.array([self.history[0].before, *(step.centers for step in self.history)])

    def labels_at(self, t: int) -> Labels:
        """The assignment made in iteration t, counted from 1."""
        step = self.history[as_iteration(t, self.n_iter, first=1) - 1]
        return partition_of(self.X, step, self.rule)

    @cached_property
    def half_step_objectives(self) -> Floats:
        """The objective after each assignment and each update: 2 * n_iter values."""
        values = []
        for step in self.history:
            nearest = self.rule.assign(self.X, step.before)
            values += [self.rule.costs(self.X, nearest, step.before).sum(), step.objective]
        return np.array(values)

    def predict(self, X: Data) -> Labels:
        """The nearest centre to each new point."""
        return self.rule.assign(self._new_points(X), self.history[-1].centers)

    def explain(self, iterations: int | Iterable[int] | None = None, max_rows: int = 20) -> Report:
        """The run as one would work it by hand: all iterations, or those given (from 1)."""
        parts: list[Heading | Table | str] = []
        for t in pick_iterations(iterations, self.n_iter):
            parts.append(Heading(f"Iteration {t}"))
            parts += self._explain_assignment(t, as_count(max_rows, "max_rows"))
            parts += self._explain_update(t)
        return Report(parts)

    def _new_points(self, X: Data) -> Points:
        return as_new_points(X, self.X.shape[1], self.columns)

    def _write(self, x: Points) -> str:
        return point(x)

    def _explain_assignment(self, t: int, max_rows: int) -> list[Table | str]:
        step, labels, shown = self.history[t - 1], self.labels_at(t), self.X[:max_rows]
        earlier = self.labels_at(t - 1) if t > 1 else labels
        distances = self.rule.distances(shown, step.before)
        rows = [
            [symbol("x", j), self._write(x), *distances[j], destination(earlier[j], labels[j])]
            for j, x in enumerate(shown)
        ]
        means = [symbol("μ", i) for i in range(len(step.before))]
        centers = ", ".join(
            f"{m} = {self._write(c)}" for m, c in zip(means, step.before, strict=True)
        )
        parts: list[Table | str] = [
            f"Assign each point to the nearest of {centers}.",
            Table(["point", "at", *(f"distance to {m}" for m in means), "cluster"], rows),
            *left_out(len(self.X), max_rows),
        ]
        for i in step.reseeded:
            given = symbol("x", int(np.argmax(labels == i)))
            parts.append(
                f"No point chose {means[i]}, so {symbol('C', i)} is reseeded with {given}."
            )
        return parts

    def _explain_update(self, t: int) -> list[Table | str]:
        step, sizes = self.history[t - 1], np.bincount(self.labels_at(t))
        moves = self.rule.movements(step.before, step.centers)
        rows = [
            [symbol("C", i), sizes[i], self._write(c), moves[i]] for i, c in enumerate(step.centers)
        ]
        then = verdict(f"ε = {number(self.eps)}", t, self.n_iter, self.converged)
        name = self.rule.objective_name
        return [
            "Update each centre.",
            Table(["cluster", "size", "new centre", self.rule.movement_name], rows),
            f"{name[0].upper()}{name[1:]} = {number(step.objective)}. "
            f"The {self.rule.movement_name}s add up to {number(step.movement)}, {then}.",
        ]

    def __repr__(self) -> str:
        return (
            f"{self.rule.name} on {count(len(self.labels), 'point')}, k = {len(self.centers)}: "
            f"{self.rule.objective_name} {number(self.objective)}, "
            f"{ending(self.n_iter, self.converged)}\n{cluster_sizes(self.labels)}"
        )
