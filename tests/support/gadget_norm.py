"""The spectral norm of a trapdoor, by NumPy. It imports no oascrypt."""

import numpy as np


def spectral_norm(trapdoor):
    """In floats, at every root of x^n + 1."""
    polynomials = np.atleast_3d(trapdoor)
    degree = polynomials.shape[-1]
    values = np.fft.fft(polynomials * np.exp(1j * np.pi * np.arange(degree) / degree))
    return np.linalg.svd(np.moveaxis(values, -1, 0), compute_uv=False).max()
