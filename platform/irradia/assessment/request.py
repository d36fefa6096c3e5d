"""What the user asked of an assessment, and how its report tells that to whoever wants to repeat it."""

from dataclasses import dataclass
from typing import Literal, Self

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, model_validator

from irradia.messages import Message
from irradia.quality.findings import Finding
from irradia.record import Exclusion
from irradia.resource.planes import Surface
from irradia.resource.sensors import Sensor

OutputStep = Literal["1min", "5min", "10min", "15min"]
_OUR_PLANES = ("optimum", "tracker")


class Job(BaseModel):
    """The options of `irradia.assess` that a site file keeps, but for the data and how they are read."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str | None = None
    project: str = ""
    author: str = ""
    models: list[str] = []
    seed: int = 0
    trust_data: bool = False
    sensor_uncertainty: float | None = None
    albedo: float | None = Field(default=None, ge=0, le=1)
    output_step: OutputStep | None = None
    sensors: list[Sensor] = []
    planes: list[Surface] = Field(default=[], max_length=20)

    @model_validator(mode="after")
    def _has_each_once(self) -> Self:
        names, columns = [*_OUR_PLANES, *(p.name for p in self.planes)], [sensor.column for sensor in self.sensors]
        if len(set(names)) < len(names):
            raise ValueError(f"each plane needs a name of its own, other than {' and '.join(_OUR_PLANES)}")
        if len(set(columns)) < len(columns):
            raise ValueError("two sensors have one column")
        return self


@dataclass(frozen=True)
class Request:
    job: Job
    site_file: str  # the text of site.toml
    tables: dict[str, pd.DataFrame]  # the data that came in memory, by the file that site.toml names for each
    exclusions: list[Exclusion]
    warnings: list[Message]  # all that were given

    @property
    def overruled(self) -> list[Finding]:
        return [message for message in self.warnings if isinstance(message, Finding) and message.stops]
