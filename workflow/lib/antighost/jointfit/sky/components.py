"""The sky that is fitted: components, each with as much freedom as the data have asked for."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from antighost._types import Index, Mask, Real
from antighost.jointfit.data.coverage import Coverage
from antighost.simulation.visibilities import Sources

FWHM_PER_SIGMA = float(np.sqrt(8 * np.log(2)))


def moments_of(sources: Sources) -> Real:
    """The second moments (ll, lm, mm) of Gaussian sources, with shape (source, 3)."""
    axes = sources.axes_rad[..., :2] / FWHM_PER_SIGMA
    return np.einsum("kai,kaj->kij", axes, axes).reshape(-1, 4)[:, [0, 1, 3]]


def principal_moments(moments: Real) -> tuple[Real, Real]:
    """The variances along the minor and major axes (source, 2), and those axes as columns (source, 2, 2)."""
    return np.linalg.eigh(moments[:, [0, 1, 1, 2]].reshape(-1, 2, 2))


@dataclass(frozen=True, eq=False)
class Components:
    """Points and Gaussians, with whole apparent fluxes. Every array has a leading component axis.

    `flux_jy` has shape (component, time, term), over the coverage's spectral basis, so term 0 is the band's
    mean. `moments` are those of `moments_of`. A component started at its `home`. `model_jy` is what the model
    has there, and `detection` the detection that it stands for, or -1.

    Its mean flux is always fitted. So are its position if it `moves`, its moments if it is `resolved`, its
    first `n_terms` spectral terms, and those terms at each time step if it `varies`.
    """

    directions: Real
    flux_jy: Real
    moments: Real
    home: Real
    model_jy: Real
    detection: Index
    moves: Mask
    resolved: Mask
    n_terms: Index
    varies: Mask

    @classmethod
    def points(cls, coverage: Coverage, directions: Real, flux_jy: ArrayLike = 0.0) -> Components:
        directions = np.reshape(directions, (-1, 3))
        count = len(directions)
        flux = np.zeros((count, coverage.observation.shape[0], coverage.spectral_basis.shape[1]))
        flux[..., 0] = np.reshape(flux_jy, (-1, 1))
        no = np.zeros(count, bool)
        return cls(
            directions,
            flux,
            np.zeros((count, 3)),
            directions,
            np.zeros(count),
            np.full(count, -1),
            no,
            no,
            np.ones(count, int),
            no,
        )

    def __len__(self) -> int:
        return len(self.directions)

    def __getitem__(self, which: Any) -> Components:
        return Components(*(getattr(self, field.name)[which] for field in fields(self)))

    def __add__(self, other: Components) -> Components:
        return Components(
            *(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self))
        )

    def changed(self, which: Any, **values: Any) -> Components:
        """With other values for some attributes of some components."""
        columns = {name: getattr(self, name).copy() for name in values}
        for name, value in values.items():
            columns[name][which] = value
        return replace(self, **columns)

    def reset(self, which: Any) -> Components:
        """With some components as steady points at home, without flux."""
        plain = {"moves": False, "resolved": False, "n_terms": 1, "varies": False}
        return self.changed(which, directions=self.home[which], flux_jy=0.0, moments=0.0, **plain)

    def released(self, which: Any) -> tuple[Components, Components]:
        """With some components as sources of their own, and fresh ones for the detections that they left."""
        return self.changed(which, detection=-1, home=self.directions[which]), self[which].reset(slice(None))

    @property
    def modelled(self) -> Mask:
        return self.model_jy != 0

    @property
    def calibrator(self) -> int:
        """The model's brightest component. It stays in place, since gains can shift the whole sky."""
        return int(self.model_jy.argmax())

    @property
    def extended(self) -> Mask:
        return self.resolved | self.moments.any(axis=1)

    def mean_jy(self, coverage: Coverage) -> Real:
        """Over time and the band."""
        return self.flux_jy[..., 0] @ coverage.time_shares

    def brightness(self, direction: Real, beam_rad: float) -> Real:
        """The share of each one's flux that a round beam sees in a direction."""
        variances, axes = principal_moments(self.moments)
        of_beam = (beam_rad / FWHM_PER_SIGMA) ** 2
        variances, offsets = (
            variances.clip(0) + of_beam,
            np.einsum("ki,kia->ka", (direction - self.directions)[:, :2], axes),
        )
        return of_beam / np.sqrt(variances.prod(axis=1)) * np.exp(-np.sum(offsets**2 / variances, axis=1) / 2)

    def distances(self, directions: Real) -> Real:
        """From each of (..., 3) directions to each component, with shape (..., component)."""
        return np.linalg.norm(directions[..., None, :] - self.directions, axis=-1)
