"""The winner's error on measurements that it never saw, beside the baseline's.

    python experiments/accuracy.py DATA PROTOCOL... [--role check]

Part of the target is blanked, `irradia.compare` chooses a winner on the rest, and `irradia.predict` is scored
on the blanked rows that pass quality control.

    none      hourly; no DNI at all, and the model is `universal`
    campaign  hourly; 90 days are kept, from four starts
    full      hourly; every third fortnight is blanked
    minute    the same on 1-minute data
    daily     daily radiation; every third year is blanked
"""

import argparse
import tempfile
import uuid
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from stations import read_stations

import irradia
from irradia.evaluation.dataset import prepare
from irradia.evaluation.protocol import Protocol
from irradia.extension.catalogue import installed

KINDS = {"none": "hourly", "campaign": "hourly", "full": "hourly", "minute": "minute", "daily": "daily"}


def kept_days(protocol: str, times: pd.DatetimeIndex, day: np.ndarray) -> Iterator[np.ndarray]:
    if protocol == "campaign":
        yield from (day // 90 == season for season in range(4))
    else:
        yield {"none": day < -np.inf, "daily": times.year % 3 != 0}.get(protocol, day // 14 % 3 != 2)


def cases(protocol: str, record: irradia.Record, workspace: str) -> Iterator[dict]:
    task, target = ("daily", "ghi_daily") if protocol == "daily" else ("separation", "dni")
    dataset = prepare("", record, Protocol.of(task, None, "days", "checked", 0), [], installed())
    times, good = record.table.index, record.table.index.isin(dataset.frame.index[dataset.scored])
    local_days = (times + pd.Timedelta(hours=record.place.longitude / 15)).floor("D")
    targets = [name for name in ("dni", "dhi", "ghi_daily") if name in record.table]
    inputs, truth = replace(record, table=record.table.drop(columns=targets)), record.column(target).clip(0)
    for kept in kept_days(protocol, times, (local_days - local_days[good][0]).days.to_numpy()):
        if protocol == "campaign" and (kept & good).sum() < 400:
            continue
        visible = replace(
            record, table=record.table.assign(**{name: record.table[name].where(kept) for name in targets})
        )

        def fitted(models: str | None, visible: irradia.Record = visible) -> irradia.Comparison:
            return irradia.compare(visible, task=task, models=models, name=uuid.uuid4().hex, workspace=workspace)

        entry = fitted(None).registered if kept.any() else None
        names = (
            entry.name if entry else "universal",
            fitted("angstrom-fitted").registered.name if task == "daily" else "dirint",
        )
        made, baseline = (irradia.predict(name, inputs, workspace=workspace) for name in names)
        ours, theirs = made.table[target].to_numpy(), baseline.table[target].to_numpy()
        rows = good & ~kept & np.isfinite(truth + ours + theirs)
        rmse = [np.sqrt(np.mean((values - truth)[rows] ** 2)) for values in (ours, theirs)]
        bias = [abs(100 * (values[rows].sum() / truth[rows].sum() - 1)) for values in (ours, theirs)]
        result = {
            "winner": entry.model if entry else "universal",
            "ratio": rmse[0] / rmse[1],
            "bias": bias[0],
            "baseline_bias": bias[1],
        }
        if task == "separation":
            # An overcast hour's DNI is zero plus the sensor's noise, hence 2 W/m2 of slack.
            inside = (made.table["dni_low"] - 2 <= truth) & (truth <= made.table["dni_high"] + 2)
            stated = made.figures["model_uncertainty_percent"]
            result |= {"stated": stated, "covered": bias[0] <= stated, "rows_inside": inside[rows].mean()}
        yield result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("protocols", nargs="+", choices=KINDS)
    parser.add_argument("--role", default="check")
    options = parser.parse_args()
    warnings.simplefilter("ignore", irradia.IrradiaWarning)
    with tempfile.TemporaryDirectory() as workspace:
        for protocol in options.protocols:
            records = read_stations(options.data, options.role, KINDS[protocol])
            table = pd.DataFrame(
                {"station": name} | case
                for name, record in records.items()
                for case in cases(protocol, record, workspace)
            )
            by_station = table.groupby("station")["ratio"].mean()
            summary = table.mean(numeric_only=True).to_dict() | {"ratio": by_station.mean(), "worst": by_station.max()}
            print(
                protocol,
                table.round(3).to_string(index=False),
                {k: round(float(v), 3) for k, v in summary.items()},
                sep="\n",
                flush=True,
            )


if __name__ == "__main__":
    main()
