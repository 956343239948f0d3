"""EM for a mixture of Gaussians (chapters 4 to 6)."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.random import Generator

from coursekit.arguments import as_count, as_number, as_rng, choose
from coursekit.inputs import as_centers, column_names
from coursekit.iteration import run_until
from coursekit.mixture.collapse import CovariancePrior, least_deviations, prop_up
from coursekit.mixture.gaussian import SHAPES, Mixture, m_step
from coursekit.mixture.loop import best_climb, climb, no_prior
from coursekit.mixture.result import MixtureResult
from coursekit.partitional.kmeans import assign, rule_for
from coursekit.partitional.seeding import forgy, kmeans_plus_plus
from coursekit.problems import check_memory, warn
from coursekit.scaling.em import Summary, scanning_climb, summarize
from coursekit.scaling.scans import (
    BLOCK,
    LARGE,
    Stored,
    add_up,
    as_rows,
    changed,
    fillable_k,
    sample,
)
from coursekit.vocabulary import Data, Floats, Points, Seed

Finish = Callable[[Points, Floats, Floats], Mixture]


class EMResult(MixtureResult[Mixture]):
    """A fitted mixture of Gaussians."""

    @property
    def covariances(self) -> Floats:
        """Shape (k, d, d), whatever restriction they were fitted under."""
        return self.model.covariances


def em(
    X: Data,
    k: int,
    eps: float | None = None,
    *,
    covariance: str = "full",
    init: Data = "kmeans",
    prior: float | None = None,
    restarts: int = 10,
    max_iter: int = 1000,
    seed: Seed = 0,
) -> EMResult:
    """Fit a mixture of k Gaussians to the rows of X.

    X           may also be an np.memmap or a Dask array, which is then never loaded whole
    eps         stop when the squared movements of the means add up to at most this;
                if None, when the log-likelihood gains at most 1e-6 for each point
    covariance  "full", "diag", "spherical" or "tied"
    init        "kmeans", "random", k means (identity covariances, equal priors) or a Mixture
    prior       how many imaginary points steady each covariance; 1 is enough to stop a collapse
    restarts    how many starts to try; the highest fit that has not collapsed is returned
    """
    columns, X = column_names(X), as_rows(X)
    (n, d), k, shape = X.shape, fillable_k(k, X), choose(covariance, "covariance", SHAPES)
    eps = None if eps is None else as_number(eps, "eps")
    strength = 0 if prior is None else as_number(prior, "prior")
    large = isinstance(X, Stored) or n >= LARGE  # then it goes a block at a time (chapter 11)
    kept = 2 * min(as_count(max_iter, "max_iter"), 100) * k * d * d  # the records of two runs
    task = f"EM with n = {n:,}, d = {d:,} and k = {k:,}"
    check_memory(
        8 * (4 * (BLOCK if large else n) * (k + d) + 4 * n + kept),
        task,
        "Use a sample of X, or ck.pca",
    )

    variances, floor = _scales(X, pooled=covariance == "spherical")
    # k clusters that share the data's volume are each k^(1/d) times narrower than it.
    belief = CovariancePrior(strength, np.diag(variances) / k ** (2 / d))

    def finish(means: Points, covariances: Floats, priors: Floats) -> Mixture:
        if strength:
            covariances = belief.blend(covariances, n * priors)
        covariances, collapsed = prop_up(shape.restrict(covariances, n * priors + strength), floor)
        return Mixture.trusted(means, covariances, priors, collapsed)

    log_prior = belief.log_density if strength else no_prior
    starts = _starts(X, k, init, as_count(restarts, "restarts"), as_rng(seed), variances, finish)
    climbs = (
        scanning_climb(X, start, finish, log_prior)
        if large
        else climb(X, start, lambda X, W: finish(*m_step(X, W)), log_prior)
        for start in starts
    )
    best = best_climb(climbs, X, eps, max_iter, "EM")
    n_parameters = k * d + (k - 1) + shape.n_parameters(k, d)
    result = EMResult(
        f"EM ({covariance})", X, columns, eps, n_parameters, best.history, best.converged
    )
    _warn_of_collapse(result)
    return result


def _scales(X: Points, pooled: bool) -> tuple[Floats, Floats]:
    """Each column's variance and least deviation; for circles, one of each for all columns."""
    low, high = X.min(axis=0), X.max(axis=0)
    mean = low + add_up(lambda block: np.ones(len(block)) @ (block - low), X) / len(X)
    scatter = add_up(lambda block: np.ones(len(block)) @ (block - mean) ** 2, X)
    varies = high > low
    variances, floor = np.where(varies, scatter / len(X), 1), least_deviations(sample(X), low, high)
    if pooled and varies.any():
        variances[:], floor[:] = variances[varies].mean(), floor[varies].max()
    return variances, floor


def _starts(
    X: Points, k: int, init: Data, restarts: int, rng: Generator, variances: Floats, finish: Finish
) -> Iterator[Mixture]:
    if not isinstance(init, str):
        as_centers(init.means if isinstance(init, Mixture) else init, k, X.shape[1])
        yield init if isinstance(init, Mixture) else Mixture(init)
    elif choose(init, "init", {"kmeans": False, "random": True}):
        wide = np.array([np.diag(variances)] * k)
        yield from (
            Mixture.trusted(forgy(X, k, rng), wide, np.full(k, 1 / k)) for _ in range(restarts)
        )
    else:
        for total in _kmeans_clusters(X, k, restarts, rng, np.sqrt(variances)):
            yield finish(total.means, total.covariances, total.sizes / len(X))


def _kmeans_clusters(
    X: Points, k: int, restarts: int, rng: Generator, units: Floats
) -> Iterator[Summary]:
    """The different partitions that k-means finds. It minds the units and EM must not."""
    origin, rule, seen = X[0], rule_for(X, k), set()

    def standard(block: Points) -> Points:
        return np.asarray((block - origin) / units)

    def in_clusters(centers: Points, block: Points) -> Summary:
        return summarize(block, np.eye(k)[assign(standard(block), centers)])

    Z = changed(X, standard)
    for _ in range(restarts):
        steps = rule.steps(Z, kmeans_plus_plus(Z, k, rng))
        last = run_until(steps, lambda step: step.movement == 0, max_iter=100).history[-1]
        if (clusters := frozenset(map(bytes, last.centers.round(9) + 0.0))) not in seen:
            seen.add(clusters)  # k-means often repeats itself, and EM need not
            yield add_up(partial(in_clusters, last.before), X)


def _warn_of_collapse(result: EMResult) -> None:
    if not (collapsed := result.model.collapsed):
        return
    who = (
        f"Component{'s' * (len(collapsed) > 1)} {', '.join(map(str, collapsed))} (counting from 0)"
    )
    constant = np.flatnonzero(result.X.min(axis=0) == result.X.max(axis=0))
    if len(constant):
        names = ", ".join(repr(result.columns[c]) if result.columns else str(c) for c in constant)
        cause, cure = f"there is no variation in column {names}", "Leave such columns out"
    elif result.X.shape[1] == 1:
        cause, cure = "all the weight is on one value", "Lower k, look for an outlier"
    else:
        cause, cure = (
            "the points have no spread in some direction",
            "Lower k, drop outliers or redundant columns",
        )
    warn(f"{who} collapsed: {cause}, so the likelihood means nothing. {cure}, or pass prior=1.")
