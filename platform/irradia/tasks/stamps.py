"""The first column of a prediction or a request: a time, or a date."""

import re

import pandas as pd

from irradia.record import Record


class Stamps:
    """The start of each interval, in UTC."""

    name = "time"
    description = "an ISO 8601 time with its offset, such as 2021-06-01T12:00:00-07:00"
    text_format = "%Y-%m-%dT%H:%M:%S+00:00"
    _pattern = r"^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)? ?(?:Z|[-+]\d\d(?::?\d\d)?))$"

    def of(self, record: Record) -> pd.DatetimeIndex:
        return record.table.index.rename(self.name)

    def parse(self, texts: list[str]) -> pd.DatetimeIndex:
        """As UTC stamps; NaT where a text is not as `description` says."""
        well_formed = [match and match[1] for match in map(re.compile(self._pattern).match, texts)]
        return pd.to_datetime(well_formed, format="ISO8601", utc=True, errors="coerce")


class Instants(Stamps):
    """The instant itself, if the record's stamps were instants."""

    def of(self, record: Record) -> pd.DatetimeIndex:
        return super().of(record) + record.step * (0.5 if record.instant else 0)


class Dates(Stamps):
    """Days, with no time and no zone."""

    name = "date"
    description = "a date such as 2021-06-01"
    text_format = "%Y-%m-%d"
    _pattern = r"^(\d{4}-\d\d-\d\d)(?:[T ].*)?$"

    def of(self, record: Record) -> pd.DatetimeIndex:
        return super().of(record).tz_localize(None)
