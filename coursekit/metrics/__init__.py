"""Scores for a clustering. Internal ones take (X, labels), and external ones (truth, labels)."""

from coursekit.metrics.explain import explain_agreement, explain_silhouette
from coursekit.metrics.external import (
    adjusted_rand,
    confusion_matrix,
    f_measure,
    fowlkes_mallows,
    jaccard,
    matching,
    pair_counts,
    purity,
    rand,
)
from coursekit.metrics.information import (
    adjusted_mutual_information,
    mutual_information,
    normalized_mutual_information,
    variation_of_information,
)
from coursekit.metrics.internal import (
    calinski_harabasz,
    davies_bouldin,
    dunn,
    silhouette,
    silhouette_samples,
    sse,
)

__all__ = [
    "adjusted_mutual_information",
    "adjusted_rand",
    "calinski_harabasz",
    "confusion_matrix",
    "davies_bouldin",
    "dunn",
    "explain_agreement",
    "explain_silhouette",
    "f_measure",
    "fowlkes_mallows",
    "jaccard",
    "matching",
    "mutual_information",
    "normalized_mutual_information",
    "pair_counts",
    "purity",
    "rand",
    "silhouette",
    "silhouette_samples",
    "sse",
    "variation_of_information",
]
