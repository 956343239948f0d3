"""EM for a mixture of Gaussians (chapters 4 to 6)."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.random import Generator

from coursekit.arguments import as_count, as_number, as_rng, choose
from coursekit.inputs import as_centers, as_k, as_points, column_names
from coursekit.iteration import run_until
from coursekit.mixture.collapse import CovariancePrior, least_deviations, prop_up
from coursekit.mixture.gaussian import SHAPES, Mixture, m_step
from coursekit.mixture.loop import best_climb, climb, no_prior
from coursekit.mixture.result import MixtureResult
from coursekit.partitional.kmeans import KMEANS
from coursekit.partitional.lloyd import lloyd, partition_of
from coursekit.partitional.seeding import forgy, kmeans_plus_plus
from coursekit.problems import check_memory, warn
from coursekit.vocabulary import Data, Floats, Points, Seed

MStep = Callable[[Points, Floats], Mixture]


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

    eps         stop when the squared movements of the means add up to at most this;
                if None, when the log-likelihood gains at most 1e-6 for each point
    covariance  "full", "diag", "spherical" or "tied"
    init        "kmeans", "random", k means (identity covariances, equal priors) or a Mixture
    prior       how many imaginary points steady each covariance; 1 is enough to stop a collapse
    restarts    how many starts to try; the highest fit that has not collapsed is returned
    """
    columns, X = column_names(X), as_points(X)
    (n, d), k, shape = X.shape, as_k(k, X), choose(covariance, "covariance", SHAPES)
    eps = None if eps is None else as_number(eps, "eps")
    strength = 0 if prior is None else as_number(prior, "prior")
    kept = 2 * min(as_count(max_iter, "max_iter"), 100) * k * d * d  # the records of two runs
    task = f"EM with n = {n:,}, d = {d:,} and k = {k:,}"
    check_memory(8 * (4 * n * (k + d) + kept), task, "Use a sample of X, or ck.pca")

    variances, floor = _scales(X, pooled=covariance == "spherical")
    # k clusters that share the data's volume are each k^(1/d) times narrower than it.
    belief = CovariancePrior(strength, np.diag(variances) / k ** (2 / d))

    def guarded_m_step(X: Points, W: Floats) -> Mixture:
        means, covariances, priors = m_step(X, W)
        if strength:
            covariances = belief.blend(covariances, n * priors)
        covariances, collapsed = prop_up(shape.restrict(covariances, n * priors + strength), floor)
        return Mixture.trusted(means, covariances, priors, collapsed)

    log_prior = belief.log_density if strength else no_prior
    starts = _starts(
        X, k, init, as_count(restarts, "restarts"), as_rng(seed), variances, guarded_m_step
    )
    climbs = (climb(X, start, guarded_m_step, log_prior) for start in starts)
    best = best_climb(climbs, X, eps, max_iter, "EM")
    n_parameters = k * d + (k - 1) + shape.n_parameters(k, d)
    result = EMResult(
        f"EM ({covariance})", X, columns, eps, n_parameters, best.history, best.converged
    )
    _warn_of_collapse(result)
    return result


def _scales(X: Points, pooled: bool) -> tuple[Floats, Floats]:
    """Each column's variance and least deviation; for circles, one of each for all columns."""
    varies = np.ptp(X, axis=0) > 0
    variances, floor = np.where(varies, X.var(axis=0), 1), least_deviations(X)
    if pooled and varies.any():
        variances[:], floor[:] = variances[varies].mean(), floor[varies].max()
    return variances, floor


def _starts(
    X: Points, k: int, init: Data, restarts: int, rng: Generator, variances: Floats, fit: MStep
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
        Z = (X - X[0]) / np.sqrt(variances)  # k-means minds the units, and EM must not
        seen = set()
        for _ in range(restarts):
            steps = lloyd(Z, kmeans_plus_plus(Z, k, rng), KMEANS)
            last = run_until(steps, lambda step: step.movement == 0, max_iter=100).history[-1]
            if (clusters := frozenset(map(bytes, last.centers))) not in seen:
                seen.add(clusters)  # k-means often repeats itself, and EM need not
                yield fit(X, np.eye(k)[partition_of(Z, last, KMEANS)])


def _warn_of_collapse(result: EMResult) -> None:
    if not (collapsed := result.model.collapsed):
        return
    who = (
        f"Component{'s' * (len(collapsed) > 1)} {', '.join(map(str, collapsed))} (counting from 0)"
    )
    constant = np.flatnonzero(np.ptp(result.X, axis=0) == 0)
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
