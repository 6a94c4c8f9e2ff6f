"""The arguments of CASA's `gaincal`, and those of `applycal` that change the ghosts."""

import difflib
import math
import re
from collections.abc import Mapping
from typing import Any

from antighost.errors import InputError
from antighost.formats.solvers.common import Keys, Resolution, not_modelled, remark

_WHERE = "casa"
_DEFAULTS: dict[str, Any] = {
    "calmode": "ap",
    "gaintype": "G",
    "solint": "inf",
    "combine": "",
    "uvrange": "",
    "solnorm": False,
    "normtype": "mean",
    "calwt": True,
    "interp": "linear",
}
_REFUSED = dict.fromkeys(["antenna", "scan", "timerange", "msselect"], "a solve on a part of the data") | {
    "spw": "a solve on a part of the band (for one window, set observation.spectral_window)",
    "solmode": "robust solves",
}
_HARMLESS = (
    "vis caltable field intent selectdata observation preavg refant refantmode minblperant minsnr smodel "
    "rmsthresh corrdepflags append splinetime npointaver phasewrap docallib callib gaintable gainfield "
    "spwmap parang applymode flagbackup"
)
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0}
_LENGTHS = {"m": ("m", 1.0), "km": ("m", 1e3)} | {
    prefix + name: ("lambda", scale)
    for name in ("lambda", "l")
    for prefix, scale in (("", 1.0), ("k", 1e3), ("m", 1e6))
}


def _last(value: Any) -> Any:
    """`applycal` takes a list with an entry for each table, of which the new one comes last."""
    return (value[-1] if value else "") if isinstance(value, list) else value


def _word(value: Any) -> str:
    return "".join(str(value).split()).lower()


def _flag(given: Mapping[str, Any], key: str) -> bool:
    word = _word(_last(given[key]))
    if word not in ("true", "false", "t", "f", "1", "0"):
        raise InputError(f"{_WHERE}: {key} needs true or false, and is {given[key]!r:.40}.")
    return word in ("true", "t", "1")


def _interval(solint: Any) -> Keys:
    word = _word(solint)
    if word in ("inf", "int"):
        return {"interval_s": "all"} if word == "inf" else {"interval_times": 1}
    found = re.fullmatch(_NUMBER + "([a-z]*)", word)
    if not found or found[2] not in _SECONDS or not math.isfinite(float(found[1])):
        raise InputError(
            f"{_WHERE}: solint {solint!r:.40} is not understood. Use int, inf, or a time such as 60s."
        )
    seconds = float(found[1]) * _SECONDS[found[2]]
    return {"interval_s": seconds} if seconds > 0 else _interval("int" if seconds == 0 else "inf")


def _baselines(uvrange: Any) -> Keys:
    length, word = _NUMBER + "([a-z]*)", _word(uvrange)
    if not word:
        return {}
    if found := re.fullmatch(f"([<>])=?{length}", word):
        ends = [("min" if found[1] == ">" else "max", found[2], found[3] or "m")]
    elif found := re.fullmatch(f"{length}~{length}", word):
        ends = [
            ("min", found[1], found[2] or found[4] or "m"),
            ("max", found[3], found[4] or found[2] or "m"),
        ]
    if not found or any(unit not in _LENGTHS for *_, unit in ends):
        raise InputError(
            f"{_WHERE}: uvrange {uvrange!r:.40} is not understood. Give one range, such as >200m or "
            "1~50klambda."
        )
    return {
        f"{end}_baseline_{_LENGTHS[unit][0]}": float(value) * _LENGTHS[unit][1] for end, value, unit in ends
    }


def _is_whole_band(spw: Any, data: Resolution) -> bool:
    windows, _, channels = _word(spw).partition(":")
    last = data.n_windows - 1
    every_window = windows in ("*", f"0~{last}", ",".join(map(str, range(last + 1))))
    every_channel = channels in ("", "*", f"0~{data.n_channels // data.n_windows - 1}")
    return (every_window or (windows.isdigit() and not last)) and every_channel


def _interpolation(given: Mapping[str, Any]) -> str:
    """`gaincal` has an `interp` too, with an entry for each of its earlier tables. One more is ours."""
    entries, earlier = (
        value if isinstance(value, list) else [value]
        for value in (given["interp"], given.get("gaintable", ""))
    )
    interpolation = _word(entries[-1]).split(",")[0].removesuffix("pd") or "linear"
    if len(entries) <= len(list(filter(None, earlier))) and interpolation != "linear":
        remark(
            _WHERE,
            "interp is taken as gaincal's own, for the tables in gaintable, so the new gains are "
            "interpolated linearly. To change that, add one more entry to interp",
        )
        return "linear"
    if interpolation not in ("linear", "nearest"):
        raise not_modelled(
            _WHERE, f"interp={given['interp']!r:.40}", "interpolation other than linear or nearest"
        )
    return interpolation


def read_solve(arguments: Mapping[str, Any], data: Resolution) -> Keys:
    """A solution spans a whole spectral window, and ends with its scan, unless `combine` says otherwise."""
    known = [*_DEFAULTS, *_REFUSED, *_HARMLESS.split()]
    for key, value in arguments.items():
        if key not in known:
            close = difflib.get_close_matches(str(key).lower(), known, n=1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise InputError(f"{_WHERE}: {key} is not an argument of gaincal.{hint}")
        chooses = value not in (None, "", "*", []) and not (key == "spw" and _is_whole_band(value, data))
        if key in _REFUSED and chooses:
            raise not_modelled(_WHERE, f"{key}={value!r:.40}", _REFUSED[key])
    given = _DEFAULTS | {key: value for key, value in arguments.items() if value not in (None, [])}
    if _word(given["gaintype"]) not in ("g", "t"):
        raise not_modelled(_WHERE, f"gaintype={given['gaintype']!r:.40}", "delays or splines")
    calmode, combine = _word(given["calmode"]), set(re.findall(r"\w+", str(given["combine"]).lower()))
    if calmode not in ("p", "ap"):
        raise not_modelled(_WHERE, f"calmode={given['calmode']!r:.40}", "a solve other than p or ap")
    if combine - {"scan", "spw", "obs", "corr"}:
        raise not_modelled(
            _WHERE, f"combine={given['combine']!r:.40}", "combining anything but scan, spw and obs"
        )
    normalise = _flag(given, "solnorm") and calmode == "ap"
    if normalise and _word(given["normtype"]) != "mean":
        raise not_modelled(
            _WHERE, f"normtype={given['normtype']!r:.40}", "normalising by anything but the mean"
        )
    return {
        **({"mode": "phase-only", "objective": "casa"} if calmode == "p" else {"mode": "full-complex"}),
        **_interval(given["solint"]),
        "split_at_scans": "scan" not in combine,
        "interval_mhz": "all" if "spw" in combine else "window",
        **_baselines(given["uvrange"]),
        "interpolation": _interpolation(given),
        "normalise": normalise,
        "update_weights": _flag(given, "calwt"),
    }
