"""UVFITS, UVH5 and MIRIAD, which pyuvdata turns into Measurement Sets in a scratch folder."""

import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from antighost.errors import InputError, InputWarning
from antighost.formats.set_kinds import other_format

_READABLE = ("UVFITS", "UVH5", "MIRIAD")


@contextmanager
def _offline_and_quiet() -> Iterator[None]:
    """pyuvdata would download astropy's list of sites, though each file says where its antennas are."""
    from astropy.coordinates import EarthLocation
    from astropy.utils import data, iers

    with (
        patch.object(EarthLocation, "get_site_names", list),
        data.conf.set_temp("allow_internet", False),
        iers.conf.set_temp("auto_download", False),
        iers.conf.set_temp("iers_degraded_accuracy", "ignore"),
        warnings.catch_warnings(action="ignore"),
    ):
        yield


def _convert(path: Path, kind: str, converter: str, target: Path) -> None:
    """Data that were never phased are phased to the zenith of their first time step."""
    with _offline_and_quiet():
        try:
            from pyuvdata import UVData
        except ImportError:
            raise InputError(
                f"{path}: is {kind}, which needs pyuvdata. Run `pip install 'antighost[uvdata]'`, or "
                f"convert it with {converter}."
            ) from None
        data = None
        try:
            data = UVData.from_file(str(path), file_type=kind.lower(), run_check=False)
            data.write_ms(str(target), force_phase=True, run_check=False)
        except MemoryError:
            raise
        except Exception as error:
            reason = str(error).strip().split("\n")[0][:200] or type(error).__name__
            if data is not None and isinstance(error, OSError | RuntimeError):
                advice = f"Check that {tempfile.gettempdir()} has room for it, or set TMPDIR"
                raise InputError(
                    f"{path}: could not be copied as a Measurement Set ({reason}). {advice}."
                ) from None
            advice = f"Copy it again, or convert it with {converter}"
            raise InputError(f"{path}: pyuvdata cannot read this {kind} ({reason}). {advice}.") from None
    if (path / "gains").is_file():
        message = f"{path}: has a table of gains, which is not applied. Apply it with uvaver first."
        warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def _speaking_of(originals: dict[Path, Path]) -> Iterator[None]:
    """Errors and warnings name the user's files, and not their copies."""

    def renamed(message: object) -> str:
        text = str(message)
        for copy, original in originals.items():
            text = text.replace(str(copy), str(original))
        return text

    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield
    except InputError as error:
        raise InputError(renamed(error)) from None
    finally:
        for each in caught:
            warnings.warn(renamed(each.message), each.category, stacklevel=2)


@contextmanager
def as_measurement_sets(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Any path of another kind is given back as it is."""
    kinds = {path: kind for path in paths if (kind := other_format(path)) and kind[0] in _READABLE}
    if not kinds:
        yield list(paths)
        return
    with tempfile.TemporaryDirectory(prefix="antighost-") as scratch:
        copies = {path: Path(scratch, f"{i}.ms") for i, path in enumerate(kinds)}
        for path, kind in kinds.items():
            _convert(path, *kind, copies[path])
        with _speaking_of({copy: path for path, copy in copies.items()}):
            yield [copies.get(path, path) for path in paths]
