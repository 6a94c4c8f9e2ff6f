"""What is fitted: a sky, and a kind of gain."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from antighost.jointfit.data.coverage import Coverage
from antighost.jointfit.gains.model import GainModel
from antighost.jointfit.gains.phase import Phases
from antighost.jointfit.sky.components import Components


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """`unlisted_scale` multiplies the part of the model that has no components."""

    components: Components
    unlisted_scale: float = 1.0
    gain_model: GainModel = field(default_factory=Phases)

    def with_components(self, components: Components) -> Hypothesis:
        return replace(self, components=components)

    def scaled(self, factor: float) -> Hypothesis:
        components = replace(self.components, flux_jy=factor * self.components.flux_jy)
        return replace(self, components=components, unlisted_scale=factor * self.unlisted_scale)

    def model_scale(self, coverage: Coverage) -> float:
        """The fluxes of the model's sources here, over those in the model."""
        model_jy = self.components.model_jy
        return float(self.components.mean_jy(coverage) @ model_jy / (model_jy @ model_jy))

    def with_gains(self, gain_model: GainModel, coverage: Coverage) -> Hypothesis:
        """Gains that leave the flux scale free take it up, and with it any change of the calibrator."""
        if gain_model.fixes_flux_scale:
            return replace(self, gain_model=gain_model)
        components = self.components.changed(self.components.calibrator, varies=False, n_terms=1)
        steady = np.einsum("tj,t->j", components.flux_jy[components.calibrator], coverage.time_shares)
        sky = self.with_components(components.changed(components.calibrator, flux_jy=steady))
        return replace(sky.scaled(1 / sky.model_scale(coverage)), gain_model=gain_model)
