"""The phase errors that a slightly incomplete model causes: Secs. 4.1 and 4.2, and the appendix."""

import numpy as np
from scipy.linalg import khatri_rao

from antighost._types import Complex, Real


def design_matrix(known: Complex) -> Complex:
    """A = R̄_k • I - I • R_k, of shape (N², N): Eq. (4.10)."""
    identity = np.eye(len(known))
    return khatri_rao(known.conj(), identity) - khatri_rao(identity, known)


def phase_bias(known: Complex, unknown: Complex, true_gains: Complex) -> Real:
    """Δϱ ≈ -i (AᴴA)⁺ Aᴴ (B g - C 1 + D g), for any (antenna, antenna) visibility matrices: Eq. (4.9).

    `known` is the model, `unknown` what it lacks, and `true_gains` are taken to have no phase.
    """
    identity = np.eye(len(known))
    conjugate_gains = np.diag(true_gains.conj())
    a = design_matrix(known)
    b = khatri_rao(conjugate_gains @ known.conj(), identity)
    c = khatri_rao(known.conj(), identity)
    d = khatri_rao(conjugate_gains @ unknown.conj(), identity)
    mismatch = b @ true_gains - c.sum(axis=1) + d @ true_gains
    return (-1j * np.linalg.pinv(a.conj().T @ a, rtol=1e-12, hermitian=True) @ a.conj().T @ mismatch).real


def two_source_pseudo_inverse(n_antennas: int) -> Real:
    """(AᴴA)⁺ = I / 2N - 11ᴴ / 2N² for a unit source at the centre: Eq. (4.15), proved in the appendix."""
    return np.eye(n_antennas) / (2 * n_antennas) - 1 / (2 * n_antennas**2)


def two_source_phase_bias(phasors: Complex, ratio: float) -> Real:
    """Δϱ ≈ (A₂ / N) Im{(aᴴ1) a}, for the unmodelled source's (..., antenna) phasors: Eq. (4.16)."""
    return ratio * (phasors.conj().mean(axis=-1, keepdims=True) * phasors).imag


def phase_matrix(bias: Real) -> Complex:
    """ρ_pq ≈ 1 + i (Δϱ_p - Δϱ_q): Eq. (4.18)."""
    return 1 + 1j * (bias[..., :, None] - bias[..., None, :])
