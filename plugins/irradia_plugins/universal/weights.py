"""The pretrained weights as one artifact, which states its stations, its inputs, its known errors and its hash.

The file is a NumPy archive of plain arrays. It holds the ensembles "hours", "minutes" and "satellite", the names of
each one's inputs, a card in JSON, and the SHA-256 of all that.
experiments/pretrain.py writes it, and docs/universal.md describes the one that ships.
"""

import hashlib
import io
import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from irradia import IrradiaError, Message, Site
from irradia_plugins.shared.stored import check_format
from irradia_plugins.universal.ensemble import Ensemble
from irradia_plugins.universal.inputs import sky_input_names

FORMAT = 2
SHIPPED = Path(__file__).with_name("weights.npz")
HOURS, MINUTES, SATELLITE = "hours", "minutes", "satellite"


@dataclass(frozen=True)
class KnownErrors:
    """The errors at stations that were left out of training, in one way of using the model."""

    step_minutes: float
    estimated_minutes: float  # shorter than the step where estimates were averaged
    satellite: bool
    calibration: dict[str, Any]  # as the separation task stores it


@dataclass(frozen=True)
class Weights:
    ensembles: Mapping[str, Ensemble]
    stations: Mapping[str, Site] = field(default_factory=dict)
    known_errors: tuple[KnownErrors, ...] = ()

    def errors_for(self, step_minutes: float, estimated_minutes: float, satellite: bool) -> dict[str, Any] | None:
        """The known errors of the most similar use, or None if there are none."""

        def distance(known: KnownErrors) -> tuple[bool, float]:
            ratios = (known.step_minutes / step_minutes, known.estimated_minutes / estimated_minutes)
            return known.satellite != satellite, sum(abs(math.log(ratio)) for ratio in ratios)

        return min(self.known_errors, key=distance).calibration if self.known_errors else None

    def arrays(self) -> dict[str, np.ndarray]:
        """The content of the file."""
        card = {
            "stations": {name: asdict(site) for name, site in self.stations.items()},
            "known_errors": [asdict(known) for known in self.known_errors],
        }
        arrays = {"format": np.array(FORMAT), "card": np.frombuffer(json.dumps(card).encode(), np.uint8)}
        for name, ensemble in self.ensembles.items():
            arrays |= ensemble.arrays(name)
        return arrays | {"sha256": np.array(_digest(arrays))}

    @property
    def sha256(self) -> str:
        """The hash of the content, which does not depend on how the file was compressed."""
        return str(self.arrays()["sha256"])

    def save(self, path: Path) -> None:
        np.savez_compressed(path, allow_pickle=False, **self.arrays())

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "Weights":
        """Raises ValueError or KeyError if they are not whole."""
        arrays = upgrade(arrays)
        if arrays["sha256"] != _digest({name: value for name, value in arrays.items() if name != "sha256"}):
            raise ValueError("they do not match their hash")
        card = json.loads(arrays["card"].tobytes())
        stations = {name: Site(**site) for name, site in card["stations"].items()}
        return cls(_ensembles(arrays), stations, tuple(KnownErrors(**known) for known in card["known_errors"]))


def upgrade(arrays: Mapping[str, np.ndarray]) -> Mapping[str, np.ndarray]:
    """A file's content in the present format. Format 1 had "hours" and "minutes" alone, and no names, card or hash."""
    check_format("weights", stored := int(arrays["format"]), FORMAT)
    if stored == 1:
        named = {**arrays, f"{HOURS}.names": sky_input_names(), f"{MINUTES}.names": sky_input_names()}
        return Weights(_ensembles(named)).arrays()
    return arrays


def load(path: str | Path | None = None) -> Weights:
    """The weights in a file; by default those that ship."""
    try:
        return _parsed(Path(path or SHIPPED).read_bytes())
    except IrradiaError:
        raise
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        why = "there is no such file" if isinstance(error, FileNotFoundError) else "it is damaged, or holds no weights"
        cause = f"The pretrained weights {path or SHIPPED} cannot be read: {why}."
        raise IrradiaError(Message("bad-weights", cause, file=str(path or SHIPPED), detail=str(error))) from error


@lru_cache(maxsize=4)
def _parsed(content: bytes) -> Weights:
    """Kept by content, so that a file that was replaced is read anew."""
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        return Weights.from_arrays(dict(arrays))


def _ensembles(arrays: Mapping[str, np.ndarray]) -> dict[str, Ensemble]:
    present = [name for name in (HOURS, MINUTES, SATELLITE) if f"{name}.weights" in arrays]
    return {name: Ensemble.from_arrays(arrays, name) for name in present}


def _digest(arrays: Mapping[str, np.ndarray]) -> str:
    digest = hashlib.sha256()
    for name, value in sorted(arrays.items()):
        digest.update(f"{name} {value.dtype.str} {value.shape}".encode() + value.tobytes())
    return digest.hexdigest()
