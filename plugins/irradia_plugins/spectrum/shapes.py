"""Spectra as a shape times a level."""

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans


def shapes_and_levels(spectra: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The level is the integral, in W/m2; the columns are wavelengths in nm."""
    levels = np.trapezoid(spectra.to_numpy(), spectra.columns.astype(float))
    return spectra.to_numpy() / np.maximum(levels, 1e-9)[:, None], levels


def cluster_shapes(shapes: np.ndarray, clusters: int, seed: int | None) -> tuple[np.ndarray, np.ndarray]:
    """The centroids that have members, and each shape's."""
    found = KMeans(min(clusters, len(shapes)), n_init=4, random_state=seed).fit(shapes)
    used, labels = np.unique(found.labels_, return_inverse=True)
    return found.cluster_centers_[used], labels
