"""What either estimator hands on: measurements at each place, and no verdicts."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from antighost._types import Index, Mask, Real
from antighost.formats.ms_repair import Gains
from antighost.instrument.observation import Observation
from antighost.jointfit.data.coverage import Coverage
from antighost.jointfit.residual import EachResidual
from antighost.jointfit.sky.components import Components
from antighost.jointfit.views import Views
from antighost.measurement.imaging.restoring import Image
from antighost.tools.verification.fitting.spectra import Spectrum
from antighost.tools.verification.inputs.windows import Window

CauseKind = Literal["calibration", "direction", "sidelobe", "interference", "noise"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Row:
    """A listed place, or one that was `found`. `direction` is the listed one, and `fitted` the measured one.

    Fluxes are means over the track, and light curves have a value for each time step. `before` is in the data
    as calibrated. `members` are the estimator's own numbers for the row's components.

    `throughput_curve` is the share of a source here that the fitted gains leave. Fluxes and errors allow for
    it. `survival` is the share of that which the first solve has left, if it had gains that this fit lacks.

    `level_error_jy` is the error that all steps share. `under_jy` is what other sources have at this
    place, and `unsmeared` the share of a source's flux that averaging has left in the data. A row
    `has_own_gains` if the antennas needed gains towards it in most steps. Their amplitudes' mean passes for
    its flux, which leaves that in doubt by the share `gain_doubts` in each step.

    `peak` is the best position, if the data were bright enough to give one. Gains towards it may have moved
    it by `peak_doubt_rad`. `model_slope_jy` is that of the part of the flux which the dynamic spectra lack.

    With a primary beam, `beam_curve` is its gain. Light curves are then divided by its `drift`, so that a
    steady source has a flat one. An event that our own search has found has that search's `trials`, and the
    best other place fits its change worse by the share `lead` of its significance.
    """

    name: str = ""
    found: bool = True
    direction: Real
    listed_jy: float = np.nan
    window: Window | None = None
    claims_change: bool = False

    fitted: Real
    members: Index
    model_jy: float
    before_jy: float
    after_jy: float
    sigma_jy: float
    before_curve_jy: Real
    after_curve_jy: Real
    sigma_curve_jy: Real
    throughput_curve: Real
    survival: float = 1.0
    level_error_jy: float = 0.0
    under_jy: float = 0.0
    unsmeared: float = 1.0
    has_own_gains: bool = False
    gain_doubts: Real | float = 0.0
    peak: Real | None = None
    peak_doubt_rad: float = 0.0
    model_slope_jy: float = 0.0
    beam_curve: Real | None = None
    drift: Real | float = 1.0
    trials: float = 0.0
    lead: float = 1.0

    @property
    def modelled(self) -> bool:
        return self.model_jy > abs(self.after_jy) / 2

    @property
    def place(self) -> Real:
        """The one to report."""
        return self.fitted if self.peak is None else self.peak

    @property
    def live(self) -> Mask:
        return np.isfinite(self.after_curve_jy) & np.isfinite(self.sigma_curve_jy)


@dataclass(frozen=True, eq=False)
class Question:
    """About a row, by its number: its flux in some `steps`, less that in the `level` steps if there are any.

    A signal that is `strong` is worth a closer look.
    """

    row: int
    steps: Mask
    level: Mask | None = None
    strong: bool = False


@dataclass(frozen=True, eq=False)
class Cause:
    """A part of a peak. `{parent}` in its `text` stands for the source in the direction `parent`."""

    kind: CauseKind
    text: str
    flux_jy: float = 0.0
    parent: Real | None = None


@dataclass(frozen=True, eq=False)
class WithoutAntennas:
    """For each part of the array: its name, and how a flux and its error change when it is left out."""

    names: tuple[str, ...]
    offsets_jy: Real
    widenings: Real


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    """What the data show around a question's place, in its steps.

    Empty places nearby `scatter` by so many times the light curve's errors. The flux scale of these
    steps is in doubt by the share `floor`. `causes` are the parts of the
    peak that the fit took away, and `sidelobe_jy` is what the fitted sources put there in a dirty image.

    Another sky, with the source at its mirror point, fits worse by `rival_sigmas`. That choice may rest on an
    `assumption`. `mirror_share` is the share of the signal that the mirror point cannot imitate.
    `coarse_parent_jy` is the flux of a source whose ghost lies here, if the intervals are too long to undo
    it. `level_views` are of steps beside those of the `views`, if steady errors are left in both.
    """

    scatter: float = 1.0
    floor: float = 0.0
    causes: tuple[Cause, ...] = ()
    sidelobe_jy: float = 0.0
    without: WithoutAntennas | None = None
    views: Views | None = None
    level_views: Views | None = None
    rival_sigmas: float = np.inf
    assumption: str = ""
    mirror_share: float = 1.0
    coarse_parent_jy: float = 0.0


@dataclass(frozen=True, eq=False)
class OtherSky:
    """A shifted sky that fits as well, with its missing source at `direction`, and what rejects it."""

    direction: Real
    ground: Literal["model", "raw", "nothing"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Health:
    """How well a fit went. The defaults are those of a fit with nothing to report, and `caveats` reads it."""

    n_solutions: int
    n_unconverged: int = 0
    shares_fluxes: bool = False
    """Whether the solutions share the sky's fluxes, so that a bad one spoils the others."""
    converged: bool = True
    has_free_amplitudes: bool = False
    antenna_snr: float = np.inf
    """Of one antenna in one solution."""
    chi2: float = 1.0
    """Over that of the noise."""
    uneven_chi2: float = 1.0
    """The mean χ² of the time steps and channels, over its median."""
    residual_share: float = 0.0
    """The residuals' amplitude over the sky's."""
    image_scatter: float = 1.0
    """Of the residuals' image, over what their noise explains."""
    unfitted_jy: float = 0.0
    """The highest peak that the search had no room for."""
    too_coarse: bool = False
    """Whether the first solve had shorter intervals."""
    coherence: float = 1.0
    """The amplitude of the sky in the data as they came, over that in the fit."""
    calibrator_share: float = 1.0
    """The calibrator's flux as calibrated over its fitted flux, or zero if the fit does not see it."""
    agreement: float = 1.0
    """How much of the model the data hold as they came, over what a solve against it finds."""
    model_scale: float | None = None
    """The fitted fluxes of the model's sources over the listed ones, if the data's own scale was kept."""
    data_scale: float = 1.0
    """The data's flux scale over the fit's."""
    n_lost: int = 0
    """The model's sources that have gone, if others were found in their stead."""
    ghost_of_the_model: Real | None = None
    """Its direction. The fit then had only the model's brightest source."""
    other_skies: tuple[OtherSky, ...] = ()
    used_share: float = 0.0
    """The share of the array's independent values that the sky's parameters have taken."""


