"""Break each rule and each guard of `verify` in turn, and see that a test fails.

    envs/run python tests/mutate.py [table] [guards]

A mutant lives only in a child process. No file is changed.
"""

import ast
import contextlib
import io
import multiprocessing
import sys
from copy import deepcopy
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import NamedTuple

import pytest

import antighost.jointfit.diagnostics  # noqa: F401  (loaded once, for all the children)

ROOT = Path(__file__).resolve().parents[1]
CODE, TESTS = ROOT / "workflow/lib/antighost/tools/verification", ROOT / "tests/tools/verification"
OPPOSITES = {ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt, ast.In: ast.NotIn}

# The file, a piece of it, what replaces that, and the tests that should notice.
GUARDS = [
    ("evidence/measure.py", " * self._unhidden(evidence)", "", "flares", "could_have_hidden"),
    ("evidence/measure.py", "if evidence.distrusted >", "if 0 >", "flares", "fit_has_failed"),
    ("evidence/measure.py", "if answer.level_views:", "if False:", "flares", "steady_errors"),
    ("fitting/whole/noise_choice.py", "Divided(amplitudes) if", "None if", "flares", "amplified"),
    (
        "evidence/measure.py",
        "if without is None or not without.names:",
        "if True:",
        "own_verdicts",
        "one_antenna",
    ),
    (
        "evidence/measure.py",
        "change.noise_jy * answer.scatter, self",
        "change.noise_jy, self",
        "own_verdicts",
        "scatter_around",
    ),
    ("evidence/wobble.py", "max(change.wander_jy, least", "max(0.0, least", "own_verdicts", "as_the_others"),
    ("evidence/wobble.py", "if len(as_far) > 1 and", "if False and", "own_verdicts", "scintillates"),
    (
        "evidence/measure.py",
        "1.0 if row.modelled else self._n_places(row)",
        "1.0",
        "doubts",
        "peaks_of_the_noise",
    ),
    (
        "evidence/measure.py",
        "places=row.trials or self._n_places(row),",
        "places=1.0,",
        "own_verdicts",
        "peaks_of_the_noise",
    ),
    ("evidence/measure.py", "elif claim.searched:", "elif False:", "own_verdicts", "for_one_step"),
    ("evidence/light_curves.py", "if chi2 > highest and", "if False and", "own_verdicts", "longer_event"),
    ("evidence/wobble.py", "min(doubt, _WORST_WOBBLE)", "0.0", "own_verdicts", "gains_towards_its_source"),
    ("evidence/light_curves.py", "thresholds.REMNANT * held_jy", "0.0", "own_verdicts", "clean_has_spread"),
    ("properties.py", "each.row.peak_doubt_rad", "0.0", "doubts", "error_of_its_position"),
    ("fitting/stepwise/exploration.py", "* bool(is_solved)", "* 0", "own_verdicts", "in_each_sub_band"),
    ("fitting/stepwise/exploration.py", "np.abs(each) <= depth_jy", "False", "own_verdicts", "clean_built"),
    (
        "fitting/route.py",
        "pair[1] < _FIELD_OF_SOURCES",
        "True",
        "own_verdicts",
        "deep_model_is_taken",
    ),
    ("fitting/whole/analysis.py", "(is_turned and not has_a_scale)", "False", "flares", "diverges"),
    ("judge.py", "rivalry * row.level_error_jy", "0.0", "flares", "do_not_cancel"),
    ("evidence/wobble.py", "thresholds.REMNANT * false_jy", "0.0", "own_verdicts", "false_source"),
    ("evidence/measure.py", "if np.isclose(clean_weight, weight):", "if True:", "own_verdicts", "glint"),
    ("fitting/whole/mirror.py", "    if others:", "    if False:", "flares", "two_flares"),
    ("fitting/whole/mirror.py", "least_sigmas(each.places[0])", "each.sigmas", "flares", "two_flares"),
    ("fitting/whole/mirror.py", "if by_scale:", "if False:", "flares", "jumps_for_both"),
    ("fitting/whole/flares.py", "return without", "return None", "flares", "stood_in"),
    ("fitting/whole/trials.py", "(sure | run)", "True", "flares", "another_pulse"),
    ("fitting/whole/flares.py", "> WORTH_CHI2 * usual", "> 0", "flares", "one_visibility"),
    ("fitting/curves.py", "left_jy * changes[:, None]", "left_jy * 0", "own_verdicts", "one_day"),
    ("fitting/stepwise/smearing.py", "bool(share < min(", "bool(share > min(", "own_verdicts", "smear"),
    (
        "fitting/whole/growth.py",
        "return local if local >",
        "return usual if local >",
        "own_verdicts",
        "scatter_around",
    ),
    (
        "fitting/whole/rows.py",
        "np.minimum(1.0, rich / plain)",
        "np.ones_like(rich)",
        "real_faults",
        "absorb_whole",
    ),
    ("fitting/whole/answers.py", "return pair.sigmas,", "return np.inf,", "flares", "cannot_choose"),
    ("fitting/whole/answers.py", 'return 0.0, ""', 'return np.inf, ""', "skies", "without_a_w_term"),
    ("fitting/whole/answers.py", "max(variance, nearby)", "0.0", "own_verdicts", "scatter_around"),
    ("fitting/whole/trials.py", "+ self.jump_sigmas**2", "", "flares", "whole_flux"),
    ("fitting/whole/flares.py", "if not steps.any():", "if True:", "flares", "no_row_hints"),
    (
        "output/findings.py",
        "            polynomials[:, 0],",
        "            10 * polynomials[:, 0],",
        "own_verdicts",
        "longer_event",
    ),
]


