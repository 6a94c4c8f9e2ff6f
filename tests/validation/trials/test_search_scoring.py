import pandas as pd
import pytest

from antighost.validation.trials.searches.scoring import search_table


def test_every_outcome_is_counted_and_a_failed_run_is_no_success():
    rows = [
        ("false peak", "ghost", "direction", 0, 0, 1),
        ("false peak", "absent", "noise", 0, 0, 1),
        ("false peak", "ambiguous", "", 0, 0, 1),
        ("false peak", "real", "", 0, 9, 1),
        ("false peak", "failed", "", 0, 0, 1),
        ("change", "real", "", 10, 12, 1),
        ("change", "ghost", "direction", 10, 0, 1),
        ("added", "real", "", 0, 7, 1),
    ]
    columns = ["kind", "verdict", "cause", "flux_jy", "change_jy", "change_sigma_jy"]
    total = search_table(pd.DataFrame(rows, columns=columns).assign(case="search-pointing")).iloc[-1]
    false = ["false_peaks", "rejected", "with_the_faults_cause", "false_ambiguous", "false_real"]
    assert total[false].tolist() == [5, 2, 1, 1, 1]
    assert total[["changes", "kept", "changes_rejected", "added"]].tolist() == [2, 1, 1, 1]
    assert total.rms_sigmas == pytest.approx(2)