@dataclass(frozen=True, eq=False)
class Steps:
    """For each time step: its stated weight, the share of that which the fit `distrusted`, the size of its
    residuals, and whether its own fit was `unconverged`.
    """

    weights: Real
    distrusted: Real
    residual_rms_jy: Real
    unconverged: Mask

    def distrusted_in(self, steps: Mask) -> float:
        return float(self.distrusted[steps] @ self.weights[steps] / (self.weights[steps].sum() or 1))


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """`rows` begin with the `n_listed` candidates. `ask` answers questions on them.

    The searched field reaches `half_width_rad` from the phase centre, and has `n_places` pixels. `floor` is
    the share by which the flux scale leaves every flux in doubt. `shapes` gives a row's components with their
    sizes and spectra, if those were fitted. `spectra` gives rows' dynamic spectra in some steps, and reports
    its progress. `images` makes those before and after the fit, once. `summary` says how the fit was made, as
    headings and their texts.
    """

    observation: Observation
    coverage: Coverage
    rows: list[Row]
    n_listed: int
    steps: Steps
    ask: Callable[[list[Question]], list[Answer]]
    health: Health
    half_width_rad: float
    n_places: float
    calibrator: Real
    calibrator_jy: float
    floor: float
    images: Callable[[], tuple[Image, Image]]
    gains: Gains
    spectra: Callable[[list[Row], Mask, Callable[[float], None]], list[Spectrum]]
    residuals: EachResidual
    shapes: Callable[[Row], Components]
    summary: dict[str, str] = field(default_factory=dict)

    @property
    def before(self) -> Image:
        return self.images()[0]

    @property
    def after(self) -> Image:
        return self.images()[1]

    @property
    def beam_rad(self) -> float:
        return self.coverage.focus.resolution_rad
