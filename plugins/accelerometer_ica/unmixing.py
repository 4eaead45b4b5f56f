"""Independent component analysis. Rows are axes going in, and components coming out."""

import warnings

import numpy as np
from scipy import optimize

from workstation.model import FloatArray

# A direction with less than this share of the largest one's size is rounding error.
_MIN_SIZE = 1e-6
_MAX_ITERATIONS = 200


def fast_ica(axes: FloatArray, seed: int) -> FloatArray:
    """Return as many components as the axes have independent directions (Hyvärinen 1999)."""
    from sklearn.decomposition import FastICA  # slow to import
    from sklearn.exceptions import ConvergenceWarning

    white = _whitened(axes)
    if len(white) < 2:
        return white
    with warnings.catch_warnings():
        # Two directions of Gaussian noise have no best rotation, and need none.
        warnings.simplefilter("ignore", ConvergenceWarning)
        ica = FastICA(whiten=False, max_iter=_MAX_ITERATIONS, random_state=seed)
        return ica.fit_transform(white.T).T


def reconstruction_ica(axes: FloatArray, count: int, seed: int) -> FloatArray:
    """Return `count` components, which may be more than the axes (Le et al. 2011).

    The weights W minimise |WᵀWx − x|² + log cosh(2Wx) / 2, in place of being orthogonal.
    """
    white = _whitened(axes)
    if len(white) < 2:
        return white
    shape, length = (count, len(white)), white.shape[1]

    def cost_and_gradient(flat: FloatArray) -> tuple[float, FloatArray]:
        weights = flat.reshape(shape)
        components = weights @ white
        lost = weights.T @ components - white
        cost = np.sum(lost**2) + np.sum(np.logaddexp(2 * components, -2 * components)) / 2
        gradient = 2 * (components @ lost.T + weights @ lost @ white.T)
        gradient += np.tanh(2 * components) @ white.T
        return cost / length, gradient.ravel() / length

    start = np.random.default_rng(seed).standard_normal(shape).ravel() / np.sqrt(count)
    best = optimize.minimize(
        cost_and_gradient, start, jac=True, method="L-BFGS-B", options={"maxiter": _MAX_ITERATIONS}
    )
    components = best.x.reshape(shape) @ white
    return components / components.std(axis=1, keepdims=True)


def _whitened(axes: FloatArray) -> FloatArray:
    """Return uncorrelated rows of unit variance, the same whichever way the axes point."""
    _, sizes, rows = np.linalg.svd(axes - axes.mean(axis=1, keepdims=True), full_matrices=False)
    rows = rows[sizes > _MIN_SIZE * sizes[0]] * np.sqrt(axes.shape[1])
    return rows * np.where(np.sum(rows**3, axis=1, keepdims=True) < 0, -1, 1)
