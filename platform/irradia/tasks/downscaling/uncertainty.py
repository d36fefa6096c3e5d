"""What a synthetic series adds to its means, and whether it could keep them. Its totals are those that were given."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from irradia.errors import counted
from irradia.features.sub_steps import COMPONENTS, SubSteps
from irradia.messages import Message, Remedy
from irradia.record import Record
from irradia.resource.calibration import Calibration
from irradia.resource.clipping import CLIPPING_LEVEL, on_usual_plane, usual_plane
from irradia.tasks.base import Extras, HeldOut
from irradia.tasks.parts import Uncertainty
from irradia.tasks.summary import Summary

_KEPT = 1.0  # W/m2; a mean that moves less is kept
_NOTABLE_LOSS = 0.005  # of the total; a sound record's offsets at night and sunrise are less
_INSPECT = Remedy("Check the clock and the sensors with {}.", command=("inspect", "FILE"))


class DownscalingCalibration(Calibration):
    output_minutes: float | None = None  # the step that the model was fitted to make; None if it makes any


class DownscalingUncertainty(Uncertainty[DownscalingCalibration]):
    calibration_type = DownscalingCalibration

    def calibrate(self, held_out: HeldOut, measured: pd.DataFrame, flexibility: str) -> DownscalingCalibration:
        return DownscalingCalibration(output_minutes=measured["output_minutes"].iloc[0])

    def row_counts(
        self, outputs: pd.DataFrame, frame: pd.DataFrame, calibration: DownscalingCalibration
    ) -> dict[str, float]:
        counts: dict[str, float] = {}
        made = {name: outputs.filter(regex=f"^{name} ").to_numpy() for name in COMPONENTS}
        for name, values in made.items():
            given = frame[f"{name}_mean"].to_numpy()
            moved = np.abs(values.mean(axis=1) - given)
            counts |= {name: np.nansum(given), f"{name} moved": np.nansum(moved), f"{name} rows": (moved > _KEPT).sum()}
        counts["impossible"] = (np.isnan(made["ghi"][:, 0]) & np.isfinite(frame["ghi_mean"].to_numpy())).sum()
        if (lit := frame["ghi_mean"].to_numpy() > 0).any():
            poa = on_usual_plane(SubSteps(frame[lit]), made["ghi"][lit], made["dni"][lit])
            counts |= {"poa": np.nansum(poa), "clipped": np.nansum(np.maximum(poa - CLIPPING_LEVEL, 0))}
        return counts

    def summarise(
        self,
        record: Record,
        sums: pd.DataFrame,
        counts: Mapping[str, float],
        calibration: DownscalingCalibration,
        extras: Extras,
    ) -> Summary:
        clipped = float(100 * counts["clipped"] / counts["poa"]) if counts.get("poa") else None
        summary = Summary({"seed": record.seed, "clipped_percent": clipped})
        summary.sentences.append(
            f"The rows are synthetic: realistic, but not what happened. They were drawn with the seed {record.seed}."
        )
        if clipped is not None:
            summary.sentences.append(
                f"On a plane {usual_plane(record.place)}, {clipped:.1f}% of their energy lies above "
                f"{CLIPPING_LEVEL} W/m2, where inverters commonly clip."
            )
        summary.sentences += [message.cause for message, share in _cut_means(counts) if share <= _NOTABLE_LOSS]
        return summary

    def of_data(self, counts: Mapping[str, float]) -> list[Message]:
        rows = int(counts["impossible"])
        cause = f"In {counted(rows, 'given row')}, GHI is more than any sky gives. Nothing is made of them."
        impossible = [Message("impossible-means", cause, _INSPECT, rows=rows)] if rows else []
        return impossible + [message for message, share in _cut_means(counts) if share > _NOTABLE_LOSS]


def _cut_means(counts: Mapping[str, float]) -> Iterator[tuple[Message, float]]:
    """For each component whose means could not all be kept: that, and the share of its total that is lost."""
    for name in COMPONENTS:
        if rows := int(counts[f"{name} rows"]):
            share = counts[f"{name} moved"] / counts[name]
            cause = (
                f"In {counted(rows, 'given row')}, the mean {name.upper()} is more than the sun"
                f"{' and GHI allow' if name == 'dni' else ' allows'}. It is cut to what is possible, "
                f"which takes {share:.2%} off its total."
            )
            yield Message("means-not-kept", cause, _INSPECT, column=name, rows=rows), share