class Mutant(NamedTuple):
    name: str
    path: Path
    source: str
    tests: list[str]


def of_the_table():
    """Each rule removed and inverted, each comparison inverted, and each term of a condition removed."""
    path = CODE / "decide.py"
    tree = ast.parse(path.read_text())

    def mutant(number, name, change):
        copy = deepcopy(tree)
        change(list(ast.walk(copy))[number])
        tests = [str(TESTS / "test_decide.py"), "-k", "not manual"]
        return Mutant(name, path, ast.unparse(ast.fix_missing_locations(copy)), tests)

    def holds(text):
        return lambda rule: rule.args.__setitem__(
            2, ast.parse(text.format(ast.unparse(rule.args[2]))).body[0].value
        )

    end = next(each.lineno for each in tree.body if getattr(each, "name", "") == "reason_for")
    for i, node in enumerate(ast.walk(tree)):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Rule":
            yield mutant(i, f"remove: {node.args[0].value}", holds("lambda e: False"))
            yield mutant(i, f"invert: {node.args[0].value}", holds("lambda e: not ({})(e)"))
        elif isinstance(node, ast.Compare) and node.lineno < end:
            opposite = OPPOSITES[type(node.ops[0])]()
            yield mutant(
                i, f"invert {ast.unparse(node)}", lambda each, op=opposite: each.ops.__setitem__(0, op)
            )
        elif isinstance(node, ast.BoolOp) and node.lineno < end:
            for j, term in enumerate(node.values):
                name = f"remove {ast.unparse(term)} in line {node.lineno}"
                yield mutant(i, name, lambda each, j=j: each.values.__setitem__(j, each.values[j - 1]))


def of_the_guards():
    for file, old, new, tests, chosen in GUARDS:
        source = (CODE / file).read_text()
        if source.count(old) != 1:
            sys.exit(f"{file} has {old!r} {source.count(old)} times. Bring GUARDS up to date.")
        arguments = [str(TESTS / f"test_verify_{tests}.py"), "-k", chosen]
        yield Mutant(
            f"{file}: {old.strip()} -> {new.strip()}", CODE / file, source.replace(old, new), arguments
        )


def _run(mutant):
    get_code = SourceFileLoader.get_code

    def mutated(loader, name):
        return (
            compile(mutant.source, loader.path, "exec")
            if Path(loader.path) == mutant.path
            else get_code(loader, name)
        )

    SourceFileLoader.get_code = mutated
    with contextlib.redirect_stdout(io.StringIO()):
        sys.exit(int(pytest.main(["-x", "-p", "no:cacheprovider", *mutant.tests])))


def is_caught(mutant):
    child = multiprocessing.get_context("fork").Process(target=_run, args=(mutant,))
    child.start()
    child.join()
    return child.exitcode == pytest.ExitCode.TESTS_FAILED


def main(kinds):
    mutants = [each for kind in kinds for each in {"table": of_the_table, "guards": of_the_guards}[kind]()]
    for tests in {tuple(each.tests) for each in mutants}:
        if is_caught(Mutant("", Path(), "", list(tests))):
            sys.exit(f"These tests fail without any mutant: {' '.join(tests)}")
    survivors = [each.name for each in mutants if not is_caught(each)]
    print(f"{len(mutants) - len(survivors)} of {len(mutants)} mutants were caught.")
    sys.exit("\n".join(f"Survived: {name}" for name in survivors) or 0)


if __name__ == "__main__":
    main(sys.argv[1:] or ["table", "guards"])
