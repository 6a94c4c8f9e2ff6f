"""What the readers of packages' settings share."""

import warnings
from dataclasses import dataclass
from typing import Any

from antighost.errors import InputError, InputWarning

Keys = dict[str, Any]


@dataclass(frozen=True)
class Resolution:
    """Of the data that a package counts its intervals in."""

    integration_s: float
    channel_mhz: float
    n_channels: int
    n_windows: int = 1


def not_modelled(where: object, setting: str, what: str) -> InputError:
    return InputError(
        f"{where}: {setting}: antighost does not simulate {what}. If a simpler solve is near enough, "
        "describe that with the keys of `calibration`."
    )


def remark(where: object, message: str) -> None:
    warnings.warn(f"{where}: {message}.", InputWarning, stacklevel=3)
