"""The spectra of a short list, taken while its steps are fitted, so that the set is read only once."""

import numpy as np

from antighost.jointfit.stepwise.state import State
from antighost.jointfit.stepwise.step import Step
from antighost.tools.verification.inputs.field import ModelledField
from antighost.tools.verification.inputs.steps import Raw, StepSource
from antighost.tools.verification.judge.verdicts import Judged
from antighost.tools.verification.output.removers import removal_of
from antighost.tools.verification.output.spectra import Beams, Spectrum
from antighost.tools.verification.search.exploration import Explored

_MOST_PLACES = 64  # beyond which a second pass for the survivors alone costs less


class EarlySpectra:
    def __init__(self, source: StepSource, explored: Explored) -> None:
        self._explored, self._places = explored, np.unique(explored.of_rows).tolist()
        self._directions = explored.setup.places.directions[self._places]
        self._beams = Beams(source, self._directions)

    @classmethod
    def of(cls, field: ModelledField, explored: Explored) -> "EarlySpectra | None":
        """None if the steps are not read anew, or would not be fitted alike with their crossed hands."""
        source, count = field.sample.source, len(np.unique(explored.of_rows))
        suits = not field.sample.whole and source.reader.n_hands == 2 and 0 < count <= _MOST_PLACES
        return cls(source, explored) if suits else None

    def __call__(self, raw: Raw, step: Step, state: State | None) -> None:
        self._beams.add(raw, step, removal_of(state, self._explored, self._directions) if state else None)

    def of_rows(self, judged: list[Judged]) -> dict[int, Spectrum]:
        """By their number in the table."""
        places = {i: int(each.row.members[0]) for i, each in enumerate(judged)}
        return {
            i: self._beams.spectrum(self._places.index(k)) for i, k in places.items() if k in self._places
        }
