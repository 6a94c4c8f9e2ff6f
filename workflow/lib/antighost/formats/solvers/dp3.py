"""The solve in a DP3 parset: one `gaincal` step, or one `ddecal` step with one direction."""

import math
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from antighost.errors import InputError
from antighost.formats.numerals import is_number
from antighost.formats.solvers.common import Keys, Resolution, not_modelled, remark
from antighost.formats.solvers.parset import Parset, read_parset

_SOLVES = ("gaincal", "calibrate", "ddecal")
_AVERAGERS = ("averager", "average", "squash")
_RESHAPERS = (
    "stationadder",
    "stationadd",
    "bdaaverager",
    "bdaaverage",
    "upsample",
    "split",
    "explode",
)
_FLAGGERS = ("preflagger", "preflag", "uvwflagger", "uvwflag")
# On an unpolarised sky, a gain for each feed or a full Jones matrix finds what one gain would.
_MODES = dict.fromkeys(["scalarphase", "diagonalphase", "phaseonly"], "phase-only") | dict.fromkeys(
    ["scalar", "scalarcomplex", "scalarcomplexgain", "diagonal", "complexgain", "fulljones"], "full-complex"
)
_LIMITS = {
    "uvmmin": "min_baseline_m",
    "uvmmax": "max_baseline_m",
    "uvlambdamin": "min_baseline_lambda",
    "uvlambdamax": "max_baseline_lambda",
}
_OURS = _LIMITS | {"solint": "interval_s", "nchan": "interval_channels"}
_NO_LIMIT = 1e15
_COUNTS = r"antenna_averaging_factors|solutions_per_direction"
_REFUSED = {
    r"baseline|blrange": "a choice of baselines other than by uv distance",
    r"uv(m|lambda)range|[uvw](m|lambda)(min|max|range)": "limits other than a shortest and a longest uv",
    r"smoothnessconstraint": "solutions that are smoothed in frequency",
    r"(antenna|core)constraint": "stations that share a solution",
    _COUNTS: "intervals that vary",
    r"idg\.regions": "several directions",
    r"onlypredict": "a step that solves nothing",
}
_SELECTIONS = r"baseline|startchan|nchan|starttime|endtime|starttimeslot|ntimes"
_NOT_A_CHOICE = ("*", "*&", "*&*", "*&&", "*&&*", "nchan")
_HARMLESS = (
    r"type|caltype|mode|solint|nchan|parmdb|h5parm|sourcedb|sources|directions|usemodelcolumn|modelcolumn"
    r"|modeldatacolumns|reusemodel|keepmodel|apply.*|.*beam.*|usechannelfreq|elementmodel|max(approx)?iter"
    r"|(approx)?tolerance|propagate.*|detectstalling|stepsize|minblperant|minvisratio|timeslotsperparmupdate"
    r"|debuglevel|datause|flag.*|subtract|statfilename|.*solver.*|approx.*|smoothnessref.*|operation|storebuffer|count\..*"
)


def _kind(parset: Parset, step: str) -> str:
    return parset.values.get(f"{step}.type", step.rstrip("0123456789")).lower()


def _the_solve(parset: Parset) -> tuple[str, list[str], list[str]]:
    """The step that solves, those before it, and those after."""
    steps = parset.words("steps")
    solves = [step for step in steps if _kind(parset, step) in _SOLVES]
    if not solves:
        raise InputError(
            f"{parset.path}: `steps` has no gaincal or ddecal step. Name the parset of the solve."
        )
    if len(solves) > 1:
        raise not_modelled(parset.path, parset.quote("steps"), "several solves in a row")
    place = steps.index(solves[0])
    return solves[0], steps[:place], steps[place + 1 :]


def _averaging(parset: Parset, earlier: list[str], data: Resolution) -> tuple[int, int]:
    """The time steps and channels that earlier steps merge into one."""
    times = channels = 1
    for name in earlier:
        step, kind = parset.under(name), _kind(parset, name)
        if kind in _RESHAPERS:
            raise not_modelled(parset.path, f"step {name}", f"what a {kind} step does to the data")
        if kind in _FLAGGERS:
            remark(
                parset.path,
                f"what step {name} flags is not simulated, unless the Measurement Set has its flags",
            )
        if kind in _AVERAGERS:
            if step.is_set("freqresolution"):
                raise not_modelled(
                    parset.path, step.quote("freqresolution"), "averaging other than by freqstep"
                )
            seconds = step.number("timeresolution")
            times *= max(
                1,
                math.floor(seconds / data.integration_s / times + 0.5)
                if seconds
                else step.count("timestep", 1),
            )
            channels *= max(1, step.count("freqstep", 1))
    if times * channels > 1:
        remark(
            parset.path,
            f"it first averages {times} time steps and {channels} channels, so the scenario's observation is "
            "taken to be its input, from before that",
        )
    return times, channels


def _filtered_lengths(parset: Parset, earlier: list[str]) -> Keys:
    """The range of baselines that `filter` steps leave, if that is all that they choose."""
    shortest, longest = 0.0, _NO_LIMIT
    for name in (name for name in earlier if _kind(parset, name) == "filter"):
        step = parset.under(name)
        ends = step.words("blrange")
        others = [key for key in step.values.keys() - {"type", "blrange", "remove"} if step.is_set(key)]
        if others or len(ends) != 2 or not all(map(is_number, ends)):
            raise not_modelled(parset.path, f"step {name}", "what a filter step does, but for one blrange")
        shortest, longest = max(shortest, float(ends[0])), min(longest, float(ends[1]))
        remark(
            parset.path,
            f"{step.quote('blrange')} limits whole lengths, and is taken as a limit on projected ones in the "
            "solve. For the image, set imaging.min_uvw_m and max_uvw_m",
        )
    return {"min_baseline_m": shortest, "max_baseline_m": longest}


