"""The visibilities of components, and the gradient of the fit by their parameters.

A point's fringe is E_pq = a_p ā_q, so both are matrix products of antenna phasors. A Gaussian's is that times
exp(-2π² (ll u² + 2 lm u v + mm v²)), and is formed baseline by baseline.
"""

import numpy as np

from antighost._types import Complex, Real
from antighost.jointfit import kernels
from antighost.jointfit.data.visibilities import Batch
from antighost.jointfit.sky.components import Components

_SOURCES_AT_ONCE = 256
N_SHAPE = 5
"""A component's parameters beside its fluxes: l, m, and the three moments."""


def envelopes(moments: Real, factors: Real) -> Real:
    """Of Gaussians with (..., 3) moments, given (3, ...) `Batch.moment_factors`."""
    # Numbers too small for single precision are slow, and rounding can give a huge Gaussian the wrong sign.
    return np.exp(np.clip(np.tensordot(moments.astype(np.float32), factors, 1), -20, 2))


def _fringe(batch: Batch, phasors: Complex, moments: Real) -> Complex:
    fringe = kernels.baseline_gains(np.ascontiguousarray(phasors))
    if moments.any():
        fringe *= envelopes(moments, batch.moment_factors)
    return fringe


def _sum_of(batch: Batch, phasors: Complex, flux_jy: Real, moments: Real) -> Complex:
    gaussians = moments.any(axis=1)
    total = kernels.unfold(
        phasors.view(np.float32) @ kernels.folded_terms(phasors, np.ascontiguousarray(flux_jy * ~gaussians))
    )
    for k in np.flatnonzero(gaussians):
        total += _fringe(batch, phasors[..., k], moments[k]) * flux_jy[:, k, None]
    return total


def visibilities_of(batch: Batch, directions: Real, flux_jy: Real, moments: Real) -> Complex:
    """Of any number of sources, with fluxes of shape (plane, source)."""
    total = np.zeros(batch.data.shape, np.complex64)
    for start in range(0, len(directions), _SOURCES_AT_ONCE):
        part = slice(start, start + _SOURCES_AT_ONCE)
        phasors = kernels.phasors(batch.uvw, directions[part])
        total += _sum_of(batch, phasors, flux_jy[:, part].astype(np.float32), moments[part])
    return total


class Fringes:
    """Of some components on one batch."""

    def __init__(self, components: Components, batch: Batch, spectral_basis: Real) -> None:
        self.components, self.batch = components, batch
        self.basis = spectral_basis[batch.channels]
        self.flux_jy = np.einsum("kpj,pj->pk", components.flux_jy[:, batch.steps], self.basis).astype(
            np.float32
        )
        self.phasors = kernels.phasors(batch.uvw, components.directions)
        self.n_antennas = batch.uvw.shape[1]

    def of(self, component: int) -> Complex:
        """The visibilities of one component at 1 Jy."""
        return _fringe(self.batch, self.phasors[..., component], self.components.moments[component])

    def visibilities(self) -> Complex:
        """Shape (plane, baseline)."""
        return _sum_of(self.batch, self.phasors, self.flux_jy, self.components.moments)

    def sums(self, weighted: Complex) -> Real:
        """`kernels.project` of weighted residuals, as if every component were a point."""
        product = kernels.hermitian(weighted, self.n_antennas) @ self.phasors
        return kernels.project(self.phasors, product, self.batch.uvw)

    def gradient(self, weighted: Complex) -> tuple[Real, Real]:
        """Σ Re(R ∂S̄) for weighted residuals R.

        By each flux term, with shape (plane, component, term), and by the `N_SHAPE` other parameters, summed
        over the planes. That by the moments is left at zero for a component that is not extended.
        """
        sums, shape = self.sums(weighted), np.zeros((len(self.components), N_SHAPE))
        for k in np.flatnonzero(self.components.extended).tolist():
            product = np.multiply(weighted, self.of(k).conj())
            real, imag = np.ascontiguousarray(product.real), np.ascontiguousarray(product.imag)
            sums[0, :, k] = real.sum(axis=1)
            sums[1:, :, k] = np.einsum("ipb,pb->ip", self.batch.baseline_uvw, imag)
            shape[k, 2:] = np.einsum("ipb,pb->ip", self.batch.moment_factors, real) @ self.flux_jy[:, k]
        by_uvw = -2 * np.pi * np.einsum("ipk,pk->ki", sums[1:], self.flux_jy, dtype=float)
        shape[:, :2] = by_uvw[:, :2] + by_uvw[:, 2:] * slopes_of_n(self.components.directions)
        return sums[0, :, :, None] * self.basis[:, None], shape


def slopes_of_n(directions: Real) -> Real:
    """∂n/∂l and ∂n/∂m, with shape (component, 2)."""
    return -directions[:, :2] / np.maximum(np.abs(1 + directions[:, 2:]), 1e-3)
