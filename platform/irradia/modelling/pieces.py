"""A long record worked in pieces, so that the memory needed does not grow with its length."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from irradia.extension.catalogue import Catalogue
from irradia.features.store import Features, feature_table, take_over
from irradia.record import DAY, Record, epoch_seconds, utc_index
from irradia.sun.position import DAY_SECONDS, solar_clock

PIECE_ROWS = 50_000  # about 30 MB of features for the largest model
_PIECES_A_STRETCH = 5
_NEAR = timedelta(days=2)


def reach_of(names: Sequence[str], catalogue: Catalogue) -> timedelta:
    """How far these features look to either side of a row."""
    return max((catalogue.features[name].reach for name in names if name in catalogue.features), default=timedelta(0))


def pieces_of(record: Record, piece_rows: int) -> list[slice]:
    """Runs of about so many rows. Each ends with a solar day, since some models look at the whole of one."""
    length = len(record.table)
    cuts = np.arange(piece_rows, length, piece_rows)
    if len(cuts) and not record.is_daily:
        times = record.table.index
        middles = epoch_seconds(times[cuts]) + record.step.total_seconds() / 2
        since_midnight = (solar_clock(middles, record.place.longitude)[1] / (2 * np.pi) + 0.5) * DAY_SECONDS
        cuts = times.searchsorted(utc_index(middles - since_midnight) - record.step / 2)
    return [slice(first, end) for first, end in pairwise(sorted({0, *cuts.tolist(), length}))]


def feature_pieces(
    record: Record,
    names: Sequence[str],
    catalogue: Catalogue,
    features_of: Callable[[Record], Features],
    pieces: list[slice],
    wanted: np.ndarray,
) -> Iterator[pd.DataFrame]:
    """The features of the `wanted` rows of each piece. They are computed as if the record had no others.

    Those that look weeks ahead are computed for a stretch of several pieces, with wide margins. Each piece takes
    over what its stretch has computed on the way, and adds the rest within narrow margins.
    """
    if len(pieces) == 1:
        yield feature_table(features_of(record), names, slice(None))
        return
    near = [name for name in names if _is_near(name, catalogue)]
    far = [name for name in names if name not in near]
    for first in range(0, len(pieces), _PIECES_A_STRETCH):
        several = pieces[first : first + _PIECES_A_STRETCH]
        wide = _with_margins(record, slice(several[0].start, several[-1].stop), reach_of(names, catalogue))
        places = wide.start + np.flatnonzero(wanted[wide])
        stretch = record.rows(places)
        of_stretch = features_of(stretch)
        feature_table(of_stretch, far, slice(0))
        for rows in several:
            around = _with_margins(record, rows, reach_of(near, catalogue))
            narrow = slice(*places.searchsorted([around.start, around.stop]))
            features = features_of(stretch.rows(narrow))
            take_over(features, of_stretch, narrow)
            # A mask makes copies, which let go of the stretch.
            yield feature_table(features, names, (places[narrow] >= rows.start) & (places[narrow] < rows.stop))
        del features, of_stretch  # or they would lie beside the next stretch's


def _with_margins(record: Record, rows: slice, reach: timedelta) -> slice:
    times, margin = record.table.index, reach + DAY
    return slice(*times.searchsorted([times[rows.start] - margin, times[rows.stop - 1] + margin]))


def is_ours(name: str, catalogue: Catalogue) -> bool:
    return name in catalogue.features and catalogue.features.plugin_of(name).package == "irradia"


def _is_near(name: str, catalogue: Catalogue) -> bool:
    """Other plugins' features keep the widest margin, in case they look further than they declare."""
    return is_ours(name, catalogue) and catalogue.features[name].reach <= _NEAR


def gathered(pieces: Iterable[pd.DataFrame], index: pd.Index) -> pd.DataFrame:
    """The pieces of a table, written straight into place: joining them at the end would need twice the memory."""
    plain: dict[str, np.ndarray] = {}
    others: dict[str, list[pd.Series]] = {}
    rows = slice(0)
    for piece in pieces:
        rows = slice(rows.stop, rows.stop + len(piece))
        for name, values in piece.items() if len(piece) < len(index) else ():
            if not isinstance(values.dtype, np.dtype):
                others.setdefault(name, []).append(values)
                continue
            if name not in plain:
                plain[name] = np.empty(len(index), values.dtype)
            plain[name][rows] = values.to_numpy()
    if len(piece) == len(index):
        return piece
    columns = plain | {name: pd.concat(parts).array for name, parts in others.items()}
    return pd.DataFrame({name: columns[name] for name in piece}, index, copy=False)