def _updates_weights(parset: Parset, solve: Parset, later: list[str]) -> bool:
    """Whether a later step applies this solve's gains to the weights."""
    table = solve.values.get("parmdb") or solve.values.get("h5parm")
    return any(
        step.is_set(key)
        for step in (parset.under(name) for name in later if _kind(parset, name) in ("applycal", "correct"))
        for key in step.values
        if key.split(".")[-1] == "updateweights" and table in (None, step.values.get("parmdb", table))
    )


def _check_keys(parset: Parset, step: Parset) -> None:
    def chooses(keys: Parset, key: str) -> bool:
        once_each = re.fullmatch(_COUNTS, key) and set(keys.words(key)) == {"1"}
        return keys.is_set(key) and keys.values[key] not in _NOT_A_CHOICE and not once_each

    msin = parset.under("msin")
    for key in msin.values:
        if re.fullmatch(_SELECTIONS, key) and chooses(msin, key):
            raise not_modelled(parset.path, msin.quote(key), "a part of a Measurement Set")
    if "band" in msin.values:
        remark(parset.path, f"{msin.quote('band')} is not read: set observation.spectral_window to match")
    for key in step.values:
        what = next((what for pattern, what in _REFUSED.items() if re.fullmatch(pattern, key)), None)
        if what and chooses(step, key):
            raise not_modelled(parset.path, step.quote(key), what)
        if not what and key not in _LIMITS and not re.fullmatch(_HARMLESS, key):
            remark(parset.path, f"{step.quote(key)} is not a key that antighost knows, and is ignored")
    if step.is_set("sources"):
        remark(parset.path, f"{step.quote('sources')} is not read: the scenario's model must hold just those")


def _require_one_direction(parset: Parset, step: Parset) -> None:
    groups = re.findall(r"\[([^\[\]]*\w[^\[\]]*)\]", step.values.get("directions", "").strip()[1:-1])
    predicted = len(groups or step.words("directions"))
    if step.is_set("sourcedb") and not predicted:
        raise InputError(
            f"{step.path}: without {step.prefix}directions, ddecal solves towards every patch, and "
            "antighost does not simulate several directions. If there is one patch, name it: "
            "directions=[[patch]]."
        )
    reused = step.words("reusemodel")
    # A pattern takes every direction of a step, and only a plain `predict` is sure to have one.
    many = any(re.search(r"[*?]", name) and _kind(parset, name.split(".")[0]) != "predict" for name in reused)
    if many or predicted + len(step.words("modeldatacolumns")) + len(reused) > 1:
        raise not_modelled(step.path, f"step {step.prefix[:-1]}", "several directions")


def predicts_without_beam(path: Path) -> bool:
    """Whether the solve takes a catalogue's fluxes as they stand."""
    parset = read_parset(path)
    step = parset.under(_the_solve(parset)[0])
    return step.is_set("sourcedb") and not step.is_set("usemodelcolumn") and not step.is_set("usebeammodel")


def read_solve(path: Path, data: Resolution, overridden: Collection[str] = ()) -> Keys:
    """DP3 counts time slots across scans and gaps, so its interval is given in seconds.

    The parset may leave blank the values of our `overridden` keys.
    """
    parset = read_parset(path)
    name, earlier, later = _the_solve(parset)
    step, is_ddecal = parset.under(name), _kind(parset, name) == "ddecal"
    filled = {key: value for key, value in step.values.items() if value or _OURS.get(key) not in overridden}
    step = replace(step, values=filled)
    key = "mode" if is_ddecal else "caltype"
    if not is_ddecal and key not in step.values:
        raise InputError(f"{path}: {name}.caltype is missing, and DP3 has no default for it. Add it.")
    mode = _MODES.get(step.values.get(key, "diagonal").lower())
    if mode is None:
        raise not_modelled(path, step.quote(key), "a solve for anything but phases or complex gains")
    if is_ddecal:
        _require_one_direction(parset, step)
    _check_keys(parset, step)

    times, channels = _averaging(parset, earlier, data)
    times, channels = times * step.count("solint", 1), channels * step.count("nchan", int(is_ddecal))
    keys: Keys = {"mode": mode, "interval_s": times * data.integration_s or "all", "split_at_scans": False}
    if is_ddecal and channels and data.n_channels % channels:  # it widens its blocks, and leaves no short one
        keys["interval_mhz"] = data.channel_mhz * data.n_channels / max(1, data.n_channels // channels)
    else:
        keys["interval_channels"] = channels
    if _updates_weights(parset, step, later):
        keys["update_weights"] = True
    limits, filtered = (
        {ours: step.number(key) for key, ours in _LIMITS.items()},
        _filtered_lengths(parset, earlier),
    )
    limits["min_baseline_m"] = max(limits["min_baseline_m"], filtered["min_baseline_m"])
    limits["max_baseline_m"] = min(limits["max_baseline_m"] or _NO_LIMIT, filtered["max_baseline_m"])
    return keys | {key: limit for key, limit in limits.items() if 0 < limit < _NO_LIMIT}
